"""What a planner would see in a series before forecasting it: its off season, one-offs, steps and a changed season.

`prepare` gives the history that `auto` is fitted to, and what was found. A planner overrules a finding by keeping one of
its periods as sold.
"""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.history.seasonality import repeated
from forecastapp.engine.statistical.preparation.changed_season import since_change
from forecastapp.engine.statistical.preparation.departures import without_departures
from forecastapp.engine.statistical.preparation.findings import Found
from forecastapp.engine.statistical.preparation.off_season import without_off_season


@dataclass(frozen=True)
class Prepared:
    demand: Demand
    in_season: Floats  # (series, horizon): 1, or 0 in the off season
    expected: Floats  # (series, horizon): the forecast of the model that the departures were measured from
    found: list[Found]


def prepare(demand: Demand, horizon: int) -> Prepared:
    """`demand` is evened."""
    demand, is_off, off_seasons = without_off_season(demand)
    demand, expected, departures = without_departures(demand, horizon)
    demand, changes = since_change(demand)
    expected[changes.rows] = np.nan
    in_season = 1.0 - repeated(is_off, demand.periods, horizon)
    return Prepared(demand, in_season, expected, [off_seasons, *departures, changes])
