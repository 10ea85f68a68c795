"""The engine's way in: `learn` from a whole plan, then `forecast` any of its series."""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.arrays import Arrays, Floats, mean, ratio, zero_filled
from forecastapp.engine.demand import Demand
from forecastapp.engine.methods import METHODS
from forecastapp.engine.methods.simple import flat

AUTO = "auto"
FALLBACK = "moving_average"


@dataclass(frozen=True)
class Forecast:
    """(series, horizon), and for each series the name of the method that really ran."""

    point: Floats
    lower: Floats
    upper: Floats
    method: np.ndarray


def learn(demand: Demand, horizon: int, method: str = AUTO) -> Arrays:
    """The 5th and 95th percentiles of out-of-sample error, in units of each series' noise."""
    sample = demand.take(slice(None, None, max(len(demand) // 2000, 1)))
    errors = [np.array([-1.645, 1.645])]
    for back in range(1, min(demand.season, demand.periods - 1) + 1, max(demand.season // 4, 1)):
        known, lags = sample.before(back), min(back, horizon)
        error = sample.last(back)[:, :lags] - _point(known, lags, method)[0]
        scaled = ratio(error, _noise(known, lags))
        errors.append(scaled[~np.isnan(scaled)])
    return {"quantiles": np.quantile(np.concatenate(errors), [0.05, 0.95])}


def forecast(demand: Demand, horizon: int, lessons: Arrays, method: str = AUTO) -> Forecast:
    point, ran = _point(demand, horizon, method)
    low, high = lessons["quantiles"]
    noise = _noise(demand, horizon)
    return Forecast(point, np.clip(point + low * noise, 0, point), point + max(high, 0) * noise, ran)


def _noise(demand: Demand, horizon: int) -> Floats:
    steps = np.diff(demand.last(3 * demand.season), axis=1)
    return np.sqrt(mean(steps**2, otherwise=0.0)[:, None] * (1 + np.arange(horizon) / demand.season))


def _point(demand: Demand, horizon: int, method: str) -> tuple[Floats, np.ndarray]:
    point = _auto(demand, horizon) if method == AUTO else METHODS[method].forecast(demand, horizon, {})
    failed = ~np.isfinite(point).all(axis=1)
    point[failed] = flat(mean(demand.last(demand.season), otherwise=0.0), horizon)[failed]
    return np.maximum(point, 0.0), np.where(failed, FALLBACK, method)


def _auto(demand: Demand, horizon: int) -> Floats:
    def average(*names: str) -> Floats:
        members = np.stack([METHODS[name].forecast(demand, horizon, {}) for name in names])
        ceiling = 3 * zero_filled(demand.values).max(axis=1)
        members[members.max(axis=2) > ceiling] = np.nan
        return mean(np.maximum(members, 0.0), axis=0)

    sparse = (demand.values == 0).sum(axis=1) > 0.3 * demand.length
    seasonal = demand.length >= 2 * demand.season
    forecast = np.where(
        seasonal[:, None], average("winters", "seasonal_regression", "last_year"), average("simple", "damped")
    )
    forecast[sparse] = average("simple", "croston")[sparse]
    forecast[~(demand.last(demand.season) > 0).any(axis=1)] = 0.0
    return forecast
