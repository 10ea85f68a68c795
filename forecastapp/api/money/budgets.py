"""Budgets. A version's name goes in the body or the query, not the path."""

from datetime import datetime
from functools import cache
from typing import Any

import numpy as np
from ninja import Field, Query, Router, Schema
from pydantic import FiniteFloat

from forecastapp.api.base import InScope, Number, Page, PagedScope, Request, Text, answers, plan_of
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.spans import FiscalYear, fiscal_year
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Caution, UserError
from forecastapp.figures import json_ready
from forecastapp.finance import budget_changes
from forecastapp.finance.budget_listing import rows_of
from forecastapp.finance.budget_spans import span_named, span_of, years_over
from forecastapp.finance.budget_versions import chosen, extents_of, in_year, lines_of, required, versions_of
from forecastapp.finance.budgets import budget_of
from forecastapp.finance.models import BudgetVersion
from forecastapp.judgment.independence import require_sight
from forecastapp.workflows.budgets import copy_release

router = Router(tags=["Money"])

MOST_LINES = 10_000


class BudgetYearOut(Schema):
    year: int
    counts: bool = Field(description="Whether the outlook for this year is held against this version")
    quantity: float | None
    value: float | None
    problems: list[str] = Field(description="Lines that have come to disagree, or to reach no series")


class BudgetOut(Schema):
    version: str
    changed_by: str
    changed_at: datetime
    years: list[BudgetYearOut]


class BudgetLine(InScope):
    period: Text = Field(description="A period, a quarter or a fiscal year", examples=["2026", "2026-Q1", "2026-03"])
    quantity: FiniteFloat | None = Field(None, description="Null removes it. Default: as it is")
    value: FiniteFloat | None = Field(None, description="Likewise")


class BudgetQuery(PagedScope):
    version: Text = Field("", description="Default: the one that counts")


class BudgetLinesIn(Schema):
    version: Text = Field("", description="A new name makes a new version. Default: the one that counts")
    lines: list[BudgetLine] = Field(min_length=1, max_length=MOST_LINES)
    replace: bool = Field(False, description="Whether these are all of the version's lines for their years")
    scale: bool = Field(False, description="Whether stored lines within these are scaled to fit, where they disagree")


class BudgetCopyIn(Schema):
    year: int = Field(description="A fiscal year")
    version: Text = Field("", description="Default: named for the release")
    cycle: Number | None = Field(None, description="The id of a released cycle. Default: the latest")
    percent: FiniteFloat = Field(0, description="To add to every figure")


class BudgetName(Schema):
    version: Text


class BudgetRemovalIn(BudgetName):
    year: int | None = Field(None, ge=1910, le=2190, description="A fiscal year. Default: all of them")


class BudgetChangeOut(Schema):
    message: str = Field(description="How each year's total moved")
    warnings: list[str]


def _said(sentences: list[str]) -> dict[str, Any]:
    message = " ".join(each for each in sentences if not isinstance(each, Caution)) or budget_changes.UNCHANGED
    return {"message": message, "warnings": [each for each in sentences if isinstance(each, Caution)]}


def _year_out(plan: Plan, version: BudgetVersion, year: FiscalYear) -> dict[str, Any]:
    units, value = (budget_of(plan, version, year, unit) for unit in (Unit.UNITS, Unit.VALUE))
    return {
        "year": year.number,
        "counts": in_year(plan, year)[0] == version,
        "quantity": units and units.total,
        "value": value and value.total,
        "problems": [problem for each in (units, value) if each for problem in each.problems],
    }


@router.get("/plans/{plan}/budgets", response=answers(list[BudgetOut]))
def list_budgets(request: Request, plan: str) -> Any:
    """Each version, with its total for each year."""
    require_sight(request.auth, found := plan_of(request, plan))
    items = []
    for version in versions_of(found):
        years = years_over(found.calendar, [each[:2] for each in extents_of(version)])
        made = {"changed_by": version.made.actor, "changed_at": version.made.at}
        items.append({"version": version.name, **made, "years": [_year_out(found, version, year) for year in years]})
    return json_ready(items)


@router.get("/plans/{plan}/budgets/lines", response=answers(Page[BudgetLine]))
def list_budget_lines(request: Request, plan: str, query: Query[BudgetQuery]) -> dict[str, Any]:
    """As they were given, within the product and market."""
    require_sight(request.auth, found := plan_of(request, plan))
    catalog, versions = catalog_of(found), versions_of(found)
    lines = lines_of(required(versions, query.version) if query.version else chosen(found, versions))
    rows = rows_of(catalog, lines[lines.within(catalog.hierarchy, *query.nodes(found))])
    items = [
        row
        | {name: catalog.reference(row[name]) for name in ("product", "market")}
        | {"period": span_of(found.calendar, row["first"], row["last"]).label}
        for row in rows[query.part].to_dict("records")
    ]
    return {"count": len(rows), "items": json_ready(items)}


@router.post("/plans/{plan}/budgets/lines", response=answers(BudgetChangeOut))
def put_budget_lines(request: Request, plan: str, given: BudgetLinesIn) -> dict[str, Any]:
    """Each takes the place of the line for the same product, market and period, so a request can be sent again."""
    require(request.auth, found := plan_of(request, plan), Role.PLANNER, "change the budget")
    find, rows = cache(catalog_of(found).find), []
    for each in given.lines:
        if not (amounts := each.model_dump(include={"quantity", "value"}, exclude_unset=True)):
            raise UserError(f"A line for {each.period} has no amount. Give a quantity, a value or both.")
        span = span_named(found.calendar, each.period)
        subject = find("product", each.product), find("market", each.market), span.start, span.end
        rows += [(*subject, name == "value", np.nan if amount is None else amount) for name, amount in amounts.items()]
    lines, source = Lines.of(rows), "Sent through the API"
    return _said(
        budget_changes.put_lines(request.auth, found, given.version, lines, source, given.replace, given.scale)
    )


@router.post("/plans/{plan}/budgets/copy", response=answers(BudgetChangeOut))
def copy_a_release(request: Request, plan: str, given: BudgetCopyIn) -> dict[str, Any]:
    """Its sales so far plus its final forecast at its own prices, for each series."""
    found = plan_of(request, plan)
    return _said(copy_release(request.auth, found, given.year, given.version, given.cycle, given.percent))


@router.post("/plans/{plan}/budgets/choice", response=answers(BudgetChangeOut))
def choose_a_budget(request: Request, plan: str, given: BudgetName) -> dict[str, Any]:
    """The version that the outlook is held against. It takes the director role."""
    return _said(budget_changes.choose_version(request.auth, plan_of(request, plan), given.version))


@router.post("/plans/{plan}/budgets/removal", response=answers(BudgetChangeOut))
def remove_a_budget(request: Request, plan: str, given: BudgetRemovalIn) -> dict[str, Any]:
    found = plan_of(request, plan)
    year = fiscal_year(found.calendar, given.year) if given.year else None
    return _said(budget_changes.remove_version(request.auth, found, given.version, year))
