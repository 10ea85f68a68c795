"""Seasonal indices. They are (series, season), and column t of a history takes index t mod season."""

import numpy as np

from forecastapp.engine.arrays import Floats, mean, ratio, window
from forecastapp.engine.demand import Demand
from forecastapp.engine.lines import Line, fit_line


def by_year(values: Floats, season: int) -> Floats:
    """(series, years, season), the last year ending with the last period; NaN pads the first."""
    years = max(-(-values.shape[1] // season), 1)
    return window(values, values.shape[1] - years * season, years * season).reshape(-1, years, season)


def mean_by_position(values: Floats, season: int, otherwise: float = np.nan) -> Floats:
    return np.roll(mean(by_year(values, season), axis=1, otherwise=otherwise), values.shape[1], axis=1)


def repeated(indices: Floats, first: int, count: int) -> Floats:
    """The index of each column from `first` on: (series, count)."""
    return indices[:, np.arange(first, first + count) % indices.shape[1]]


def yearly_line(demand: Demand) -> Line:
    """The line through the means of whole years, which the seasonal pattern cannot tilt."""
    years = by_year(demand.values, demand.season).mean(axis=2)
    line = fit_line(years)
    first_middle = demand.periods - years.shape[1] * demand.season + (demand.season - 1) / 2
    slope = line.slope / demand.season
    return Line(line.intercept - slope * first_middle, slope)


def classical_indices(demand: Demand) -> Floats:
    """Mean ratios to the trend, scaled to average 1. All 1 with less than two seasons of history."""
    level = mean(demand.values)[:, None]
    # A steep line can reach zero inside the history, where ratios to it mean nothing.
    trend = np.maximum(yearly_line(demand).at(np.arange(demand.periods)), 0.1 * level)
    indices = mean_by_position(ratio(demand.values, trend), demand.season, otherwise=1.0)
    indices = ratio(indices, indices.mean(axis=1, keepdims=True), 1.0)
    indices[demand.length < 2 * demand.season] = 1.0
    return indices


def seasonal_line(values: Floats, indices: Floats) -> Line:
    """The line through `values` once the season is removed. Periods with an index of zero say nothing."""
    return fit_line(ratio(values, repeated(indices, 0, values.shape[1])))
