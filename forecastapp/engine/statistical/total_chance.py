"""The chance that a total over the coming periods reaches a figure, such as what is left of a budget."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, ratio, zero_filled
from forecastapp.engine.core.demand import Demand, timeline_of, to_demand
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.statistical import intervals
from forecastapp.engine.statistical.backtesting import MOST_ORIGINS, origins_back, trials_at
from forecastapp.engine.statistical.forecast import as_auto_sees
from forecastapp.engine.statistical.group_intervals import direct_forecast
from forecastapp.engine.statistical.profile import PreparedProfile

FEWEST_YEARS = 1.5
FEWEST_SALES = 3
STEP = 5
LEVELS = np.array([5, *np.arange(7.5, 95, STEP), 95]) / 100
DEVIATIONS = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
TOGETHER = 0.4
OWN_SHARE = 0.5
YEARLY_DRIFT = 0.04
REALISED = np.interp(LEVELS, (0.25, 0.5, 0.95), (0.0, 1.0, 1.5))


@dataclass(frozen=True)
class Doubt:
    quantiles: Floats  # (LEVELS, periods) of the running weighted total
    least: float  # what the whole total is sure to reach
    most: float

    def bounds(self) -> tuple[Floats, Floats]:
        """The 90% bounds of the running weighted total after each period."""
        return self.quantiles[0], self.quantiles[-1]

    def chance(self, needed: float) -> float:
        """The percentage, rounded to 5, that the whole weighted total comes to at least `needed`."""
        if needed <= self.least:
            return 100.0
        if needed > self.most:
            return 0.0
        return float(STEP * (1 + (self.quantiles[1:-1, -1] >= needed).sum()))


class Backtest(NamedTuple):
    direct: Floats
    noise: Floats
    errors: Floats


def doubt_about(
    calendar: Calendar, first: int, history: Floats, system: Floats, forecast: Floats, weights: Floats
) -> Doubt | None:
    """None if the history is too short to say."""
    system, forecast = zero_filled(system), zero_filled(forecast)
    if not weights.any():
        return Doubt(np.zeros((len(LEVELS), len(weights))), 0.0, 0.0)
    sold = np.flatnonzero(zero_filled(history))
    if len(sold) < FEWEST_SALES or np.isfinite(history[sold[0] :]).sum() < FEWEST_YEARS * calendar.season:
        return None
    first, history = first + int(sold[0]), history[sold[0] :]
    lift = -2 * min(np.nanmin(history), 0.0)
    sales = history[None] + lift
    direct, noise, errors = _backtest(
        to_demand(sales, calendar.season, timeline_of(sales, calendar, first)), len(system)
    )
    seen = ~np.isnan(errors)
    misses = ratio(np.cumsum(zero_filled(errors) * weights, axis=1), _of_total(noise * seen * weights))
    size = np.sqrt(ratio((zero_filled(misses) ** 2).sum(axis=0), np.isfinite(misses).sum(axis=0), 1.0))
    years = np.arange(1, len(system) + 1) / calendar.season
    spread = np.hypot(
        _of_total(noise * weights) * (1 + OWN_SHARE * (size - 1)),
        YEARLY_DRIFT * np.cumsum(weights * np.abs(system) * np.sqrt(years)),
    )
    spread = np.hypot(spread, np.cumsum(weights * (system - direct + lift)))
    adjusted = np.cumsum(weights * (forecast - system))
    quantiles = np.cumsum(weights * system) + DEVIATIONS[:, None] * spread
    quantiles += adjusted * np.where(adjusted > 0, REALISED[:, None], REALISED[::-1, None])
    if lift or min(system.min(), forecast.min()) < 0:
        return Doubt(quantiles, -np.inf, np.inf)
    return Doubt(np.maximum.accumulate(np.maximum(quantiles, 0.0), axis=1), 0.0, np.inf)


def _backtest(demand: Demand, horizon: int) -> Backtest:
    even, restore = as_auto_sees(demand, horizon, 0.0)
    trials = trials_at(even, [0, *origins_back(even, even.season, MOST_ORIGINS)], horizon)
    series = PreparedProfile(trials.known, horizon)
    made = direct_forecast(series)
    noise = intervals.noise(series, made)[:1]
    return Backtest(restore(made[:1])[0], restore(noise)[0], restore(trials.future - made)[1:])


def _of_total(spreads: Floats) -> Floats:
    return np.sqrt((1 - TOGETHER) * np.cumsum(spreads**2, axis=-1) + TOGETHER * np.cumsum(spreads, axis=-1) ** 2)
