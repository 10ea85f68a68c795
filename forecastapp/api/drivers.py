"""Drivers: what was found of each, their switches and their planned values. A name goes in the body, not the path."""

from datetime import datetime
from typing import Any

import numpy as np
from ninja import Field, Path, Query, Router, Schema
from pydantic import FiniteFloat

from forecastapp.api.base import InScope, Number, Page, PagedScope, Paging, Request, Text, answers, plan_of
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Role
from forecastapp.engine.known_ahead.drivers import wording
from forecastapp.figures import json_ready
from forecastapp.history.driver_values import values_of
from forecastapp.history.drivers import has_drivers
from forecastapp.history.models import DriverValues
from forecastapp.history.planned_drivers import MOST_CELLS, Cell
from forecastapp.judgment.independence import require_sight
from forecastapp.reports.drivers import Described, described
from forecastapp.review.driver_warnings import effects_of, warnings_for
from forecastapp.workflows import driver_changes
from forecastapp.workflows.driver_changes import Done, periods_ahead, todays_inputs
from forecastapp.workflows.driver_preview import preview

router = Router(tags=["Drivers"])


class EffectOut(Schema):
    percent: float = Field(description="Of sales: for 10% off a price, a period with a flag, or `step` more of another")
    low: float | None = Field(description="Of its 90% interval")
    high: float | None
    step: float | None
    elasticity: float | None = Field(description="Of a price")
    lead: int = Field(description="The periods by which the driver comes before its effect")


class BacktestOut(Schema):
    """It took the driver's values as known."""

    wape_without: float
    wape_with: float
    periods: int


class DriverOut(Schema):
    name: str
    kind: str = Field(description="price, flag, amount or level")
    is_on: bool
    is_price: bool
    verdict: str = Field(description="used, off, constant, duplicate, untested, wrong sign or no gain")
    sentences: list[str]
    effect: EffectOut | None
    backtest: BacktestOut | None
    left_out: list[str] = Field(description="The groups in which a driver in use is not")


class DriversOut(Schema):
    items: list[DriverOut]
    warnings: list[str] = Field(description="Of the planned values")


class Named(Schema):
    driver: Text


class SettingsIn(Named):
    is_on: bool | None = Field(None, description="On means used where it helps. Default: as it is")
    is_price: bool | None = Field(None, description="Whether it is the product's own price. Default: as it is")


class ValueIn(Named, InScope):
    period: Text = Field(examples=["2026-03"])
    value: FiniteFloat
    is_percent: bool = Field(
        False, description="For a price: the value is a change from the regular price, such as -10"
    )


class ValuesIn(Schema):
    values: list[ValueIn] = Field(min_length=1, max_length=MOST_CELLS)


class SeriesValues(Schema):
    sku: str
    market: str
    values: dict[str, list[float | None]] = Field(description="By driver, for each period. Null is not planned.")


class PlannedOut(Page[SeriesValues]):
    periods: list[str]


class PartOut(Schema):
    label: str
    units: list[float] = Field(description="Before and after, in the cells that move")
    revenue: list[float] | None


class PreviewOut(Schema):
    parts: list[PartOut] = Field(description="The last is the total. There are none without an up-to-date run.")
    notes: list[str]


class EntryOut(Schema):
    id: int
    driver: str
    summary: str
    author: str
    made_at: datetime


class DoneOut(Schema):
    message: str
    job: int | None = Field(description="The run that it started, if it took one")


def _driver_out(each: Described, groups: list[str]) -> dict[str, Any]:
    finding, driver, effect = each.finding, each.offsets.driver, None
    if finding.is_used:
        low, high = sorted(wording.change(finding, slope) for slope in (finding.own.low, finding.own.high))
        effect = {"percent": wording.change(finding, finding.own.value), "low": low, "high": high, "lead": finding.lead}
        effect |= (
            {"step": np.nan, "elasticity": float(finding.own.value)}
            if driver.is_price
            else {"step": finding.step, "elasticity": np.nan}
        )
    test = finding.backtest
    return {
        "name": driver.name,
        "kind": finding.kind,
        "is_on": driver.is_on,
        "is_price": driver.is_price,
        "verdict": finding.verdict,
        "sentences": list(filter(None, (each.sentence, each.sureness, each.gain, each.left_out, each.gaps))),
        "effect": effect,
        "backtest": test and {"wape_without": test.without, "wape_with": test.with_it, "periods": test.periods},
        "left_out": groups,
    }


def _done_out(done: Done) -> dict[str, Any]:
    return {"message": " ".join(done.sentences), "job": done.job.id if done.job else None}


