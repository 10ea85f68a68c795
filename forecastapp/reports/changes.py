"""What has changed since the last release, over the periods that both cycles cover."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, padded, ratio, window, zero_filled
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting.cycles import previous_release
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.stages import Stages, stages_of


class Change(NamedTuple):
    released: float
    now: float
    by_system: float

    @property
    def by_judgment(self) -> float:
        return self.now - self.released - self.by_system

    @property
    def percent(self) -> float:
        return float(100 * ratio(self.now - self.released, self.released))


@dataclass(frozen=True)
class Changes:
    release: Cycle
    periods: range
    total: Change
    groups: list[tuple[int, Change]]  # by product node, the largest move first

    def beyond(self, count: int) -> Change | None:
        """The sum of the groups after the first few."""
        rest = [change for _, change in self.groups[count:]]
        return Change._make(np.sum(rest, axis=0)) if rest else None


def changes_since_release(stages: Stages, in_value: bool) -> Changes | None:
    cycle = stages.cycle
    release = previous_release(cycle)
    if release is None or release.is_imported or release.periods.stop <= cycle.periods.start:
        return None
    periods = range(cycle.periods.start, min(cycle.periods.stop, release.periods.stop))[: cycle.plan.calendar.season]
    products, series = stages.hierarchy.products, len(stages["active"])
    unit = zero_filled(stages["price"]) if in_value else 1.0

    def by_series(source: Stages, stage: str) -> Floats:
        cells = window(padded(source[stage], series), periods.start - source.cycle.periods.start, len(periods))
        return zero_filled(cells).sum(axis=1) * unit

    then = stages_of(release)
    parts = (
        by_series(then, Stage.FINAL),
        by_series(stages, Stage.FINAL),
        by_series(stages, Stage.SYSTEM) - by_series(then, Stage.SYSTEM),
    )
    nodes, place = products.split(products.root, np.arange(series))
    sums = np.array([np.bincount(place, part, len(nodes)) for part in parts]).T
    groups = sorted(
        zip(nodes, map(Change._make, sums), strict=True), key=lambda each: -abs(each[1].now - each[1].released)
    )
    return Changes(release, periods, Change._make(sums.sum(axis=0)), groups)
