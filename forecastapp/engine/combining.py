"""How much of a judgment's change reaches the combined forecast."""

from collections.abc import Mapping, Sequence

import numpy as np

from forecastapp.engine.arrays import Floats, Ints
from forecastapp.engine.classes import LIFE_CYCLES

STAGES = ("naive", "baseline", "system", "judgment", "combined", "final")

POLICIES = {
    "matrix": "Life-cycle/variation matrix",
    "as_entered": "As entered",
    "equal": "Half and half",
}

# The weight of judgment in percent, at low, medium and high variation.
DEFAULT_MATRIX = {
    "introduction": (100, 100, 100),
    "growth": (50, 60, 80),
    "mature": (20, 40, 50),
    "decline": (30, 50, 60),
    "end of life": (100, 100, 100),
}


def judgment_weights(policy: str, matrix: Mapping[str, Sequence[float]], life_cycle: Ints, variation: Ints) -> Floats:
    """For each series, a weight from 0 to 1."""
    if policy == "matrix":
        return np.array([matrix[name] for name in LIFE_CYCLES], dtype=float)[life_cycle, variation] / 100
    return np.full(life_cycle.shape, {"as_entered": 1.0, "equal": 0.5}[policy])
