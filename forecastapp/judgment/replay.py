"""Judgment in the open cycle is never stored: it is the system forecast with the adjustments replayed."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple
from uuid import UUID

import numpy as np
from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from forecastapp.catalog import bundles, cache
from forecastapp.catalog.selection import Subset, within
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Arrays, Floats, Ints, ratio
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.core.units import Unit
from forecastapp.engine.history.classes import VARIATIONS, matrix_cell
from forecastapp.engine.judgment.combining import Policy, Stage
from forecastapp.engine.judgment.spreading import Change, Operation, Worksheet
from forecastapp.finance.rates import Rates, prices_key, rates_of
from forecastapp.forecasting.cycles import previous_release, record_key
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.fence import Fence
from forecastapp.judgment.models import Adjustment, Line
from forecastapp.judgment.multiplier import multiplier_of
from forecastapp.judgment.weights import Source, Weigher


class LineEffect(NamedTuple):
    """It starts with the fields of `Effect`."""

    first_period: int
    before: Floats
    after: Floats
    life_cycle: int
    variation: int
    weight: float
    overruled: bool  # locked cells exceed its target
    # For a saved line. The sums are over its periods that are still ahead.
    adjustment: int = 0
    scope: tuple[int, int] = (0, 0)
    change_then: float = 0.0
    system_moved: float = 0.0
    subset: Subset | None = None


@dataclass
class Replay:
    cycle: Cycle
    run: UUID  # the run's bundle
    hierarchy: Hierarchy
    sheet: Worksheet
    weigher: Weigher
    rates: Rates
    keys: tuple[UUID, ...]  # of the adjustments applied
    effects: dict[int, LineEffect]  # by line
    fence: Fence | None = None
    blind: bool = False  # it starts from last year's sales, for someone who may not see the forecast yet
    instead: Arrays = field(default_factory=dict)  # arrays that stand in for the run's

    @property
    def nbytes(self) -> int:
        return (5 if self.sheet.debiasing else 3) * self.sheet.judgment.nbytes

    @cached_property
    def _scopes(self) -> dict[tuple[int, int], Ints]:
        return {}

    @cached_property
    def cells(self) -> Ints:
        """Each series' cell of the matrix."""
        return matrix_cell(self.read("life_cycle"), self.read("variation"))

    @property
    def weights(self) -> Floats:
        return self.weigher.usual[self.cells]

    @property
    def final(self) -> Floats:
        final = self.sheet.combined
        if "on_order" in (self.instead or bundles.names(self.run)):
            final = np.maximum(final, self.read("on_order"))
        return self.fence.hold(final) if self.fence else final

    def read(self, name: str) -> np.ndarray:
        return self.instead[name] if self.instead else bundles.read(self.run, name)

    def copy(self) -> "Replay":
        return replace(
            self, sheet=self.sheet.copy(), effects=dict(self.effects), fence=self.fence and self.fence.copy()
        )

    def rows(self, product: int, market: int, subset: Subset | None = None) -> Ints:
        if (product, market) not in self._scopes:
            rows, active = self.hierarchy.rows(product, market), self.read("active")
            rows = rows[rows < len(active)]
            self._scopes[product, market] = rows[active[rows]]
        return within(subset, self.hierarchy, self._scopes[product, market])

    def change(self, line: Line, firm: bool) -> Change | None:
        """The part of the line that is still ahead."""
        offset = line.first_period - self.cycle.origin - 1
        amounts = np.array(line.amounts[max(-offset, 0) : max(self.cycle.horizon - offset, 0)], dtype=float)
        rows = self.rows(line.product_id, line.market_id, line.subset)
        if not len(amounts) or not len(rows):
            return None
        columns = slice(max(offset, 0), max(offset, 0) + len(amounts))
        return Change(
            rows,
            columns.start,
            Operation(line.operation),
            amounts,
            None if line.unit == Unit.UNITS else self.rates.factor(line.unit)[rows, columns],
            firm,
            line.lock,
            line.one_series,
            line.past_end,
        )

    def apply(self, change: Change, source: Source) -> LineEffect:
        overruled = change.operation == Operation.SET and bool(
            (self.sheet.held(change) > change.amounts * (1 + 1e-9)).any()
        )
        cells = self.cells[change.rows]
        before, after = self.sheet.apply(change, lambda up: self.weigher.weights(up, source)[cells])
        moved, weights = np.abs(after - before).sum(axis=1), self.weigher.weights((after - before).sum() >= 0, source)
        life_cycle, variation = divmod(int(np.bincount(cells, moved + 1e-12).argmax()), len(VARIATIONS))
        weight = 1.0 if change.firm else float(ratio(moved @ weights[cells], moved.sum(), 0.0))
        first_period = self.cycle.origin + 1 + change.first_column
        return LineEffect(first_period, before.sum(axis=0), after.sum(axis=0), life_cycle, variation, weight, overruled)

    def add(self, adjustments: Iterable[Adjustment]) -> None:
        for adjustment in adjustments:
            for line in adjustment.lines.all():
                if change := self.change(line, adjustment.firm):
                    if self.fence and adjustment.crossed_id in self.fence.crossings:
                        self.fence.cross(change, self.sheet.free(change))
                    self.effects[line.id] = self._apply_saved(
                        line, change, Source(adjustment.author_name, adjustment.reason)
                    )
            self.keys += (adjustment.key,)

    def _apply_saved(self, line: Line, change: Change, source: Source) -> LineEffect:
        effect = self.apply(change, source)
        start = effect.first_period - line.first_period
        ahead = slice(start, start + len(change.amounts))
        effect = effect._replace(
            adjustment=line.adjustment_id, scope=(line.product_id, line.market_id), subset=line.subset
        )
        if change.operation == Operation.SET:
            return effect  # it replaces the system forecast, so it cannot be counted twice
        return effect._replace(
            change_then=sum(line.change_then[ahead]),
            system_moved=self.sheet.system[change.cells].sum() - sum(line.system_then[ahead]),
        )


