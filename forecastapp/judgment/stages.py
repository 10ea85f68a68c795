"""A cycle's numbers, read alike whether it is open, released or imported."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.catalog.selection import Selection
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Arrays, Floats, Ints, total, zero_filled
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.engine.known_ahead.supply import capped
from forecastapp.finance.left_out import LeftOut
from forecastapp.finance.rates import Rates, rates_of
from forecastapp.forecasting import cycles
from forecastapp.forecasting.attributes import Attributes
from forecastapp.forecasting.models import Cycle
from forecastapp.history.models import SupplyLimit
from forecastapp.judgment.replay import Replay, replayed

# What a cycle can lack: an imported one has few stages, and the rest are kept only where they apply.
OPTIONAL = frozenset({*Stage, *LAYERS, "lower", "upper", "price", "on_order", "frozen"})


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
            withheld = dict.fromkeys(
                (Stage.BASELINE, Stage.SYSTEM, Stage.COMBINED, Stage.FINAL, Stage.JUDGMENT), sheet.judgment
            )
            return withheld | {"locked": sheet.locked, Stage.SYSTEM: sheet.system, "judgment_weight": replay.weights}
        final = replay.final
        return (
            self._constrained(final)
            | {
                Stage.JUDGMENT: sheet.judgment,
                Stage.COMBINED: sheet.combined,
                Stage.FINAL: final,
                "locked": sheet.locked,
                "judgment_weight": replay.weights,
            }
            | ({"frozen": replay.fence.held} if replay.fence else {})
        )

    def _constrained(self, final: Floats) -> Arrays:
        """Priority products are served first, then by ABC class. The narrowest limit cuts first."""
        assert self.replay is not None
        periods, read = self.cycle.periods, self.replay.read
        limits = SupplyLimit.objects.filter(
            plan=self.cycle.plan, last_period__gte=periods[0], first_period__lte=periods[-1]
        )
        scoped = sorted(
            ((self.replay.rows(*each.scope), each) for each in limits.as_of()), key=lambda each: len(each[0])
        )
        if not scoped:
            return {}
        final, rank = final.copy(), np.where(read("priority"), -1, read("abc"))
        for rows, limit in scoped:
            columns = slice(max(limit.first_period - periods.start, 0), limit.last_period + 1 - periods.start)
            final[rows, columns] = capped(final[rows, columns], limit.cap, rank[rows])
        return {Stage.CONSTRAINED: final}

    def layers(self, rows: Ints) -> list[str]:
        """Those that change any of these series."""
        return [name for name in LAYERS if not self.blind and self.has(name) and self[name][rows].any()]

    def is_constrained(self, rows: Ints) -> bool:
        return self.has(Stage.CONSTRAINED) and bool((self[Stage.CONSTRAINED][rows] < self[Stage.FINAL][rows]).any())

    @property
    def blind(self) -> bool:
        return self.replay is not None and self.replay.blind

    def has(self, name: str) -> bool:
        if name not in OPTIONAL:
            raise KeyError(name)
        return name in self.judged or cycles.stored_array(self.cycle, name) is not None

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.judged[name] if name in self.judged else cycles.stored_array(self.cycle, name)
        if values is None:
            if name not in OPTIONAL:
                raise KeyError(name)
            return np.full((len(self["active"]), self.cycle.horizon), np.nan)
        return values

    def rows(self, product: int, market: int) -> Ints:
        return cycles.active_rows(self.cycle, self.hierarchy, product, market)

    @cached_property
    def attributes(self) -> Attributes:
        return Attributes(catalog_of(self.cycle.plan), self.cycle)

    def selected(self, selection: Selection) -> Ints:
        return self.attributes.narrowed(self.rows(*selection.scope), selection.where)

    @cached_property
    def rates(self) -> Rates:
        return self.replay.rates if self.replay else rates_of(self.cycle)

    def cells(self, stage: str, rows: Ints, unit: str = Unit.UNITS) -> Floats:
        """A series that cannot be counted in the unit adds nothing."""
        values = self[stage][rows]
        return values if unit == Unit.UNITS else values * zero_filled(self.rates.factor(unit)[rows])

    def total(self, stage: str, rows: Ints, unit: str = Unit.UNITS) -> Floats:
        """NaN where none of the series can be counted in the unit."""
        values = self[stage][rows]
        return total(values if unit == Unit.UNITS else values * self.rates.factor(unit)[rows])

    def left_out(self, rows: Ints, unit: Unit) -> LeftOut | None:
        if unit == Unit.UNITS:
            return None
        return LeftOut.among(unit, rows, self[Stage.FINAL][rows], np.isnan(self.rates.factor(unit)[rows]))


def stages_of(cycle: Cycle) -> Stages:
    return Stages(cycle, replayed(cycle) if cycle.is_open else None)
