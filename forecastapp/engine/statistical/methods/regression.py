"""Straight lines through history."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, ratio
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.least_squares import fit_line
from forecastapp.engine.history.seasonality import by_year, classical_indices, repeated, seasonal_line
from forecastapp.engine.statistical.methods.base import Parameters


def seasonal_regression(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Find the indices, remove them, fit a line and put them back."""
    indices = classical_indices(demand)
    line = seasonal_line(demand.values, indices)
    return line.at(demand.periods + np.arange(horizon)) * repeated(indices, demand.periods, horizon)


def linear_trend(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    return fit_line(demand.values).at(demand.periods + np.arange(horizon))


def yearly_trend(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """A line through the totals of whole years, shared out as those years were together."""
    years = by_year(demand.values, demand.season)
    totals = years.sum(axis=2)
    shares = ratio(
        np.where(np.isnan(totals[:, :, None]), 0.0, years).sum(axis=1), np.nansum(totals, axis=1, keepdims=True)
    )
    ahead = np.arange(horizon)
    forecast = fit_line(totals).at(years.shape[1] + ahead // demand.season) * shares[:, ahead % demand.season]
    return np.where((demand.length >= 2 * demand.season)[:, None], forecast, np.nan)
