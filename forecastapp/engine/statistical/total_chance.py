"""The chance that a total over the coming periods reaches a figure, such as what is left of a budget.

Errors of neighbouring periods and series go together, so the total is backtested as one series, and its errors are
summed over the periods before they are measured. Iowa and Brazil score the result in `benchmarks/chance.py`, so no
constant here may be tuned on them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, mean, ratio, zero_filled
from forecastapp.engine.core.demand import timeline_of, to_demand
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.timeline import Timeline
from forecastapp.engine.statistical import intervals
from forecastapp.engine.statistical.auto import working_days
from forecastapp.engine.statistical.backtesting import MOST_ORIGINS, origins_back, trials_at
from forecastapp.engine.statistical.forecast import as_auto_sees
from forecastapp.engine.statistical.group_intervals import direct_forecast
from forecastapp.engine.statistical.profile import PreparedProfile

FEWEST_YEARS, FEWEST_SALES = 1.5, 3
STEP = 5  # percent
# The two bounds, and between them each level at which the rounded chance changes.
LEVELS = np.array([5, *np.arange(1.5 * STEP, 100 - STEP, STEP), 95]) / 100

# The backtests overlap, and hold only two or three separate years, so what they show counts for this share.
OWN_SHARE = 0.3
TOGETHER = 0.15  # the correlation between periods that is expected of their noise
# Even the steadiest history may turn. This is the spread of that turn a year ahead, as a share of the forecast.
YEARLY_DRIFT = 0.06
T_SCALE = 0.8  # of Student's t, for each unit of spread
# The share of an adjustment that comes true, at each level: none of it one time in five, and all or more one in two.
REALISED = np.interp(LEVELS, (0.2, 0.5, 0.95), (0.0, 1.0, 1.5))
SLIGHT_WEIGHT = 0.001


@dataclass(frozen=True)
class Doubt:
    quantiles: Floats  # (LEVELS, periods) of the running weighted total
    least: float  # the whole total is certain to lie between these two
    most: float

    def bounds(self) -> tuple[Floats, Floats]:
        """The 90% bounds of the running weighted total after each period."""
        return self.quantiles[0], self.quantiles[-1]

    def chance(self, needed: float) -> float:
        """The percentage, rounded to 5, that the whole total comes to at least `needed`: 5 to 95, unless certain."""
        if needed <= self.least:
            return 100.0
        if needed > self.most:
            return 0.0
        return float(STEP * (1 + (self.quantiles[1:-1, -1] >= needed).sum()))


class Backtest(NamedTuple):
    """Of the total as one series."""

    forecast: Floats  # (periods,) from today
    noise: Floats  # (periods,) the spread that its one-step errors suggest
    errors: Floats  # (origins, periods), NaN where the outcome is still to come


def doubt_about(
    calendar: Calendar, first: int, history: Floats, system: Floats, forecast: Floats, weights: Floats
) -> Doubt | None:
    """How far the weighted total of `forecast` may be off, or None if the history is too short to say.

    `history` is one total from the period `first` on, in any unit, and NaN where missing. `system`, the final
    `forecast` and the `weights`, which are the share of each period that counts, are for the periods after it.
    """
    if not weights.any():
        return Doubt(np.zeros((len(LEVELS), len(weights))), 0.0, 0.0)
    sold = np.flatnonzero(zero_filled(history))
    if len(sold) < FEWEST_SALES or np.isfinite(history[sold[0] :]).sum() < FEWEST_YEARS * calendar.season:
        return None
    system, forecast = zero_filled(system), zero_filled(forecast)
    backtest = _backtest(calendar, first + int(sold[0]), history[sold[0] :], len(system))
    spread = _spread(backtest, system, weights, calendar.season)
    total, misses = np.cumsum(weights * system), T_SCALE * _students_t(LEVELS)[:, None] * spread
    adjusted = _realised(np.cumsum(weights * (forecast - system)))
    if any((each < 0).any() for each in (history, system, forecast)):
        return Doubt(total + misses + adjusted, -np.inf, np.inf)
    quantiles = np.maximum(total + _skewed(misses, np.maximum(total, spread)) + adjusted, 0.0)
    return Doubt(np.maximum.accumulate(quantiles, axis=1), 0.0, np.inf)


def _backtest(calendar: Calendar, first: int, history: Floats, horizon: int) -> Backtest:
    unit, timeline = mean(np.abs(history)), timeline_of(np.abs(history)[None], calendar, first)
    past_lift, lift = np.split(_lift(history, timeline, horizon), [len(history)])
    demand = to_demand((history + past_lift)[None] / unit, calendar.season, timeline)
    even, restore = as_auto_sees(demand, horizon, working_days.learn_effect(demand))
    # Today is the first origin, so that one call makes every forecast.
    trials = trials_at(even, [0, *origins_back(even, even.season, MOST_ORIGINS)], horizon)
    series = PreparedProfile(trials.known, horizon)
    made = direct_forecast(series)
    forecast, noise, errors = (
        unit * restore(each) for each in (made, intervals.noise(series, made), trials.future - made)
    )
    return Backtest(forecast[0] - lift, noise[0], errors[1:])


def _lift(history: Floats, timeline: Timeline, horizon: int) -> Floats:
    """(periods + horizon,): what raises a margin above zero, as the methods need. It drops out of their errors."""
    count = len(history) + horizon
    is_open = np.where(np.arange(count) < len(history), ~timeline.is_closed(count), timeline.open_share(count))
    return -2 * min(float(np.nanmin(history)), 0.0) * timeline.lengths(count) * is_open


def _spread(backtest: Backtest, system: Floats, weights: Floats, season: int) -> Floats:
    """(periods,): the typical error of the running total."""
    # An origin too recent to have seen any period that counts, as for next year, speaks through those it has seen.
    counted = np.maximum(weights, SLIGHT_WEIGHT) * ~np.isnan(backtest.errors)
    missed = np.cumsum(counted * zero_filled(backtest.errors), axis=1)
    # Measured against the noise of the same periods, the misses carry over to lags that no backtest reaches.
    excess = mean(ratio(missed, _running_noise(counted * backtest.noise)) ** 2, axis=0, otherwise=1.0)
    variance = _running_noise(weights * backtest.noise) ** 2 * (1 + OWN_SHARE * (excess - 1))
    years_ahead = np.arange(1, len(system) + 1) / season
    drift = YEARLY_DRIFT * np.cumsum(weights * np.abs(system) * years_ahead)
    # What the series' forecasts add up to beyond the total's own, such as a launch, was not in the backtests.
    untested = np.cumsum(weights * (system - backtest.forecast))
    return np.sqrt(variance + drift**2 + untested**2)


def _running_noise(noise: Floats) -> Floats:
    return np.sqrt((1 - TOGETHER) * np.cumsum(noise**2, axis=-1) + TOGETHER * np.cumsum(noise, axis=-1) ** 2)


def _students_t(levels: Floats) -> Floats:
    """Its quantiles with four degrees of freedom: real totals miss by far more often than the normal allows."""
    root = np.sqrt(4 * levels * (1 - levels))
    return 2 * np.sign(levels - 0.5) * np.sqrt(np.cos(np.arccos(root) / 3) / root - 1)


def _skewed(misses: Floats, size: Floats) -> Floats:
    """Sales have more room to rise than to fall, so their misses are symmetric in the square root of the total."""
    misses = np.maximum(misses, -2 * size)
    return misses + ratio(misses**2, 4 * size, 0.0)


def _realised(adjustment: Floats) -> Floats:
    """(LEVELS, periods). Added level by level, so that a rise never lowers a chance, nor lifts it above 80%."""
    return adjustment * np.where(adjustment > 0, REALISED[:, None], REALISED[::-1, None])
