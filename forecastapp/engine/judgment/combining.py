"""How much of a judgment's change reaches the combined forecast."""

from collections.abc import Mapping, Sequence

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.history.classes import LIFE_CYCLES

STAGES = ("naive", "baseline", "system", "judgment", "combined", "final")

# What lies between baseline and system, in the order in which it is added.
LAYERS = {
    "holidays": "Moving holidays",
    "succession": "Succession",
    "launches": "New products",
    "events": "Events",
    "orders": "Order book",
}

POLICIES = {
    "matrix": "Life-cycle/variation matrix",
    "as_entered": "As entered",
    "equal": "Half and half",
    "learned": "Learned from the record",
}

FLAT_WEIGHTS = {"system": 0.0, "as_entered": 1.0, "equal": 0.5}

# The weight of judgment in percent, at low, medium and high variation.
DEFAULT_MATRIX = {
    "introduction": (100, 100, 100),
    "growth": (50, 60, 80),
    "mature": (20, 40, 50),
    "decline": (30, 50, 60),
    "end of life": (100, 100, 100),
}


def cell_weights(policy: str, matrix: Mapping[str, Sequence[float]]) -> Floats:
    """For each cell of the matrix, a weight from 0 to 1. `learned` starts from the matrix's."""
    weights = np.array([matrix[name] for name in LIFE_CYCLES], dtype=float).ravel() / 100
    return np.full(weights.shape, FLAT_WEIGHTS[policy]) if policy in FLAT_WEIGHTS else weights
