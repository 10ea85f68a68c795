"""Methods with nothing to fit."""

import numpy as np

from forecastapp.engine.arrays import Floats, zero_filled
from forecastapp.engine.demand import Demand
from forecastapp.engine.methods.base import Parameters


def flat(level: Floats, horizon: int) -> Floats:
    return np.repeat(level[:, None], horizon, axis=1)


def last_year(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """The same period last year, or the last period where there is no last year."""
    year = demand.last(demand.season)[:, np.arange(horizon) % demand.season]
    return np.where(np.isnan(year), zero_filled(demand.last(1)), year)
