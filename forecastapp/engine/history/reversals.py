"""Netting a credit against the sale that it reverses."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, median, zero_filled

LEAST_MATCH = 0.7  # of the credit, which the earlier period must have sold beyond the usual


def netted(sales: Floats, season: int) -> Floats:
    """A negative period that matches an excess in the year before it cancels that excess. Their sum stays the same.

    With 100 as usual, 5,100 and then −4,900 become 100 and 100. Returns of less than a usual period are left alone.
    """
    rows = np.flatnonzero((sales < 0).any(axis=1))
    if not len(rows):
        return sales
    sales = sales.copy()
    for column in (np.flatnonzero((sales[rows, 1:] < 0).any(axis=0)) + 1).tolist():
        credited = rows[sales[rows, column] < 0]
        first, credit = max(column - season, 0), -sales[credited, column]
        around = zero_filled(sales[credited, first : column + season // 2])
        has_begun = (sales[credited, : column + season // 2] > 0).cumsum(axis=1)[:, first:] > 0
        usual = zero_filled(median(np.where(has_begun & (around >= 0), around, np.nan)))
        excess = around[:, : column - first] - usual[:, None]
        # The nearest in size, and of equals the latest.
        misfit = np.where(excess >= LEAST_MATCH * credit[:, None], np.abs(excess - (credit + usual)[:, None]), np.inf)
        place = column - 1 - misfit[:, ::-1].argmin(axis=1)
        excess = excess[np.arange(len(place)), place - first]
        is_match = np.isfinite(misfit.min(axis=1)) & (credit > usual)
        moved = np.where(is_match, np.minimum(excess, credit + usual), 0.0)
        sales[credited, place] -= moved
        sales[credited, column] += moved
    return sales
