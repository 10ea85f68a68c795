"""Raising flags."""

from collections.abc import Iterator, Sequence

import numpy as np
from django.db.models import Q, QuerySet

from forecastapp.catalog.selection import within
from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.history.portfolio import volumes
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.stages import stages_of
from forecastapp.review.entered import Entered
from forecastapp.review.evidence import Evidence
from forecastapp.review.models import Flag
from forecastapp.review.rules import (
    LAUNCH_MISS,
    NEW_PRODUCT,
    RULES,
    STRANDED,
    WITHOUT_DRIVERS,
    Found,
    FoundInScope,
    stranded_in_scopes,
)

GROWTH_THAT_IS_NEWS = 1.5


def raise_flags(cycle: Cycle, rows: Ints | None = None) -> None:
    """Replace the open flags: of these series or of all, and those on what people have entered.

    Call it inside `changing(plan)`.
    """
    seen, stored = Evidence(stages_of(cycle)), Flag.objects.filter(plan=cycle.plan)
    wanted, findings = _worth_attention(seen), {kind: rule.find(seen) for kind, rule in RULES.items()}
    if rows is not None:
        wanted &= np.bincount(rows, minlength=len(wanted)) > 0
        of_scopes = [kind for kind, found in findings.items() if not isinstance(found, Found)]
        stored = stored.filter(Q(row__in=rows.tolist()) | Q(kind__in=of_scopes))
    stored.filter(settled_at=None).delete()
    stored.filter(origin__lt=cycle.origin - cycle.plan.calendar.season).delete()
    flags: list[Flag] = []
    for kind, found in findings.items():
        if isinstance(found, Found):
            # A launch or succession explains what would otherwise look like trouble.
            flags += _of_series(seen, kind, found, wanted & (seen["planned_ahead"] == (kind == LAUNCH_MISS)))
        else:
            in_scopes = (_of_scope(seen, kind, each) for each in found)
            flags += [flag for flag in in_scopes if kind == STRANDED or not _has_ended(seen, flag)]
    _store(flags, stored)


def raise_stranded(cycle: Cycle, lost: Sequence[tuple[Entered, str]]) -> None:
    """A change of the catalogue can cut an input off at once, so these do not wait for a run."""
    seen, stored = Evidence(stages_of(cycle)), Flag.objects.filter(plan=cycle.plan, kind=STRANDED)
    stored.filter(settled_at=None).delete()
    _store([_of_scope(seen, STRANDED, each) for each in stranded_in_scopes(lost)], stored)


def _store(flags: list[Flag], stored: QuerySet[Flag]) -> None:
    earlier = stored.order_by("id").values_list("product", "market", "kind", "mark", "size")
    settled = {each[:4]: each[4] for each in earlier}
    Flag.objects.bulk_create([flag for flag in flags if _is_news(flag, settled)], batch_size=500)


def _has_ended(seen: Evidence, flag: Flag) -> bool:
    return bool(seen.inputs.ended[seen.stages.rows(flag.product_id, flag.market_id), 0].all())


def _is_news(flag: Flag, settled: dict[tuple, float]) -> bool:
    """Another period or adjustment, the other direction, or half as large again."""
    before = settled.get((flag.product_id, flag.market_id, flag.kind, flag.mark))
    return before is None or flag.size * before < 0 or abs(flag.size) > GROWTH_THAT_IS_NEWS * abs(before)


def _worth_attention(seen: Evidence) -> Bools:
    forecast = seen["active"] & ~seen.inputs.catalog.sku_field("made_to_order").to_numpy()[: len(seen["active"])]
    forecast &= ~seen.inputs.ended[:, 0]
    return forecast & ((seen["abc"] == 0) | seen["priority"]) if seen.plan.apply_strategies else forecast


def _of_series(seen: Evidence, kind: str, found: Found, wanted: Bools) -> Iterator[Flag]:
    size, price, limits = np.abs(zero_filled(found.units)), seen["price"], seen.limits
    average = mean(volumes(seen["last_year"], price)[seen["active"]]) / seen.plan.calendar.season
    is_worth_it = (volumes(size, price) >= average * limits.least_percent / 100) | seen["priority"]
    if found.statistical:
        is_worth_it &= size >= seen["noise"] * limits.least_deviations
    rows = np.flatnonzero(found.where & wanted & is_worth_it & (size > 0))
    columns = (
        np.broadcast_to(each, size.shape)[rows].tolist() for each in (found.part_at_stake, found.mark, *found.facts)
    )
    for row, part, mark, *own in zip(rows.tolist(), *columns, strict=True):
        scope = seen.inputs.catalog.series_nodes(row)
        own += [WITHOUT_DRIVERS] * bool(own and kind != NEW_PRODUCT and seen.is_driven[row])
        flag = _flag(seen, kind, FoundInScope(scope, found.units[row], own, mark), price[row], row)
        flag.at_stake *= part
        yield flag


def _of_scope(seen: Evidence, kind: str, found: FoundInScope) -> Flag:
    rows = within(found.subset, seen.stages.hierarchy, seen.stages.rows(*found.scope))
    price: Floats = seen["price"][rows]
    weights = np.where(np.isnan(price), 0.0, seen.ahead(Stage.SYSTEM)[rows] + 1e-9)
    row = int(rows[0]) if len(rows) == 1 and seen.inputs.catalog.nodes[found.scope[0]].is_leaf else None
    scope = found.scope if row is None else seen.inputs.catalog.series_nodes(row)
    return _flag(
        seen, kind, found._replace(scope=scope), float(ratio(weights @ zero_filled(price), weights.sum())), row
    )


def _flag(seen: Evidence, kind: str, found: FoundInScope, price: float, row: int | None) -> Flag:
    return Flag(
        plan_id=seen.plan.id,
        product_id=found.scope[0],
        market_id=found.scope[1],
        row=row,
        kind=kind,
        origin=seen.cycle.origin,
        at_stake=abs(found.units) * (price if price > 0 else 1),
        in_value=bool(price > 0),
        mark=found.mark,
        size=found.units,
        facts=[fact if isinstance(fact, str) else float(fact) for fact in found.facts],
    )
