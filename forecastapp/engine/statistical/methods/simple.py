"""Repeating the past, and averaging it."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecastapp.engine.core.arrays import Floats, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical.methods.base import Parameters, candidates, flat


def naive(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    return flat(demand.last(1)[:, 0], horizon)


def last_year(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """The same period last year, or the last period where there is no last year."""
    year = demand.last(demand.season)[:, np.arange(horizon) % demand.season]
    return np.where(np.isnan(year), zero_filled(demand.last(1)), year)


def median(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    recent = np.ma.masked_invalid(demand.last(int(fixed.get("periods", demand.season))))
    return flat(np.ma.median(recent, axis=1).filled(np.nan), horizon)


def year_average(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    return flat(mean(demand.last(demand.season)), horizon)


def moving_average(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    return flat(_best_average(demand, fixed, np.ones), horizon)


def weighted_average(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Weights of 1, 2, 3… up to the latest period."""
    return flat(_best_average(demand, fixed, lambda count: np.arange(1.0, count + 1)), horizon)


def _best_average(demand: Demand, fixed: Parameters, weights_for: Callable[[int], Floats]) -> Floats:
    """Of the length whose one-step errors in the last two years were least."""
    scored, levels, errors = 2 * demand.season, [], []
    for count in candidates(fixed, "periods", range(3, 13)):
        weights = weights_for(int(count))
        spans = sliding_window_view(demand.last(scored + len(weights)), len(weights), axis=1)
        averages = ratio((zero_filled(spans) * weights).sum(axis=2), (~np.isnan(spans) * weights).sum(axis=2))
        levels.append(averages[:, -1])
        errors.append(mean((demand.last(scored) - averages[:, :-1]) ** 2, otherwise=0.0))
    return np.array(levels)[np.argmin(errors, axis=0), np.arange(len(demand))]
