"""Large orders that come back at a rhythm other than a year, which no season can hold."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, median, zero_filled
from forecastapp.engine.core.demand import Demand

TIMES_USUAL = 3.0
LIKE_THE_LARGEST = 0.5
MOST_OFF = 0.05  # of the gap between two orders, or one period


class Rhythm(NamedTuple):
    """Each is (series,). `gap` is 0 where there is no rhythm."""

    gap: Ints
    latest: Ints  # a column
    excess: Floats
    usual: Floats


def rhythm_of(demand: Demand) -> Rhythm:
    """It takes three such orders evenly spaced, or two that lie whole years apart."""
    values, season = zero_filled(demand.values), demand.season
    found = Rhythm(*np.zeros((2, len(demand)), dtype=int), *np.zeros((2, len(demand))))
    highest, mean = values.max(axis=1, initial=0.0), values.sum(axis=1) / np.maximum(demand.length, 1)
    rows = np.flatnonzero((highest > 2 * mean) & ((values > 0).sum(axis=1) > 0.75 * demand.length))
    usual = median(demand.values[rows])[:, None]
    is_large = (values[rows] > TIMES_USUAL * usual) & (
        values[rows] - usual > LIKE_THE_LARGEST * (highest[rows, None] - usual)
    )
    for place in np.flatnonzero((is_large.sum(axis=1) >= 2) & (is_large.sum(axis=1) <= demand.length[rows] / 5)):
        columns, row = np.flatnonzero(is_large[place]), rows[place]
        gaps = np.diff(columns)
        gap, slack = round(float(gaps.mean())), MOST_OFF * gaps.mean()
        is_even = np.ptp(gaps) <= 2 * slack if len(gaps) > 1 else abs(gap - round(gap / season) * season) <= slack / 2
        if is_even and gap > 4 and season % gap and abs(gap - season) > 1:
            found.gap[row], found.latest[row] = gap, columns[-1]
            found.usual[row], found.excess[row] = usual[place, 0], values[row, columns].mean() - usual[place, 0]
    return found
