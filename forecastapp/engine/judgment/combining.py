"""How much of a judgment's change reaches the combined forecast."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.history.classes import LIFE_CYCLES


class Stage(StrEnum):
    """The steps of a forecast. Each is the name of one of a cycle's arrays."""

    NAIVE = "naive"
    BASELINE = "baseline"
    SYSTEM = "system"
    JUDGMENT = "judgment"
    COMBINED = "combined"
    FINAL = "final"
    CONSTRAINED = "constrained"  # final within the supply limits, which is not scored


class Policy(StrEnum):
    """How judgment is weighed against the system forecast."""

    SYSTEM = "system"  # only firm changes count. It is for comparisons, and no plan can choose it.
    MATRIX = "matrix"
    AS_ENTERED = "as_entered"
    EQUAL = "equal"
    LEARNED = "learned"
    DEBIASED = "debiased"


STAGES = (Stage.NAIVE, Stage.BASELINE, Stage.SYSTEM, Stage.JUDGMENT, Stage.COMBINED, Stage.FINAL)

# What lies between baseline and system, in the order in which it is added.
LAYERS = {
    "holidays": "Moving holidays",
    "succession": "Succession and ends",
    "launches": "New products",
    "drivers": "Drivers",
    "events": "Events",
    "orders": "Order book",
}

POLICIES: dict[str, str] = {
    Policy.MATRIX: "Life-cycle/variation matrix",
    Policy.AS_ENTERED: "As entered",
    Policy.EQUAL: "Half and half",
    Policy.LEARNED: "Learned from the record",
    Policy.DEBIASED: "As entered, corrected for bias",
}

FLAT_WEIGHTS = {Policy.SYSTEM: 0.0, Policy.AS_ENTERED: 1.0, Policy.EQUAL: 0.5, Policy.DEBIASED: 1.0}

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
    flat = FLAT_WEIGHTS.get(Policy(policy))
    return weights if flat is None else np.full(weights.shape, flat)
