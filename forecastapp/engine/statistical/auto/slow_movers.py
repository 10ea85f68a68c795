"""A slow mover sells too seldom to show a trend of its own, but a plan's slow movers together show if they die out."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, mean, ratio, zero_filled
from forecastapp.engine.statistical.backtesting import Trials
from forecastapp.engine.statistical.profile import SPARSE, Profile

LEAST_SHARE, MOST_SHARE = 0.8, 1.1
MOST_USUAL_SALES = 5.0  # that one period counts for
STANDARD_ERRORS = 2.0


def learn_share(trials: Trials, series: Profile, point: Floats) -> float:
    """The share of their forecasts that the slow movers went on to sell, as far as that is more than chance.

    The series with the highest forecasts fall short most. The share that errs least heeds those alone, and would make
    the total too low, so it is averaged with the share that makes the total right.
    """
    rows = np.flatnonzero(series.kind == SPARSE)
    # In units of each series' usual sale, so that none outweighs the others.
    size = mean(np.where(series.given.values[rows] > 0, series.given.values[rows], np.nan))[:, None]
    sold = np.minimum(ratio(trials.future[rows], size), MOST_USUAL_SALES)
    said = zero_filled(ratio(point[rows], size) + 0 * sold)
    weight = (ratio(1.0, said.sum(), 0.0) + ratio(said, (said**2).sum(), 0.0)) / 2
    gaps = np.bincount(trials.series[rows], (weight * (zero_filled(sold) - said)).sum(axis=1))
    believed = max(1 - STANDARD_ERRORS**2 * float(ratio(gaps @ gaps, gaps.sum() ** 2, 1.0)), 0.0)
    return float(np.clip(1 + believed * gaps.sum(), LEAST_SHARE, MOST_SHARE))


def at_share(series: Profile, point: Floats, share: float) -> Floats:
    return point * np.where(series.kind == SPARSE, share, 1.0)[:, None]
