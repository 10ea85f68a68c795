"""The forecasts that `auto` combines. They are meant to differ: some are quick to follow, others slow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, mean, median, ratio, window, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.least_squares import fit_line
from forecastapp.engine.history.seasonality import by_year, repeated
from forecastapp.engine.statistical.kernels import ADDITIVE, MULTIPLICATIVE
from forecastapp.engine.statistical.methods import simple
from forecastapp.engine.statistical.methods.base import flat
from forecastapp.engine.statistical.methods.intermittent import croston_rate
from forecastapp.engine.statistical.methods.smoothing import Smoothing, State, first_periods, grid_of, with_drift
from forecastapp.engine.statistical.profile import SPARSE, Adjusted, PreparedProfile, Profile

SLOW = {"alpha": 0.1}
DAMPED = Smoothing(ADDITIVE, damped=True)
DAMPED_GRID = grid_of((0.03, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0), (0.01, 0.05, 0.15, 0.4), phi=(0.8, 0.9, 0.98))
SEASONAL_GRID = grid_of((0.05, 0.1, 0.2, 0.35, 0.6, 0.9), (0.01, 0.1), (0.02, 0.15, 0.35, 0.7), (0.95,))
PERIODS_IN_A_BLOCK = {4: 2, 12: 3, 13: 3, 52: 4}


def _level(demand: Demand, horizon: int, **fixed: float) -> Floats:
    return with_drift(demand, horizon, np.zeros(len(demand)), fixed).forecast


def _damped(demand: Demand, horizon: int) -> Floats:
    return DAMPED.run(demand, horizon, DAMPED_GRID, DAMPED.first_state(demand)).forecast


def _drifting(adjusted: Adjusted, horizon: int, share: float) -> Floats:
    return adjusted.seasonal(with_drift(adjusted.demand, horizon, share * adjusted.line.slope, {}).forecast)


def _in_percent(series: Profile, method: Callable[[Demand], Floats]) -> Floats:
    """On the log scale, which a series with zeros cannot take."""
    positive = ~(series.demand.values == 0).any(axis=1)
    logs = Demand(np.log(series.own.demand.values[positive]), series.demand.season)
    forecast = np.full((len(positive), series.horizon), np.nan)
    forecast[positive] = np.exp(np.minimum(method(logs), 700))
    return series.own.seasonal(forecast)


def _steady_growth(series: Profile) -> Floats:
    return _in_percent(series, lambda logs: with_drift(logs, series.horizon, fit_line(logs.values).slope, {}).forecast)


def _on_blocks(series: Profile) -> Floats:
    """A damped trend on means of a few periods, where the trend shows through the noise."""
    size = PERIODS_IN_A_BLOCK[series.demand.season]
    blocks = _damped(Demand(by_year(series.own.demand.values, size).mean(axis=2), 4), series.horizon // size + 2)
    place = (np.arange(series.horizon) - (size - 1) / 2) / size
    left = np.maximum(np.floor(place), 0).astype(int)
    return series.own.seasonal(blocks[:, left] + (blocks[:, left + 1] - blocks[:, left]) * (place - left))


def _holt_winters(series: Profile, season_kind: int) -> Floats:
    """Started from the whole history's indices, which then adapt."""
    demand, own = series.demand, series.own
    level = mean(first_periods(own.demand, demand.season)) - own.line.slope * (demand.season + 1) / 2
    indices = own.indices
    if season_kind == ADDITIVE:
        indices = (indices - 1) * mean(demand.last(3 * demand.season))[:, None]
    model = Smoothing(ADDITIVE, True, season_kind)
    forecast = model.run(demand, series.horizon, SEASONAL_GRID, State(level, own.line.slope, indices)).forecast
    unsuited = series.given.length < 2 * demand.season
    if season_kind == MULTIPLICATIVE:
        unsuited |= (demand.values == 0).any(axis=1)
    return np.where(unsuited[:, None], np.nan, forecast)


def _year_average(series: Profile) -> Floats:
    demand, pooled = series.demand, series.pooled
    year = demand.last(demand.season)
    expected = ~np.isnan(year) * repeated(pooled.indices, demand.periods, demand.season)
    return pooled.seasonal(flat(ratio(zero_filled(year).sum(axis=1), expected.sum(axis=1)), series.horizon))


def _last_year_grown(series: Profile) -> Floats:
    """Last year, with half of its growth on the year before."""
    demand, season = series.demand, series.demand.season
    year_before = window(demand.values, demand.periods - 2 * season, season)
    growth = np.clip(ratio(demand.last(season).sum(axis=1), year_before.sum(axis=1), 1.0), 0.5, 2.0)
    years_ahead = 1 + np.arange(series.horizon) // season
    forecast = simple.last_year(demand, series.horizon, {}) * growth[:, None] ** (years_ahead / 2)
    return np.where((series.given.length >= season)[:, None], forecast, np.nan)


