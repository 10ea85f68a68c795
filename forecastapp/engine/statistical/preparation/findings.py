"""What was found in a history."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forecastapp.engine.core.arrays import Bools, Floats, Ints


class Kind(IntEnum):
    ONE_OFF = 0  # one period or a few, far above or below those around them
    ODD_START = 1  # a part period, or a pipeline fill
    STEP = 2
    RESTART = 3  # what came before is too small to learn from
    OFF_SEASON = 4
    NEW_SEASON = 5
    CATCH_UP = 6  # `sold` is then the delivery that ends it


class Found(NamedTuple):
    """One entry in each array for each finding."""

    rows: Ints
    kind: Ints
    start: Ints  # the columns that it is about
    stop: Ints
    sold: Floats  # a period, in those columns
    usual: Floats  # what was to be expected there
    counted: Floats  # what the forecast takes them for

    @classmethod
    def of(cls, rows: Ints, *others: ArrayLike) -> "Found":
        parts = [*others, *[np.nan] * (len(cls._fields) - 1 - len(others))]
        return cls._make([rows, *(np.broadcast_to(each, rows.shape) for each in parts)])

    def take(self, wanted: Bools) -> "Found":
        return Found._make(each[wanted] for each in self)