def _cells(request: Request, plan: str, given: ValuesIn) -> list[Cell]:
    require(request.auth, found := plan_of(request, plan), Role.PLANNER, "change drivers")
    require_sight(request.auth, found)
    nodes = {(each.product, each.market): each for each in given.values}
    scopes = {texts: each.nodes(found) for texts, each in nodes.items()}
    return [
        Cell(
            each.driver,
            *scopes[each.product, each.market],
            found.calendar.parse(each.period),
            each.value,
            each.is_percent,
        )
        for each in given.values
    ]


@router.get("/plans/{plan}/drivers/findings", response=answers(DriversOut))
def list_findings(request: Request, plan: str, query: Query[InScope]) -> dict[str, Any]:
    """As the next run will use them. The product and market narrow only the warnings."""
    require_sight(request.auth, found := plan_of(request, plan))
    if not has_drivers(found):
        return {"items": [], "warnings": []}
    known = todays_inputs(found)
    items = [_driver_out(each, list(map(known.catalog.reference, each.finding.left_out))) for each in described(known)]
    return {
        "items": json_ready(items),
        "warnings": list(warnings_for(known, known.catalog.rows_in_use(*query.nodes(found)))),
    }


@router.post("/plans/{plan}/drivers/settings", response=answers(DoneOut))
def switch_a_driver(request: Request, plan: str, given: SettingsIn) -> dict[str, Any]:
    found = plan_of(request, plan)
    return _done_out(driver_changes.switch(request.auth, found, given.driver, given.is_on, given.is_price))


@router.post("/plans/{plan}/drivers/removal", response=answers(DoneOut))
def remove_a_driver(request: Request, plan: str, given: Named) -> dict[str, Any]:
    return _done_out(driver_changes.remove(request.auth, plan_of(request, plan), given.driver))


@router.get("/plans/{plan}/drivers/planned", response=answers(PlannedOut))
def list_planned_values(request: Request, plan: str, query: Query[PagedScope]) -> dict[str, Any]:
    """One item for each series."""
    require_sight(request.auth, found := plan_of(request, plan))
    known = todays_inputs(found)
    catalog, effects, rows = known.catalog, effects_of(known), known.catalog.rows_in_use(*query.nodes(found))
    shown, ahead = rows[query.part], slice(known.sold.periods, None)
    values = {each.driver.name: values_of(each, shown, ahead) for each in (effects.offsets if effects else ())}
    items = [
        dict(zip(("sku", "market"), map(catalog.reference, catalog.series_nodes(row)), strict=True))
        | {"values": {name: [float(f"{value:.7g}") for value in cells[place]] for name, cells in values.items()}}
        for place, row in enumerate(shown)
    ]
    return {
        "count": len(rows),
        "periods": list(map(found.calendar.label, periods_ahead(known))),
        "items": json_ready(items),
    }


@router.post("/plans/{plan}/drivers/planned", response=answers(DoneOut))
def plan_values(request: Request, plan: str, given: ValuesIn) -> dict[str, Any]:
    """For periods ahead. Values that are stored already are left alone, so a request can be sent again."""
    return _done_out(driver_changes.plan_values(request.auth, plan_of(request, plan), _cells(request, plan, given)))


@router.post("/plans/{plan}/drivers/preview", response=answers(PreviewOut))
def preview_planned_values(request: Request, plan: str, given: ValuesIn) -> dict[str, Any]:
    """What they would do to the system forecast. Nothing is saved."""
    cells, known = _cells(request, plan, given), todays_inputs(plan_of(request, plan))
    if not (planned := driver_changes.checked(known, cells)):
        return {"parts": [], "notes": [driver_changes.SAVED_ALREADY]}
    outcome = preview(known, planned)
    return json_ready({"parts": [each._asdict() for each in outcome.parts], "notes": outcome.notes})


@router.get("/plans/{plan}/drivers/entries", response=answers(Page[EntryOut]))
def list_entries(request: Request, plan: str, paging: Query[Paging]) -> dict[str, Any]:
    """The planned values in force that were typed or sent here, in order of entry."""
    require_sight(request.auth, found := plan_of(request, plan))
    records: Any = DriverValues.objects.filter(plan=found, is_typed=True).as_of().select_related("made")
    items = [
        {
            "id": each.id,
            "driver": each.name,
            "summary": each.made.summary,
            "author": each.made.actor,
            "made_at": each.made.at,
        }
        for each in records[paging.part]
    ]
    return {"count": records.count(), "items": items}


@router.post("/plans/{plan}/drivers/entries/{entry}/withdrawal", response=answers(DoneOut))
def undo_an_entry(request: Request, plan: str, entry: Path[Number]) -> dict[str, Any]:
    return _done_out(driver_changes.undo_planned(request.auth, plan_of(request, plan), entry))
