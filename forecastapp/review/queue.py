"""The queue: one entry for each flagged series or group, the most at stake first."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet
from django.utils import timezone

from forecastapp.accounts.models import Actor, User
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.selection import Where
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import padded
from forecastapp.errors import Conflict, UserError
from forecastapp.figures import counted
from forecastapp.forecasting.attributes import Attributes
from forecastapp.forecasting.cycles import current_cycle, stored_array
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.models import Withdrawal
from forecastapp.review.entered import Entered, stranded
from forecastapp.review.models import Case, Comment, Flag
from forecastapp.review.rules import COUNTED_TWICE, DRIVER_FLAGS, OVERRULED, STRANDED, describe
from forecastapp.tables.text import check_note

STATES = ("open", "snoozed", "settled")
IDS_A_QUERY = 500
FLAG_FIELDS = ("id", "product", "market", "row", "kind", "at_stake", "in_value", "facts", "settled_by", "settled_how")


@dataclass(frozen=True)
class Filter:
    product: int
    market: int
    state: str = "open"
    kind: str = ""
    classes: Mapping[str, int] = field(default_factory=dict)  # an array of the cycle, and the value wanted
    owner: int | None = None  # 0 is nobody
    where: Where = ()
    is_confined: bool = False  # without the flags that speak of more than the market, or may name a cost


@dataclass
class Entry:
    product: int
    market: int
    flags: list[Any]  # with FLAG_FIELDS, the largest first. They overlap, so its stake is the entry's.
    case: Case | None


def _flags(plan: Plan, settled: bool = False) -> QuerySet[Flag]:
    withdrawn = Withdrawal.objects.filter(adjustment__plan=plan).values("adjustment")
    flags = Flag.objects.filter(plan=plan, settled_at__isnull=not settled)
    if not settled and flags.filter(kind=STRANDED).exists() and (cycle := current_cycle(plan)):
        flags = flags.exclude(Q(kind=STRANDED) & ~Q(mark__in={item.mark for item, _ in stranded(cycle)}))
    return flags.exclude(kind__in=(COUNTED_TWICE, OVERRULED), mark__in=withdrawn)


def unsettled(cycle: Cycle) -> list[tuple[Entered, str]]:
    """What reaches nothing, unless a planner has accepted that."""
    accepted = set(_flags(cycle.plan, settled=True).filter(kind=STRANDED).values_list("mark", flat=True))
    accepted -= set(_flags(cycle.plan).filter(kind=STRANDED).values_list("mark", flat=True))
    return [(item, why) for item, why in stranded(cycle) if item.mark not in accepted]


def unsettled_drivers(plan: Plan) -> list[str]:
    """What is amiss with drivers' planned values, unless a planner has accepted that."""
    return [
        describe(plan, flag) for flag in _flags(plan).filter(kind__in=DRIVER_FLAGS).order_by("kind", "-at_stake", "id")
    ]


def queue(plan: Plan, wanted: Filter) -> list[Entry]:
    if (cycle := current_cycle(plan)) is None:
        return []
    hierarchy = catalog_of(plan).hierarchy
    included = hierarchy.products.under(wanted.product) & hierarchy.markets.under(wanted.market)
    matching = Attributes(catalog_of(plan), cycle).matching(wanted.where)
    included &= matching
    for name, value in wanted.classes.items():
        included &= padded(np.asarray(stored_array(cycle, name) == value), len(included), False)
    cases = {(case.product_id, case.market_id): case for case in Case.objects.filter(plan=plan).select_related("owner")}
    entries: dict[tuple[int, int], Entry] = {}
    for flag in (
        _flags(plan, wanted.state == "settled").order_by("-at_stake", "id").values_list(*FLAG_FIELDS, named=True)
    ):
        scope = flag.product, flag.market
        if wanted.is_confined and (flag.kind == STRANDED or not hierarchy.markets.contains(wanted.market, flag.market)):
            continue
        is_group_here = (
            flag.row is None and not wanted.classes and hierarchy.overlaps(scope, (wanted.product, wanted.market))
        )
        if is_group_here and wanted.where:  # what is done to an entry is done to all of its group
            is_group_here = set(matching[hierarchy.rows(*scope)].tolist()) == {True}
        if is_group_here or (flag.row is not None and included[flag.row]):
            entries.setdefault(scope, Entry(*scope, [], cases.get(scope))).flags.append(flag)

    def matches(entry: Entry) -> bool:
        is_snoozed = entry.case is not None and entry.case.snoozed_until > cycle.origin
        return (
            wanted.state in ("settled", "snoozed" if is_snoozed else "open")
            and wanted.kind in ("", *(flag.kind for flag in entry.flags))
            and wanted.owner in (None, (entry.case and entry.case.owner_id) or 0)
        )

    return list(filter(matches, entries.values()))


