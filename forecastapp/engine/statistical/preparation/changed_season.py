"""Letting go of the years before a season came, went or changed."""

from dataclasses import replace

import numpy as np

from forecastapp.engine.core.arrays import mean, ratio
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.history.seasonality import by_year
from forecastapp.engine.statistical.preparation.findings import Found, Kind

LATEST_YEARS = (2, 3)
EARLIER_YEARS = 3
# The latest years must differ from the earlier ones by this many times what their own scatter explains,
# and by this share of the level.
LEAST_VARIANCE_RATIO = {4: 40.0, 12: 12.0, 13: 12.0, 52: 6.0}
LEAST_CHANGE = 0.2


def since_change(demand: Demand) -> tuple[Demand, Found]:
    season, periods = demand.season, demand.periods
    years = by_year(demand.last(min(max(LATEST_YEARS) + EARLIER_YEARS, periods // season + 1) * season), season)
    shapes = ratio(years, years.mean(axis=2, keepdims=True))
    best, start = np.full(len(demand), LEAST_VARIANCE_RATIO[season]), np.zeros(len(demand), dtype=int)
    for count in (each for each in LATEST_YEARS if each + 2 <= periods // season):
        latest, earlier = shapes[:, -count:], shapes[:, -count - EARLIER_YEARS : -count]
        now = latest.mean(axis=1)
        scatter = ((latest - now[:, None]) ** 2).mean(axis=(1, 2)) * count / (count - 1)
        # Each of the earlier years must differ, or it was only an odd year.
        changes = ((earlier - now[:, None]) ** 2).mean(axis=2)
        is_known = (~np.isnan(changes)).sum(axis=1) >= 2
        change = np.fmin.reduce(changes, axis=1)
        is_pattern = mean(((earlier - mean(earlier, axis=1)[:, None]) ** 2).mean(axis=2)) < change / 4
        score = ratio(change, (scatter + 1e-6) * (1 + 1 / count))
        better = (score > best) & (change > LEAST_CHANGE**2) & is_pattern & is_known
        best[better], start[better] = score[better], periods - count * season
    if demand.kept is not None:
        # The place of the change moves on a period with each cycle, so a year of kept periods around it overrules.
        start[(demand.kept & (np.abs(np.arange(periods) - start[:, None]) <= season)).any(axis=1)] = 0
    rows = np.flatnonzero(start)
    values = np.where(np.arange(periods) < start[:, None], np.nan, demand.values) if len(rows) else demand.values
    return replace(demand, values=values), Found.of(rows, Kind.NEW_SEASON, start[rows], start[rows] + 1)
