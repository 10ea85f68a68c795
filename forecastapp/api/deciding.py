"""Adjustments and releases."""

from datetime import datetime
from typing import Any, Literal
from uuid import NAMESPACE_URL, uuid5

from django.shortcuts import get_object_or_404
from ninja import Field, Path, Query, Router, Schema, Status
from pydantic import FiniteFloat

from forecastapp.accounts.models import Actor
from forecastapp.api.base import Filtered, InScope, InUnit, Number, Page, Paging, Request, Text, answers, plan_of
from forecastapp.api.plans import CycleOut, cycle_out
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.selection import Selection, where_texts
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Conflict
from forecastapp.figures import json_ready
from forecastapp.forecasting.attributes import Attributes, attributes_of
from forecastapp.forecasting.cycles import all_cycles, open_cycle, required_open_cycle
from forecastapp.judgment.adjustments import adjust, seen_by, withdraw
from forecastapp.judgment.cautions import multiplier_note
from forecastapp.judgment.drafts import MOST_LINES, Draft, DraftLine
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Adjustment, Line
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.driver_coach import already_held
from forecastapp.reports.release_check import release_check
from forecastapp.workflows.release import release, take_back

router = Router(tags=["Adjustments and releases"])


class Change(InScope, Filtered, InUnit):
    first: Text = Field(examples=["2026-03"])
    last: Text = Field(examples=["2026-05"])
    operation: Literal["percent", "add", "set"]
    amount: FiniteFloat = Field(description="For add and set, a total for the range unless each_period")
    each_period: bool = False
    lock: bool = False

    def as_draft(self, attributes: Attributes, plan: Plan, actor: Actor) -> DraftLine:
        """Its filters choose their SKUs now."""
        scope, periods = self.nodes(plan, actor), (plan.calendar.parse(self.first), plan.calendar.parse(self.last))
        fields = self.dict(include={"operation", "amount", "each_period", "lock"})
        subset = attributes.subset(Selection(*scope, self.filters()))
        return DraftLine(*scope, *periods, unit=self.counted_in(), subset=subset, **fields)


class AdjustmentIn(Schema):
    key: Text = Field(
        min_length=1, description="Your own name for this request. Sent again, it makes no second adjustment."
    )
    reason: Text = Field(examples=["customer"])
    note: Text = ""
    firm: bool = False
    lines: list[Change] = Field(min_length=1, max_length=MOST_LINES)
    replaces: Number | None = Field(None, description="The id of an adjustment that this is an edit of")


class AdjustmentOut(Schema):
    id: int
    author: str
    made_at: datetime
    reason: str
    note: str
    firm: bool
    withdrawn: bool
    lines: list[Change]


class MadeOut(AdjustmentOut):
    warnings: list[str] = Field(description="Such as that the system forecast already holds the promotion")


class ReleaseIn(Schema):
    cycle: Number = Field(description="The open cycle's id. Sent again, it releases no later one.")
    seen: Number | None = Field(None, description="From the release check. If anything has moved since, it is refused.")


class CheckOut(Schema):
    cycle: int
    seen: int
    total: float = Field(description="Of the final forecast in the year ahead, in units")
    last_year: float | None
    totals: list[str] = Field(description="In words, against last year and the last release")
    movers: list[dict[str, Any]]
    warnings: list[str]


def _adjustment_out(plan: Plan, adjustment: Adjustment) -> dict[str, Any]:
    catalog, label = catalog_of(plan), plan.calendar.label
    lines = [
        vars(line)
        | {"product": catalog.reference(line.product_id), "market": catalog.reference(line.market_id)}
        | {"first": label(line.first_period), "last": label(line.last_period), "in_value": line.unit == Unit.VALUE}
        | {"where": where_texts(line.subset)}
        for line in adjustment.lines.all()
    ]
    return vars(adjustment) | {
        "author": adjustment.author_name,
        "withdrawn": hasattr(adjustment, "withdrawal"),
        "lines": lines,
    }


