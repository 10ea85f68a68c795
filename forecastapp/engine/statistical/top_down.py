"""Forecasting totals: top-down and middle-out, and the interval of a group."""

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Floats, Ints, group_totals, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical import auto, intervals
from forecastapp.engine.statistical.assignment import Assignment
from forecastapp.engine.statistical.auto.members import member_forecasts
from forecastapp.engine.statistical.auto.weights import prior_weights
from forecastapp.engine.statistical.backtesting import MOST_ORIGINS, origins_back, trials_at
from forecastapp.engine.statistical.forecast import Forecast, forecast, learn
from forecastapp.engine.statistical.methods import simple
from forecastapp.engine.statistical.methods.base import flat
from forecastapp.engine.statistical.profile import Profile

SPLITS = {
    "forecast": "Their own forecasts",
    "recent": "Their shares of the last quarter",
    "last_year": "Their shares of the same period last year",
    "smoothed": "Their smoothed shares",
}
SHARE_HALF_LIFE_YEARS = 0.5
FROM_ABOVE = " from above"


def from_above(demand: Demand, own: Forecast, assignment: Assignment) -> Forecast:
    """Forecast each pool's total and share it out. `own` holds every series' own forecast."""
    rows = np.flatnonzero(assignment.pools >= 0)
    if not len(rows):
        return own
    _, first, place = np.unique(assignment.pools[rows], return_index=True, return_inverse=True)
    members, horizon = demand.take(rows), own.point.shape[1]
    pooled, of_pools = members.summed(place, len(first)), assignment.take(rows[first])
    totals = forecast(pooled, horizon, learn(pooled, horizon, of_pools), of_pools)

    splits = np.array([choice.split for choice in assignment.choices])[assignment.chosen[rows]]
    sizes = own.point[rows]
    for split in set(splits) - {"forecast"}:
        sizes[splits == split] = _sizes(members.take(splits == split), horizon, split)
    point = totals.point[place] * _shares([sizes, own.point[rows], np.ones(sizes.shape)], place)
    shift = point - own.point[rows]
    result = Forecast(*(np.copy(part) for part in vars(own).values()))
    lower, upper = np.clip(own.lower[rows] + shift, 0, point), np.maximum(own.upper[rows] + shift, point)
    result.put(rows, Forecast(point, lower, upper, totals.method[place] + FROM_ABOVE, totals.fell_back[place]))
    return result


def forecast_all(demand: Demand, horizon: int, assignment: Assignment, lessons: Arrays | None = None) -> Forecast:
    lessons = learn(demand, horizon, assignment) if lessons is None else lessons
    return from_above(demand, forecast(demand, horizon, lessons, assignment), assignment)


def group_interval(totals: Demand, point: Floats) -> tuple[Floats, Floats]:
    """For groups whose series' forecasts sum to `point` (groups, horizon), from backtests of each one's own history.

    Its series' noise cancels, so the sum of their bounds would be far too wide. What they get wrong together does
    not cancel, so the interval lies around the total's own forecast, and is stretched to hold `point` well inside.
    """
    horizon = point.shape[1]
    trials = trials_at(totals, origins_back(totals, horizon, MOST_ORIGINS), horizon)
    tried, now = Profile.for_auto(trials.known.take(trials.usable), horizon), Profile.for_auto(totals, horizon)
    then, direct = (auto.combine(series, member_forecasts(series), prior_weights()) for series in (tried, now))
    errors = np.full(trials.future.shape, np.nan)
    errors[trials.usable] = trials.future[trials.usable] - then
    # In units of today's noise: in those of the time, a history that has grown noisier would count that twice.
    level = trials.by_series(np.nan_to_num(trials.future - errors))
    errors = ratio(trials.by_series(errors), np.array([intervals.noise(now, each) for each in level]))
    # One history's errors all lean the way that it happened to go, so both signs count.
    quantiles = [intervals.quantiles_of(np.concatenate([own, -own])) for own in errors.swapaxes(0, 1)]
    lower, upper = intervals.bounds(direct, intervals.noise(now, direct), np.array(quantiles))
    margin = (upper - lower) / 4
    return np.clip(point - margin, 0.0, lower), np.maximum(upper, point + margin)


def _sizes(demand: Demand, horizon: int, split: str) -> Floats:
    if split == "last_year":
        return simple.last_year(demand, horizon, {})
    if split == "recent":
        return flat(mean(demand.last(demand.season // 4), otherwise=0.0), horizon)
    weight = 0.5 ** (np.arange(demand.periods)[::-1] / (SHARE_HALF_LIFE_YEARS * demand.season))
    known = ~np.isnan(demand.values)
    return flat(ratio((zero_filled(demand.values) * weight).sum(axis=1), (known * weight).sum(axis=1), 0.0), horizon)


def _shares(sizes: list[Floats], place: Ints) -> Floats:
    """By the first of `sizes` that is not all zero in the pool."""
    shares = np.full(sizes[0].shape, np.nan)
    for size in sizes:
        shares = np.where(np.isnan(shares), ratio(size, group_totals(size, place, place.max() + 1)[place]), shares)
    return shares