def waiting(plan: Plan, origin: int) -> int:
    snoozed = Case.objects.filter(plan=plan, snoozed_until__gt=origin).values_list("product", "market")
    return len(set(_flags(plan).values_list("product", "market")) - set(snoozed))


def settle(actor: Actor, plan: Plan, flags: Sequence[int], how: str = "accepted") -> None:
    """Only the flags that the actor saw."""
    require(actor, plan, Role.PLANNER, "settle flags")
    with changing(plan):
        batches = [flags[start : start + IDS_A_QUERY] for start in range(0, len(flags), IDS_A_QUERY)]
        found = [Flag.objects.filter(plan=plan, id__in=batch) for batch in batches]
        if sum(each.count() for each in found) < len(set(flags)):
            raise Conflict("The forecast has been run again since you opened the queue. Look at its new flags first.")
        _require_own(actor, plan, (scope for each in found for scope in each.values_list("product", "market")))
        fields = {"settled_by": actor.username, "settled_at": timezone.now(), "settled_how": how}
        if count := sum(each.filter(settled_at=None).update(**fields) for each in found):
            log(actor, plan, Action.REVIEW, f"Settled {counted(count, 'flag')}: {how}")


def reopen(actor: Actor, plan: Plan, scopes: Sequence[tuple[int, int]]) -> None:
    require(actor, plan, Role.PLANNER, "reopen flags")
    _require_own(actor, plan, scopes)
    with changing(plan):
        for product, market in scopes:
            here = {"plan": plan, "product": product, "market": market}
            if not Case.objects.filter(**here, snoozed_until__gt=0).update(snoozed_until=0):
                Flag.objects.filter(**here).update(settled_by="", settled_at=None, settled_how="")


def assign(actor: Actor, plan: Plan, scopes: Sequence[tuple[int, int]], owner: int | None) -> None:
    if owner and not User.objects.filter(id=owner, memberships__plan=plan).exists():
        raise UserError(f"That user is not a member of {plan.name}.")
    if owner:
        theirs = confinement_of(user := User.objects.get(id=owner), plan)
        if not all(theirs.sees(market) for _, market in scopes):
            raise UserError(f"{user.username} cannot see that market. Assign it to someone who can.")
    _update_cases(actor, plan, scopes, owner_id=owner or None)


def snooze(actor: Actor, plan: Plan, scopes: Sequence[tuple[int, int]], periods: int) -> None:
    cycle = current_cycle(plan)
    if cycle is None or not 1 <= periods <= plan.calendar.season:
        raise UserError(f"Snooze for 1 to {counted(plan.calendar.season, plan.grain)}.")
    _update_cases(actor, plan, scopes, snoozed_until=cycle.origin + periods)


def comment(actor: Actor, plan: Plan, scope: tuple[int, int], text: str) -> None:
    require(actor, plan, Role.PLANNER, "comment on flags")
    catalog_of(plan).check_scope(*scope)
    _require_own(actor, plan, [scope])
    check_note(text)
    if not text.strip():
        raise UserError("Write the comment first.")
    Comment.objects.get_or_create(
        plan=plan, product_id=scope[0], market_id=scope[1], author=actor.username, text=text.strip()
    )


def _require_own(actor: Actor, plan: Plan, scopes: Iterable[tuple[int, int]]) -> None:
    if confined := confinement_of(actor, plan):
        for scope in scopes:
            confined.require_scope(*scope)


def _update_cases(actor: Actor, plan: Plan, scopes: Sequence[tuple[int, int]], **fields: int | None) -> None:
    require(actor, plan, Role.PLANNER, "assign or snooze flags")
    _require_own(actor, plan, scopes)
    catalog = catalog_of(plan)
    with changing(plan):
        for product, market in scopes:
            catalog.check_scope(product, market)
            Case.objects.update_or_create(plan=plan, product_id=product, market_id=market, defaults=fields)
