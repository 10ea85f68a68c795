"""Straight lines through history."""

import numpy as np

from forecastapp.engine.arrays import Floats
from forecastapp.engine.demand import Demand
from forecastapp.engine.methods.base import Parameters
from forecastapp.engine.seasonality import classical_indices, repeated, seasonal_line


def seasonal_regression(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Find the indices, remove them, fit a line and put them back."""
    indices = classical_indices(demand)
    line = seasonal_line(demand.values, indices)
    return line.at(demand.periods + np.arange(horizon)) * repeated(indices, demand.periods, horizon)
