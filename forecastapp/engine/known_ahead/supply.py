"""Cutting a forecast to what can be supplied."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, ratio


def capped(cells: Floats, cap: float, rank: Ints) -> Floats:
    """(series, periods) with each period's total at most `cap`. The lowest rank is served first; equals share."""
    result, left = cells.copy(), np.full(cells.shape[1], cap)
    for each in np.unique(rank):
        wanted = cells[rank == each].sum(axis=0)
        result[rank == each] *= np.minimum(ratio(left, wanted, 1.0), 1.0)
        left = np.maximum(left - wanted, 0.0)
    return result
