"""The forecasters that a backtest of drivers runs. Each forecasts the columns from `first` on."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.history.seasonality import LEAST_YEARS, measure_indices, repeated
from forecastapp.engine.statistical import auto
from forecastapp.engine.statistical.auto.members import member_forecasts
from forecastapp.engine.statistical.auto.weights import prior_weights
from forecastapp.engine.statistical.profile import PreparedProfile

# From the values (series, periods), the season, each series' group, and the first column to forecast.
Forecaster: TypeAlias = Callable[[Floats, int, Ints, int], Floats]


def plain(values: Floats, season: int, groups: Ints, first: int) -> Floats:
    """A quarter at a time: the level before that quarter, times the season. It is far quicker than `auto`."""
    columns = np.arange(values.shape[1])
    indices: Floats = np.ones((len(values), 1))
    if first >= LEAST_YEARS * season:
        indices = measure_indices(Demand(values[:, :first], season)).shrunk()
    indices, quarter = repeated(indices, 0, len(columns)), max(season // 4, 2)
    ages = (columns[first:] - (columns[first:] - first) % quarter) - columns[:, None]
    weights = np.where(ages > 0, 0.5 ** (np.abs(ages) / max(season / 8, 2.5)), 0.0)
    return ratio(zero_filled(values) @ weights, (indices * ~np.isnan(values)) @ weights) * indices[:, first:]


def automatic(values: Floats, season: int, groups: Ints, first: int) -> Floats:
    """`auto`, with the weights that it starts from."""
    demand, horizon = Demand(values[:, :first], season).in_groups(groups), values.shape[1] - first
    made = np.full((len(values), horizon), np.nan)
    if (has_begun := demand.length > 0).any():
        series = PreparedProfile(demand.take(has_begun), horizon)
        made[has_begun] = auto.combine(series, member_forecasts(series), prior_weights())
    return made
