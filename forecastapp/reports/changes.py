"""What has changed since the last release, over the periods that both cycles cover."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, padded, ratio, window, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting.cycles import previous_release
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.stages import Stages, stages_of


class Change(NamedTuple):
    released: float
    now: float
    by_system: float
    by_prices: float

    @property
    def by_judgment(self) -> float:
        return self.now - self.released - self.by_system - self.by_prices

    @property
    def percent(self) -> float:
        return float(100 * ratio(self.now - self.released, self.released))


@dataclass(frozen=True)
class Changes:
    release: Cycle
    periods: range
    total: Change
    groups: list[tuple[int, Change]]  # by product node, the largest move first

    @property
    def has_prices(self) -> bool:
        return any(change.by_prices for _, change in self.groups)

    def beyond(self, count: int) -> Change | None:
        """The sum of the groups after the first few."""
        rest = [change for _, change in self.groups[count:]]
        return Change._make(np.sum(rest, axis=0)) if rest else None


def changes_since_release(stages: Stages, unit: Unit) -> Changes | None:
    cycle = stages.cycle
    release = previous_release(cycle)
    if release is None or release.is_imported or release.periods.stop <= cycle.periods.start:
        return None
    periods = range(cycle.periods.start, min(cycle.periods.stop, release.periods.stop))[: cycle.plan.calendar.season]
    products, series = stages.hierarchy.products, len(stages["active"])
    then = stages_of(release)

    def shared(source: Stages, cells: Floats) -> Floats:
        return zero_filled(window(padded(cells, series), periods.start - source.cycle.periods.start, len(periods)))

    as_released, as_now = (shared(each, each.rates.factor(unit)) for each in (then, stages))
    final, released = (shared(each, each[Stage.FINAL]) for each in (stages, then))
    as_released = np.where((as_released == 0) & (released == 0), as_now, as_released)  # new since, so not repriced
    parts = (
        (released * as_released).sum(axis=1),
        (final * as_now).sum(axis=1),
        ((shared(stages, stages[Stage.SYSTEM]) - shared(then, then[Stage.SYSTEM])) * as_released).sum(axis=1),
        (final * (as_now - as_released)).sum(axis=1),
    )
    nodes, place = products.split(products.root, np.arange(series))
    sums = np.array([np.bincount(place, part, len(nodes)) for part in parts]).T
    groups = sorted(
        zip(nodes, map(Change._make, sums), strict=True), key=lambda each: -abs(each[1].now - each[1].released)
    )
    return Changes(release, periods, Change._make(sums.sum(axis=0)), groups)