@router.get("/plans/{plan}/adjustments", response=answers(Page[AdjustmentOut]))
def list_adjustments(request: Request, plan: str, paging: Query[Paging]) -> dict[str, Any]:
    """All that were ever made, in order of entry."""
    require_sight(request.auth, found := plan_of(request, plan, own_markets=True))
    listed = seen_by(confinement_of(request.auth, found), found.adjustments.order_by("id"))
    listed = listed.select_related("author", "withdrawal").prefetch_related("lines")
    return {"count": listed.count(), "items": [_adjustment_out(found, each) for each in listed[paging.part]]}


@router.post("/plans/{plan}/adjustments", response=answers(MadeOut, 201))
def make_an_adjustment(request: Request, plan: str, given: AdjustmentIn) -> Status[dict[str, Any]]:
    require(request.auth, found := plan_of(request, plan, own_markets=True), Role.PLANNER, "adjust the forecast")
    attributes = attributes_of(found)
    lines = [line.as_draft(attributes, found, request.auth) for line in given.lines]
    key = uuid5(NAMESPACE_URL, f"{found.id}/{request.auth.id}/{given.key}")
    cycle = open_cycle(found)
    before = stages_of(cycle) if cycle else None
    saved = adjust(
        request.auth, found, Draft(lines, given.reason, given.note, given.firm, key, replaces=given.replaces)
    )
    if list(map(_essence, saved.lines.all())) != [
        (*[*vars(line).values()][:6], where_texts(line.subset)) for line in lines
    ]:
        raise Conflict(f"That key was used for another adjustment, number {saved.id}. Give each its own.")
    cycle = open_cycle(found)
    held = already_held(stages_of(cycle), list(saved.lines.all()), saved.reason) if cycle else ""
    note = multiplier_note(before, stages_of(cycle)) if before and cycle and not saved.firm else ""
    return Status(201, _adjustment_out(found, saved) | {"warnings": list(filter(None, [held, note]))})


def _essence(line: Line) -> tuple[object, ...]:
    cells = line.product_id, line.market_id, line.first_period, line.last_period
    return *cells, line.operation, line.amount, where_texts(line.subset)


@router.post("/plans/{plan}/adjustments/{adjustment}/withdrawal", response=answers(AdjustmentOut))
def withdraw_an_adjustment(request: Request, plan: str, adjustment: Path[Number]) -> dict[str, Any]:
    withdraw(request.auth, found := plan_of(request, plan, own_markets=True), adjustment)
    return _adjustment_out(found, found.adjustments.get(id=adjustment))


@router.get("/plans/{plan}/releases", response=answers(Page[CycleOut]))
def list_releases(request: Request, plan: str, paging: Query[Paging]) -> dict[str, Any]:
    releases = (
        all_cycles(plan_of(request, plan, own_markets=True)).exclude(released_at=None).order_by("origin", "revision")
    )
    return {"count": releases.count(), "items": list(map(cycle_out, releases[paging.part]))}


@router.post("/plans/{plan}/releases", response=answers(CycleOut, 201))
def release_the_cycle(request: Request, plan: str, given: ReleaseIn) -> Status[dict[str, Any]]:
    require(request.auth, found := plan_of(request, plan), Role.DIRECTOR, "release a cycle")
    with changing(found):
        cycle = get_object_or_404(all_cycles(found), id=given.cycle)
        return Status(201, cycle_out(release(request.auth, found, given.seen) if cycle.is_open else cycle))


@router.get("/plans/{plan}/release-check", response=answers(CheckOut))
def check_before_a_release(request: Request, plan: str) -> dict[str, Any]:
    require_sight(request.auth, found := plan_of(request, plan))
    check = release_check(required_open_cycle(found))
    movers = [{"series": each.label, "released": each.shift.before, "now": each.shift.after} for each in check.movers]
    fields = {name: getattr(check, name) for name in ("seen", "total", "last_year", "totals", "warnings")}
    return json_ready(fields | {"cycle": check.cycle.id, "movers": movers})


@router.post("/plans/{plan}/releases/{cycle}/withdrawal", response=answers(CycleOut))
def take_back_a_release(request: Request, plan: str, cycle: Path[Number]) -> dict[str, Any]:
    """The latest only, and until the next sales come in."""
    return cycle_out(take_back(request.auth, plan_of(request, plan), cycle))