def _straight_line(series: Profile) -> Floats:
    return series.own.seasonal(series.own.line.at(series.demand.periods + np.arange(series.horizon)))


def _croston(series: Profile) -> Floats:
    return series.certain.seasonal(flat(croston_rate(series.certain.demand, SLOW)[0], series.horizon))


def _slow_with_group_season(series: Profile) -> Floats:
    return series.pooled.seasonal(_level(series.pooled.demand, series.horizon, **SLOW))


def _middle_of_last_year(series: Profile) -> Floats:
    """A slow mover's median is often zero, which says little about its rate."""
    level = np.where(series.kind == SPARSE, np.nan, median(series.pooled.demand.last(series.demand.season)))
    return series.pooled.seasonal(flat(level, series.horizon))


def _middle_trend(series: Profile) -> Floats:
    """The median change on the year before, which one bad year cannot tilt."""
    demand, season = series.own.demand, series.demand.season
    yearly = median(demand.values - window(demand.values, -season, demand.periods))
    return series.own.seasonal(with_drift(demand, series.horizon, zero_filled(yearly) / season, {}).forecast)


def _plain(series: Profile, **fixed: float) -> Floats:
    return series.certain.seasonal(_level(series.certain.demand, series.horizon, **fixed))


class Member(NamedTuple):
    label: str
    forecast: Callable[[PreparedProfile], Floats]
    # Its share before anything is learned, for each kind of series: sparse, short, noisy, smooth, trending.
    prior: tuple[int, int, int, int, int]


MEMBERS = {
    "theta": Member("Smoothing with half the trend", lambda s: s.own.seasonal(s.theta.forecast), (1, 1, 1, 1, 1)),
    "drift": Member("Smoothing with the full trend", lambda s: _drifting(s.own, s.horizon, 1), (0, 0, 0, 1, 6)),
    "damped": Member("Damped trend", lambda s: s.own.seasonal(_damped(s.own.demand, s.horizon)), (0, 1, 1, 1, 2)),
    "growth": Member("Steady percentage growth", _steady_growth, (0, 0, 1, 1, 2)),
    "damped_growth": Member(
        "Damped percentage growth", lambda s: _in_percent(s, lambda logs: _damped(logs, s.horizon)), (0, 0, 1, 1, 2)
    ),
    "blocks": Member("Damped trend on longer periods", _on_blocks, (0, 0, 1, 1, 2)),
    "multiplicative": Member(
        "Holt-Winters, multiplicative", lambda s: _holt_winters(s, MULTIPLICATIVE), (0, 0, 1, 1, 1)
    ),
    "additive": Member("Holt-Winters, additive", lambda s: _holt_winters(s, ADDITIVE), (0, 0, 1, 1, 1)),
    "line": Member("Straight line with season", _straight_line, (0, 0, 1, 0, 0)),
    "latest": Member(
        "The latest period", lambda s: s.own.seasonal(simple.naive(s.own.demand, s.horizon, {})), (0, 0, 0, 0, 0)
    ),
    "last_year": Member("Last year, grown", _last_year_grown, (0, 0, 1, 1, 0)),
    "year_average": Member("Last year's average, group season", _year_average, (1, 1, 1, 0, 0)),
    "pooled": Member("Smoothing, group season", lambda s: _drifting(s.pooled, s.horizon, 0), (1, 1, 1, 0, 0)),
    "pooled_slow": Member("Slow smoothing, group season", _slow_with_group_season, (1, 0, 0, 0, 0)),
    "plain": Member("Smoothing, only a sure season", _plain, (1, 1, 0, 0, 0)),
    "plain_slow": Member("Slow smoothing, only a sure season", lambda s: _plain(s, **SLOW), (1, 0, 0, 0, 0)),
    "croston": Member("Croston", _croston, (1, 0, 0, 0, 0)),
    "model": Member("Level, trend and season in one model", lambda s: s.prepared.expected, (0, 2, 4, 3, 5)),
    "median": Member("Last year's median, group season", _middle_of_last_year, (0, 1, 1, 0, 0)),
    "median_trend": Member("Smoothing with the median trend", _middle_trend, (0, 0, 1, 1, 3)),
}


def member_forecasts(series: PreparedProfile) -> Floats:
    """(members, series, horizon). Level smoothing stands in where a member is unsuited or implausible."""
    forecasts = np.stack([member.forecast(series) for member in MEMBERS.values()])
    members, rows = np.nonzero(series.implausible(forecasts))
    needed, places = np.unique(rows, return_inverse=True)
    own = Adjusted(series.own.demand.take(needed), series.own.indices[needed])
    forecasts[members, rows] = zero_filled(own.seasonal(_level(own.demand, series.horizon)))[places]
    return np.maximum(forecasts, 0.0, out=forecasts)
