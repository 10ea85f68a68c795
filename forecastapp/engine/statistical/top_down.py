"""Forecasting totals, and sharing them out: top-down and middle-out."""

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Floats, Ints, group_totals, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical.assignment import Assignment
from forecastapp.engine.statistical.forecast import Forecast, forecast, learn
from forecastapp.engine.statistical.methods import simple
from forecastapp.engine.statistical.methods.base import flat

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
    methods = totals.method[place] + FROM_ABOVE
    result.put(rows, Forecast(point, lower, upper, methods, totals.fell_back[place], own.together[rows]))
    return result


def forecast_all(demand: Demand, horizon: int, assignment: Assignment, lessons: Arrays | None = None) -> Forecast:
    lessons = learn(demand, horizon, assignment) if lessons is None else lessons
    return from_above(demand, forecast(demand, horizon, lessons, assignment), assignment)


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
