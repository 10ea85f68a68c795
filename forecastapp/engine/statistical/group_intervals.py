"""The 90% interval of a group. Its series' noise cancels, so the sum of their bounds would be far too wide."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical import auto, intervals
from forecastapp.engine.statistical.auto.members import member_forecasts
from forecastapp.engine.statistical.auto.weights import prior_weights
from forecastapp.engine.statistical.backtesting import MOST_ORIGINS, origins_back, trials_at
from forecastapp.engine.statistical.forecast import as_auto_sees
from forecastapp.engine.statistical.profile import PreparedProfile

# One history gives few errors, so what they show counts for this share.
OWN_SHARE = 0.7
DEVIATIONS = 1.73  # of Student's t with 20 degrees of freedom, as the spread is itself an estimate
GROWTH = 0.05
# How far its periods miss together, before its own errors say. See `intervals.of_total`.
PRIOR_TOGETHER = 0.7


class Interval(NamedTuple):
    lower: Floats  # (groups, horizon)
    upper: Floats
    together: Floats  # (groups, 2)


def group_interval(totals: Demand, point: Floats, working_days: float = 0.0) -> Interval:
    """For groups whose series' forecasts sum to `point` (groups, horizon), from backtests of each one's own history.

    What the series get wrong together does not cancel. It shows as a gap between `point` and the total's own forecast,
    which widens the interval.
    """
    horizon = point.shape[1]
    even, restore = as_auto_sees(totals, horizon, working_days)
    trials = trials_at(even, origins_back(even, horizon, MOST_ORIGINS), horizon)
    tried, now = PreparedProfile(trials.known.take(trials.usable), horizon), PreparedProfile(even, horizon)
    direct, then = direct_forecast(now), np.full(trials.future.shape, np.nan)
    then[trials.usable] = direct_forecast(tried)
    growth = np.arange(1, horizon + 1) ** GROWTH
    # In units of today's noise: in those of the time, a history that has grown noisier would count that twice.
    noise = np.array([intervals.noise(now, np.nan_to_num(each)) for each in trials.by_series(then)]) * growth
    errors = ratio(trials.by_series(trials.future - then), noise).swapaxes(0, 1)
    errors = np.clip(errors, -intervals.LARGEST_ERROR, intervals.LARGEST_ERROR)
    size = mean(np.abs(errors).reshape(len(totals), -1), otherwise=1.0) * np.sqrt(np.pi / 2)
    spread = restore(intervals.noise(now, direct) * growth * (1 + OWN_SHARE * (size[:, None] - 1)))
    spread = DEVIATIONS * np.hypot(spread, point - restore(direct))
    together = PRIOR_TOGETHER + OWN_SHARE * (_correlation(errors[:, :, : totals.season]) - PRIOR_TOGETHER)
    return Interval(np.maximum(point - spread, 0.0), point + spread, np.column_stack([together, together]))


def _correlation(errors: Floats) -> Floats:
    """Between the lags of one forecast. `errors` is (groups, origins, lags)."""
    count, errors = (~np.isnan(errors)).sum(axis=2), zero_filled(errors)
    squares = (errors**2).sum(axis=2)
    across, within = (errors.sum(axis=2) ** 2 - squares).sum(axis=1), ((count - 1) * squares).sum(axis=1)
    return np.clip(ratio(across, within, PRIOR_TOGETHER), 0.0, 1.0)


def direct_forecast(series: PreparedProfile) -> Floats:
    """A total forecast as one series. There is no plan to learn weights from, so they are the prior ones."""
    return auto.combine(series, member_forecasts(series), prior_weights())
