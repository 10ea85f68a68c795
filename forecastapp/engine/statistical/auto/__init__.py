"""`auto`: a weighted combination of many forecasts. Start at `members.py`, which lists them."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, ratio
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical.auto.weights import by_lag
from forecastapp.engine.statistical.profile import PreparedProfile


def combine(series: PreparedProfile, forecasts: Floats, weights: Floats) -> Floats:
    """`forecasts` is (members, series, horizon) and `weights` is as `learn_weights` gives it."""
    lagged = by_lag(weights, series.horizon, series.demand.season)
    combined = np.zeros(forecasts.shape[1:])
    for member, forecast in enumerate(forecasts):
        combined += forecast * lagged[series.kind, member]
    constant = ~(series.given.values < series.highest[:, None]).any(axis=1)
    combined[constant] = series.highest[constant, None]
    return combined * series.in_season * still_selling(series.unprepared)[:, None]


def still_selling(demand: Demand) -> Floats:
    """1, falling to 0 as a silence outlasts any that the series has come back from."""
    sold, time = demand.values > 0, np.arange(demand.periods)
    silence = time - np.maximum.accumulate(np.where(sold | np.isnan(demand.values), time, -1), axis=1)
    longest_gap = (silence[:, :-1] * sold[:, 1:]).max(axis=1, initial=0)
    usual_interval = ratio(demand.length, sold.sum(axis=1), 1.0)
    grace = np.maximum(np.maximum(longest_gap, 3 * usual_interval), demand.season / 4)
    overdue = np.maximum(silence[:, -1] / grace - 1, 0.0)
    return np.where(overdue < 2, np.exp(-(overdue**2)), 0.0)
