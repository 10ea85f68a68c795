"""Exponential smoothing: any trend with any season."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, window
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.least_squares import fit_line
from forecastapp.engine.statistical import kernels
from forecastapp.engine.statistical.kernels import ADDITIVE, MULTIPLICATIVE, NONE
from forecastapp.engine.statistical.methods.base import Parameters, candidates

CANDIDATES = {
    "alpha": (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0),
    "beta": (0.01, 0.05, 0.15, 0.4),
    "gamma": (0.01, 0.1, 0.25, 0.5),
    "phi": (0.8, 0.9, 0.98),
}
SWITCHED_OFF = {"beta": 0.0, "gamma": 0.0, "phi": 1.0}
# A multiplicative method runs through zeros in up to this share of the periods.
OCCASIONAL_ZEROS = 0.1


class State(NamedTuple):
    level: Floats  # (series,)
    trend: Floats  # (series,)
    season: Floats  # (series, season)


class Smoothed(NamedTuple):
    forecast: Floats  # (series, horizon)
    best: Ints  # (series,) the likeliest parameter set
    trace: Floats  # (series, 3, periods), if asked for


@dataclass(frozen=True)
class Smoothing:
    trend: int = NONE
    damped: bool = False
    season: int = NONE

    @property
    def parameters(self) -> tuple[str, ...]:
        used = {"alpha": True, "beta": self.trend != NONE, "gamma": self.season != NONE, "phi": self.damped}
        return tuple(name for name in used if used[name])

    def __call__(self, demand: Demand, horizon: int, fixed: Parameters) -> Floats:
        multiplies, zeros = MULTIPLICATIVE in (self.trend, self.season), demand.values <= 0
        if multiplies:
            demand = replace(demand, values=np.where(zeros, _small_sale(demand), demand.values))
        forecast = self.run(demand, horizon, self.grid(fixed), self.first_state(demand)).forecast
        if self.season != NONE:
            forecast[demand.length < 2 * demand.season] = np.nan
        if multiplies:
            forecast[zeros.sum(axis=1) > OCCASIONAL_ZEROS * demand.length] = np.nan
        return forecast

    def grid(self, fixed: Parameters) -> Floats:

        return grid_of(
            *(
                candidates(fixed, name, usual) if name in self.parameters else (SWITCHED_OFF[name],)
                for name, usual in CANDIDATES.items()
            )
        )

    def run(self, demand: Demand, horizon: int, grid: Floats, state: State, traced: bool = False) -> Smoothed:
        result = Smoothed(
            np.empty((len(demand), horizon)),
            np.zeros(len(demand), dtype=np.int64),
            np.full((len(demand) if traced else 0, 3, demand.periods), np.nan),
        )
        # One layout for every call, so that the kernel is compiled once.
        values, level, trend, season = (np.require(part, float, ["C", "W"]) for part in (demand.values, *state))
        kernels.smooth(values, demand.start, level, trend, season, grid, self.trend, self.season, *result)
        return result

    def first_state(self, demand: Demand) -> State:
        """The state just before each series' first sale."""
        slope: Floats
        indices: Floats
        if self.season == NONE:
            opening = first_periods(demand, max(demand.season, 8))
            level, slope = mean(opening), np.zeros(len(demand))
            if self.trend != NONE:
                line = fit_line(opening)
                level, slope = line.intercept - line.slope, line.slope
            indices = np.zeros((len(demand), 1))
        else:
            level, slope, indices = self._winters_start(demand)
        if self.trend == MULTIPLICATIVE:
            level = np.maximum(level, 0.5 * first_periods(demand, 1)[:, 0])
            return State(level, np.clip(1 + ratio(slope, level, 0.0), 0.8, 1.2), indices)
        return State(level, slope, indices)

    def _winters_start(self, demand: Demand) -> State:
        """A line through the first two years' means, and those years' mean ratios to it."""
        season = demand.season
        years = first_periods(demand, 2 * season).reshape(-1, 2, season)
        first_mean, second_mean = years.mean(axis=2).T
        slope = (second_mean - first_mean) / season
        level = first_mean - slope * (season + 1) / 2
        line = (level[:, None] + slope[:, None] * np.arange(1, 2 * season + 1)).reshape(-1, 2, season)
        if self.season == ADDITIVE:
            indices = (years - line).mean(axis=1)
        else:
            indices = mean(ratio(years, line), axis=1)
            indices = ratio(indices, indices.mean(axis=1, keepdims=True))
        indices = np.take_along_axis(indices, (np.arange(season) - demand.start[:, None]) % season, axis=1)
        if self.trend == NONE:
            return State(first_mean, np.zeros(len(demand)), indices)
        return State(level, slope, indices)


def _small_sale(demand: Demand) -> Floats:
    """(series, 1): what stands in for a zero, which cannot be divided by. Half the smallest sale."""
    return np.fmin.reduce(np.where(demand.values > 0, demand.values, np.nan), axis=1, keepdims=True, initial=np.nan) / 2


def grid_of(
    alpha: Sequence[float], beta: Sequence[float] = (0,), gamma: Sequence[float] = (0,), phi: Sequence[float] = (1,)
) -> Floats:
    """Every combination: (4, sets)."""
    return np.array(list(product(alpha, beta, gamma, phi)), dtype=float).T.copy()


def brown(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Double smoothing, which is Holt's method with both constants tied to one α."""
    alpha = np.array(candidates(fixed, "alpha", CANDIDATES["alpha"][:8]))
    grid = np.array([alpha * (2 - alpha), alpha / (2 - alpha), 0 * alpha, 1 + 0 * alpha], dtype=float)
    holt = Smoothing(ADDITIVE)
    return holt.run(demand, horizon, grid, holt.first_state(demand)).forecast


def with_drift(demand: Demand, horizon: int, drift: Floats, fixed: Parameters) -> Smoothed:
    """Simple smoothing around a fixed step each period."""
    opening = first_periods(demand, min(max(demand.season // 2, 4), 13))
    level = mean(opening) - drift * ((~np.isnan(opening)).sum(axis=1) + 1) / 2
    grid = grid_of(candidates(fixed, "alpha", CANDIDATES["alpha"]))
    return Smoothing(ADDITIVE).run(demand, horizon, grid, State(level, drift, np.zeros((len(demand), 1))))


def theta(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Smoothing with half the linear trend."""
    return with_drift(demand, horizon, fit_line(demand.values).slope / 2, fixed).forecast


def first_periods(demand: Demand, count: int) -> Floats:
    """(series, count) from each series' first sale, with NaN past the end of its history."""
    opening, late = window(demand.values, 0, count), np.flatnonzero(demand.start)
    columns = demand.start[late, None] + np.arange(count)
    values = demand.values[late[:, None], np.minimum(columns, demand.periods - 1)]
    opening[late] = np.where(columns < demand.periods, values, np.nan)
    return opening
