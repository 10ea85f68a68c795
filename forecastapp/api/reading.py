"""Forecasts, flags, drivers and reports."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from ninja import Field, Query, Router, Schema

from forecastapp.api.base import Filtered, InScope, InUnit, Number, Page, PagedScope, Request, Text, answers, plan_of
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.spans import By
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import UserError
from forecastapp.exchange.drivers.exporting import NOT_GIVEN
from forecastapp.exchange.export_layout import Selection, by_span
from forecastapp.exchange.exports import export
from forecastapp.figures import json_ready
from forecastapp.forecasting.cycles import all_cycles, catalog_at, current_cycle
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.reports.dates import Dates
from forecastapp.reports.record import Question
from forecastapp.reports.summary import accuracy_summary, audit_summary

router = Router(tags=["Forecasts and reports"])
ARRAYS = (
    Stage.BASELINE,
    Stage.SYSTEM,
    Stage.JUDGMENT,
    Stage.COMBINED,
    Stage.FINAL,
    Stage.CONSTRAINED,
    "lower",
    "upper",
)


class PagedSelection(PagedScope, Filtered):
    pass


class ForecastQuery(PagedSelection):
    cycle: Number | None = Field(None, description="Default: the open one, else the last released")
    by: By | None = Field(None, description="Sum the periods; a week is shared by its days. The bounds are then empty.")


class SeriesOut(Schema):
    """Each list has a number for each of the page's periods."""

    sku: str
    market: str
    baseline: list[float]
    system: list[float]
    judgment: list[float]
    combined: list[float]
    final: list[float]
    constrained: list[float] = Field(description="Final, within the supply limits")
    lower: list[float] = Field(description="Of the system forecast's 90% interval")
    upper: list[float]
    life_cycle: str
    variation: str
    method: str
    price: float | None = Field(description="In the first period")
    prices: list[float | None] = Field(description="In each period. Empty where the periods are summed.")
    costs: list[float | None] = Field(description="Likewise, and empty for a member kept to their own markets")


class Forecasts(Page[SeriesOut]):
    cycle: int
    periods: list[str]


class FlagOut(Schema):
    sku: str
    market: str
    flag: str
    at_stake: float
    detail: str


class DriverRow(Schema):
    product: str = Field(description="A SKU or a group; empty for all")
    market: str = Field(description="Empty for all")
    period: str
    values: dict[str, float] = Field(description="By the driver's name. Yes is 1, and no is 0.")


class InDates(Schema):
    first: Text = Field("", alias="from", description="The first period to score")
    last: Text = Field("", alias="to", description="The last period to score")

    def dates(self, plan: Plan) -> Dates:
        return Dates.read(plan.calendar, self.first, self.last)


class AccuracyQuery(InScope, InUnit, InDates, Filtered):
    lag: int | None = Field(None, ge=1, le=260, description="Default: the plan's")
    at_lead_time: bool = Field(False, description="Score each SKU as far ahead as its lead time, in place of a lag")
    against: Literal["sales", "orders"] = "sales"
    level: int | None = Field(None, ge=0, description="Score the totals of product groups; 0 is all products")


