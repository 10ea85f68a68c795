"""A cycle's numbers, read alike whether it is open, released or imported."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.engine.arrays import Arrays, Floats, Ints, total, zero_filled
from forecastapp.engine.hierarchy import Hierarchy
from forecastapp.forecasting import cycles
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.replay import Replay, replayed


@dataclass
class Stages:
    """`stages[name]` is a stage (series, horizon) or another of the cycle's arrays."""

    cycle: Cycle
    replay: Replay | None  # of an open cycle

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return self.replay.hierarchy if self.replay else cycles.hierarchy_of(self.cycle)

    @cached_property
    def judged(self) -> Arrays:
        """What a release freezes."""
        if self.replay is None:
            return {}
        replay, sheet = self.replay, self.replay.sheet
        if replay.blind:
            withheld = dict.fromkeys(("baseline", "system", "combined", "final", "judgment"), sheet.judgment)
            return withheld | {"locked": sheet.locked, "system": sheet.system, "judgment_weight": replay.weights}
        return {
            "judgment": sheet.judgment,
            "combined": sheet.combined,
            "final": replay.final,
            "locked": sheet.locked,
            "judgment_weight": replay.weights,
        } | ({"frozen": replay.fence.held} if replay.fence else {})

    @property
    def blind(self) -> bool:
        return self.replay is not None and self.replay.blind

    def has(self, name: str) -> bool:
        return name in self.judged or cycles.stored_array(self.cycle, name) is not None

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.judged[name] if name in self.judged else cycles.stored_array(self.cycle, name)
        if values is None:
            return np.full((len(self["active"]), self.cycle.horizon), np.nan)
        return values

    def rows(self, product: int, market: int) -> Ints:
        return cycles.active_rows(self.cycle, self.hierarchy, product, market)

    def cells(self, stage: str, rows: Ints, in_value: bool = False) -> Floats:
        values = self[stage][rows]
        return values * zero_filled(self["price"][rows, None]) if in_value else values

    def total(self, stage: str, rows: Ints, in_value: bool = False) -> Floats:
        return total(self.cells(stage, rows, in_value))


def stages_of(cycle: Cycle) -> Stages:
    return Stages(cycle, replayed(cycle) if cycle.is_open else None)
