"""Judgment in the open cycle is never stored: it is the system forecast with the adjustments replayed."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from uuid import UUID

import numpy as np
from django.db.models import QuerySet

from forecastapp.catalog import bundles, memory
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.arrays import Bools, Floats, Ints, ratio
from forecastapp.engine.classes import VARIATIONS
from forecastapp.engine.combining import judgment_weights
from forecastapp.engine.hierarchy import Hierarchy
from forecastapp.engine.spreading import Change, Worksheet
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.models import Adjustment, Line


class LineEffect(NamedTuple):
    """The fields of `Effect`, and whether locked cells now exceed the line's target."""

    first_period: int
    before: Floats
    after: Floats
    life_cycle: int
    variation: int
    weight: float
    overruled: bool


@dataclass
class Replay:
    cycle: Cycle
    run: UUID  # the run's bundle
    hierarchy: Hierarchy
    sheet: Worksheet
    keys: tuple[UUID, ...]  # of the adjustments applied
    effects: dict[int, LineEffect]  # by line

    @property
    def nbytes(self) -> int:
        return 3 * self.sheet.judgment.nbytes

    @cached_property
    def weights(self) -> Floats:
        plan = self.cycle.plan
        return judgment_weights(plan.policy, plan.matrix, self.read("life_cycle"), self.read("variation"))

    def read(self, name: str) -> np.ndarray:
        return bundles.read(self.run, name)

    def copy(self) -> "Replay":
        return replace(self, sheet=self.sheet.copy(), effects=dict(self.effects))

    def rows(self, product: int, market: int) -> Ints:
        return active_rows(self.hierarchy, self.read("active"), product, market)

    def change(self, line: Line, firm: bool) -> Change | None:
        """The part of the line that is still ahead."""
        offset = line.first_period - self.cycle.origin - 1
        amounts = np.array(line.amounts[max(-offset, 0) : max(self.cycle.horizon - offset, 0)], dtype=float)
        rows = self.rows(line.product_id, line.market_id)
        if not len(amounts) or not len(rows):
            return None
        return Change(rows, max(offset, 0), line.operation, amounts, line.in_value, firm, line.lock, line.one_series)

    def apply(self, change: Change) -> LineEffect:
        overruled = change.operation == "set" and bool((self.sheet.held(change) > change.amounts * (1 + 1e-9)).any())
        before, after = self.sheet.apply(change, self.weights)
        moved = np.abs(after - before).sum(axis=1)
        cells = self.read("life_cycle")[change.rows].astype(int) * len(VARIATIONS) + self.read("variation")[change.rows]
        life_cycle, variation = divmod(int(np.bincount(cells, moved + 1e-12).argmax()), len(VARIATIONS))
        weight = 1.0 if change.firm else float(ratio(moved @ self.weights[change.rows], moved.sum(), 0.0))
        first_period = self.cycle.origin + 1 + change.first_column
        return LineEffect(first_period, before.sum(axis=0), after.sum(axis=0), life_cycle, variation, weight, overruled)

    def add(self, adjustments: Iterable[Adjustment]) -> None:
        for adjustment in adjustments:
            for line in adjustment.lines.all():
                if change := self.change(line, adjustment.firm):
                    self.effects[line.id] = self.apply(change)
            self.keys += (adjustment.key,)


def active_rows(hierarchy: Hierarchy, active: Bools, product: int, market: int) -> Ints:
    """The series of a scope that a cycle covers."""
    rows = hierarchy.rows(product, market)
    rows = rows[rows < len(active)]
    return rows[active[rows]]


def in_force(cycle: Cycle) -> QuerySet[Adjustment]:
    """Of the open cycle, in order of entry."""
    return cycle.plan.adjustments.filter(withdrawal=None, last_period__gt=cycle.origin).order_by("id")


def replayed(cycle: Cycle) -> Replay:
    """The open cycle as it stands. The result is shared: copy it before applying more."""
    assert cycle.run is not None
    plan, catalog = cycle.plan, catalog_of(cycle.plan)
    ids, keys = _unzip(list(in_force(cycle).values_list("id", "key")))
    cache_key = ("replay", cycle.run.bundle_id, plan.catalog_stamp, plan.policy, json.dumps(plan.matrix))
    replay: Replay | None = memory.recall(cache_key)
    if replay is not None and replay.keys == keys:
        return replay
    if replay is not None and replay.keys == keys[: len(replay.keys)]:
        replay = replay.copy()
    else:
        replay = unadjusted(cycle, catalog.hierarchy)
    if ids := ids[len(replay.keys) :]:
        wanted = set(ids)
        newer = plan.adjustments.filter(id__range=(ids[0], ids[-1]), last_period__gt=cycle.origin)
        replay.add(each for each in newer.order_by("id").prefetch_related("lines") if each.id in wanted)
    return memory.keep(cache_key, replay)


def unadjusted(cycle: Cycle, hierarchy: Hierarchy) -> Replay:
    assert cycle.run is not None
    run = cycle.run.bundle_id
    sheet = Worksheet.start(*(bundles.read(run, name) for name in ("system", "price", "last_year")))
    return Replay(cycle, run, hierarchy, sheet, (), {})


def _unzip(pairs: Sequence[tuple[int, UUID]]) -> tuple[tuple[int, ...], tuple[UUID, ...]]:
    return tuple(pair[0] for pair in pairs), tuple(pair[1] for pair in pairs)