def in_force(cycle: Cycle) -> QuerySet[Adjustment]:
    """Of the open cycle, in order of entry. An edited one keeps its place."""
    standing = cycle.plan.adjustments.filter(withdrawal=None, last_period__gt=cycle.origin)
    return standing.order_by(Coalesce("original", "id"))


def with_lines(adjustments: QuerySet[Adjustment]) -> QuerySet[Adjustment]:
    return adjustments.select_related("author").prefetch_related("lines")


def replayed(cycle: Cycle) -> Replay:
    """The open cycle as it stands. The result is shared: copy it before applying more."""
    assert cycle.run is not None
    plan, catalog = cycle.plan, catalog_of(cycle.plan)
    ids, keys = _unzip(list(in_force(cycle).values_list("id", "key")))
    fenced = previous_release(cycle) if plan.fence else None
    rules = json.dumps([plan.policy, plan.matrix, plan.fence, fenced and fenced.id])
    cache_key = (
        "replay",
        cycle.run.bundle_id,
        (cycle.id, cycle.is_open),  # a released cycle has its own prices, and one that is taken back leaves its run
        catalog.stamp,
        rules,
        prices_key(plan),
        plan.policy == Policy.LEARNED and record_key(plan),
        plan.policy == Policy.DEBIASED and multiplier_of(cycle),
    )
    replay: Replay | None = cache.recall(cache_key)
    if replay is not None and replay.keys == keys:
        return replay
    replay = replay.copy() if replay and replay.keys == keys[: len(replay.keys)] else fenced_start(cycle)
    if ids := ids[len(replay.keys) :]:
        wanted = set(ids)
        newer = plan.adjustments.filter(id__range=(min(ids), max(ids)), last_period__gt=cycle.origin)
        replay.add(sorted((each for each in with_lines(newer) if each.id in wanted), key=lambda each: each.position))
    return cache.keep(cache_key, replay)


def fenced_start(cycle: Cycle, instead: Arrays | None = None, policy: str = "") -> Replay:
    """Before any adjustment, under the plan's fence, and its own policy unless another is given."""
    replay = unadjusted(cycle, catalog_of(cycle.plan).hierarchy, policy or cycle.plan.policy, instead=instead)
    if cycle.plan.fence and (release := previous_release(cycle)):
        replay.fence = Fence.of(cycle, release, len(replay.sheet.system))
    return replay


def combined_under(cycle: Cycle, policy: str) -> Floats:
    """What another policy would make of the open cycle. It may pass below zero."""
    replay = unadjusted(cycle, catalog_of(cycle.plan).hierarchy, policy)
    replay.add(with_lines(in_force(cycle)))
    return replay.sheet.weighted


def unadjusted(
    cycle: Cycle, hierarchy: Hierarchy, policy: str = Policy.SYSTEM, blind: bool = False, instead: Arrays | None = None
) -> Replay:
    assert cycle.run is not None
    run = cycle.run.bundle_id
    names = (Stage.NAIVE if blind else Stage.SYSTEM, "last_year", "ended")
    arrays = instead or {name: bundles.read(run, name) for name in names if name in bundles.names(run)}
    multiplier = multiplier_of(cycle) if policy == Policy.DEBIASED else 1.0
    sheet = Worksheet.start(arrays[names[0]], arrays["last_year"], arrays.get("ended"), multiplier)
    weigher = Weigher.of(cycle.plan, cycle.origin, policy, cycle.plan.matrix)
    rates = rates_of(cycle, usual_price=instead["price"] if instead else None)
    return Replay(cycle, run, hierarchy, sheet, weigher, rates, (), {}, blind=blind, instead=instead or {})


def _unzip(pairs: Sequence[tuple[int, UUID]]) -> tuple[tuple[int, ...], tuple[UUID, ...]]:
    return tuple(pair[0] for pair in pairs), tuple(pair[1] for pair in pairs)