@router.get("/plans/{plan}/forecasts", response=answers(Forecasts))
def list_forecasts(request: Request, plan: str, query: Query[ForecastQuery]) -> dict[str, Any]:
    """One item for each series, in an order that never changes."""
    require_sight(request.auth, found := plan_of(request, plan, own_markets=True))
    cycle = all_cycles(found).filter(id=query.cycle).exclude(run=None).first() if query.cycle else current_cycle(found)
    if cycle is None:
        raise UserError(f"{found.name} has no such forecast. Run it first, or leave the cycle out.")
    catalog, stages = catalog_at(cycle), stages_of(cycle)
    confined, (product, market) = confinement_of(request.auth, found), query.listed(found, request.auth)
    rows = stages.attributes.narrowed(stages.rows(product, market or catalog.root("market")), query.filters())
    rows = rows[confined.series[rows]]
    shown = rows[query.part]
    columns = {name: stages[name if stages.has(name) else Stage.FINAL][shown] for name in ARRAYS}
    prices = stages.rates.price[shown]
    columns |= {"price": prices[:, 0], "prices": prices, "costs": stages.rates.cost[shown]}
    if confined:
        columns["costs"] = np.zeros((len(shown), 0))
    periods = [found.calendar.label(period) for period in cycle.periods]
    if query.by:
        amounts: dict[str, np.ndarray] = {name: columns[name] for name in ARRAYS[:-2]}
        periods, summed, days = by_span(found, cycle.periods, amounts, query.by)
        columns |= summed | (
            dict.fromkeys((*ARRAYS[-2:], "prices", "costs"), np.zeros((len(shown), 0))) if days else {}
        )
    columns |= {
        "life_cycle": np.array(LIFE_CYCLES)[stages["life_cycle"][shown]],
        "variation": np.array(VARIATIONS)[stages["variation"][shown]],
        "method": stages["method"][shown].astype(str),
    }
    items = [
        dict(zip(("sku", "market"), map(catalog.reference, catalog.series_nodes(row)), strict=True))
        | {name: values[place].tolist() for name, values in columns.items()}
        for place, row in enumerate(shown)
    ]
    return {"count": len(rows), "cycle": cycle.id, "periods": periods, "items": json_ready(items)}


@router.get("/plans/{plan}/flags", response=answers(Page[FlagOut]))
def list_flags(request: Request, plan: str, query: Query[PagedSelection]) -> dict[str, Any]:
    """The open ones, the most at stake first."""
    found = plan_of(request, plan, own_markets=True)
    [flags] = export(request.auth, found, "flags", Selection(*query.listed(found, request.auth), where=query.filters()))
    return {"count": len(flags), "items": flags[query.part].to_dict("records")}


@router.get("/plans/{plan}/drivers", response=answers(Page[DriverRow]))
def list_drivers(request: Request, plan: str, query: Query[PagedScope]) -> dict[str, Any]:
    """The values in force, as `forecastapp export --what drivers` gives them."""
    found, count, items = plan_of(request, plan), 0, list[dict[str, Any]]()
    selection = Selection(*query.nodes(found))
    for frame in export(request.auth, found, "drivers", selection):
        start = max(query.offset - count, 0)
        items += map(_driver_row, frame[start : start + query.limit - len(items)].to_dict("records"))
        count += len(frame)
    return {"count": count, "items": items}


def _driver_row(row: dict[Any, Any]) -> dict[str, Any]:
    sku, group, market, period = (row.pop(name, "") for name in ("sku", "product", "market", "period"))
    values = {name: value for name, value in row.items() if pd.notna(value) and value != NOT_GIVEN}
    return {"product": sku or group, "market": market, "period": period, "values": values}


@router.get("/plans/{plan}/accuracy", response=answers(dict[str, Any]))
def get_accuracy(request: Request, plan: str, query: Query[AccuracyQuery]) -> Any:
    """As `forecastapp accuracy --json`: under `stages`, the `wape`, `bias` and `cells` of each, and more."""
    require_sight(request.auth, found := plan_of(request, plan, own_markets=True))
    if query.lag and query.at_lead_time:
        raise UserError("Give either lag or at_lead_time, not both.")
    question = Question(
        query.lag or found.lag,
        *(scope := query.nodes(found, request.auth)),
        query.counted_in(),
        where=query.filters(),
        dates=query.dates(found),
        level=query.level,
        at_lead_time=query.at_lead_time,
        against_orders=query.against == "orders",
    )
    summary = accuracy_summary(accuracy(request.auth, found, question))
    summary["findings"] = [*confinement_of(request.auth, found).says_which(scope[1]), *summary["findings"]]
    return json_ready(summary)


@router.get("/plans/{plan}/audit", response=answers(dict[str, Any]))
def get_audit(request: Request, plan: str, query: Query[InDates]) -> Any:
    """As `forecastapp audit --json`: `by_direction`, the WAPE of each of the `policies`, and more."""
    require_sight(request.auth, found := plan_of(request, plan, own_markets=True))
    return json_ready(audit_summary(audit(request.auth, found, query.dates(found))))
