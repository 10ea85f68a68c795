"""What a planner would see in a series before forecasting it: its off season, one-offs, steps and a changed season.

`prepare` gives the history that `auto` is fitted to, and what was found. A planner overrules a finding by keeping one
of its periods as sold.
"""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.history.seasonality import repeated
from forecastapp.engine.statistical.preparation.catch_ups import without_catch_ups
from forecastapp.engine.statistical.preparation.changed_season import since_change
from forecastapp.engine.statistical.preparation.departures import without_departures
from forecastapp.engine.statistical.preparation.findings import Found
from forecastapp.engine.statistical.preparation.off_season import without_off_season


@dataclass(frozen=True)
class Prepared:
    demand: Demand
    is_off: Bools  # (series, season): the off season
    expected: Floats  # (series, horizon): the forecast of the model that the departures were measured from
    steps: Floats  # (series, periods): what puts each period back on the level of its time
    doubt: Floats  # (series, 2): the lowest and highest level that it may now be on, against the one that is believed
    found: list[Found]


def prepare(demand: Demand, horizon: int, borrowed: Floats) -> Prepared:
    """`demand` is evened. `borrowed` is (series, season): what a young series takes from its group, else 1."""
    was_silent = demand.last(demand.season) == 0
    demand, is_off, off_seasons = without_off_season(demand)
    # A year that is mostly filled in has too few real periods to tell a departure by.
    is_searched = 2 * (was_silent & (demand.last(demand.season) > 0)).sum(axis=1) <= demand.season
    demand, catch_ups = without_catch_ups(demand)
    demand, changes = since_change(demand)
    borrowed = np.where(is_off.any(axis=1, keepdims=True), 1.0, borrowed)
    past, ahead = repeated(borrowed, 0, demand.periods), repeated(borrowed, demand.periods, horizon)
    demand, expected, steps, doubt, departures = without_departures(demand, horizon, past, is_searched)
    return Prepared(demand, is_off, expected * ahead, steps, doubt, [off_seasons, catch_ups, changes, *departures])
