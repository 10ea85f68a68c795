"""The price list, and the window of the realised price."""

from datetime import datetime
from typing import Any

from ninja import Field, Path, Query, Router, Schema
from pydantic import FiniteFloat

from forecastapp.api.base import InScope, Number, Page, PagedScope, Request, Text, answers, plan_of
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.periods import read_standard_label
from forecastapp.errors import Caution, UserError
from forecastapp.figures import json_ready
from forecastapp.finance.price_list import Kind, ListLine
from forecastapp.judgment.independence import require_sight
from forecastapp.reports.price_window import backtest_windows
from forecastapp.reports.prices import lines_for
from forecastapp.workflows import price_changes

router = Router(tags=["Money"])


class PriceLineIn(InScope):
    """Give one of price, percent and cost."""

    start: Text = Field(examples=["2026-03"])
    price: FiniteFloat | None = None
    percent: FiniteFloat | None = Field(None, description="A change of price: 4 is +4%")
    cost: FiniteFloat | None = None
    replaces: Number | None = Field(None, description="The line that this is an edit of")
    with_volume: bool = Field(False, description="Also save the measured change in volume, as an adjustment")


class PriceLineOut(Schema):
    id: int
    product: str
    market: str
    start: str
    price: float | None = None
    percent: float | None = None
    cost: float | None = None
    series: int = Field(description="How many it acts on")
    remarks: list[str]
    author: str
    made_at: datetime


class PriceChangeOut(Schema):
    message: str = Field(description="What was done, and how the figures move")
    warnings: list[str]
    adjustment: int | None = Field(None, description="That was saved for the change in volume")


class PricePreviewOut(Schema):
    message: str = Field(description="How the figures would move")
    warnings: list[str]
    volume: str = Field(description="What is expected of volume")
    offer: str = Field(description="The adjustment that `with_volume` saves. Empty if there is none.")


class WindowScoreOut(Schema):
    months: int
    error: float = Field(description="In percent of what was invoiced")
    bias: float


class PriceWindowOut(Schema):
    months: int = Field(description="In use")
    winner: int
    scores: list[WindowScoreOut] = Field(description="None without invoiced values, or with too short a history")


class PriceWindowIn(Schema):
    months: int = Field(description="12, or the shorter window that wins the backtest")


def _said(sentences: list[str]) -> dict[str, Any]:
    return {
        "message": " ".join(each for each in sentences if not isinstance(each, Caution)),
        "warnings": [str(each) for each in sentences if isinstance(each, Caution)],
    }


def _line(request: Request, plan: Plan, given: PriceLineIn) -> ListLine:
    require(request.auth, plan, Role.PLANNER, "change prices and costs")
    amounts = [(kind, amount) for kind in Kind.values if (amount := getattr(given, kind)) is not None]
    if len(amounts) != 1:
        raise UserError("Give exactly one of price, percent and cost.")
    return ListLine(*given.nodes(plan), _start(plan, given.start), *amounts[0])


def _start(plan: Plan, text: str) -> int:
    """As in a file, a month in a weekly plan means the week that holds its first day."""
    span, day = read_standard_label(text) or (None, None)
    if day and span == "month" and plan.calendar.is_weekly:
        return plan.calendar.period_of(day)
    return plan.calendar.parse(text)


@router.get("/plans/{plan}/prices", response=answers(Page[PriceLineOut]))
def list_price_lines(request: Request, plan: str, query: Query[PagedScope]) -> dict[str, Any]:
    """Those in force that bear on the product and market, the latest start first."""
    found = plan_of(request, plan)
    selected, catalog = lines_for(request.auth, found, *query.nodes(found)), catalog_of(found)
    items = [
        {
            "id": each.line.id,
            "product": catalog.reference(each.line.product),
            "market": catalog.reference(each.line.market),
            "start": found.calendar.label(each.line.start),
            each.line.kind: each.line.amount,
            "series": each.series,
            "remarks": list(filter(None, (each.warning, each.note))),
            "author": each.author,
            "made_at": each.made_at,
        }
        for each in selected.listed(selected.numbers[query.part].tolist())
    ]
    return {"count": len(selected.numbers), "items": items}


@router.post("/plans/{plan}/prices", response=answers(PriceChangeOut))
def add_a_price_line(request: Request, plan: str, given: PriceLineIn) -> dict[str, Any]:
    """It replaces any with the same scope and start. One that is stored already is left alone."""
    line = _line(request, found := plan_of(request, plan), given)
    outcome = price_changes.enter_line(request.auth, found, line, given.replaces, given.with_volume)
    return _said(outcome.report) | {"adjustment": outcome.adjustment}


@router.post("/plans/{plan}/prices/preview", response=answers(PricePreviewOut))
def preview_a_price_line(request: Request, plan: str, given: PriceLineIn) -> dict[str, Any]:
    """Nothing is saved."""
    line = _line(request, found := plan_of(request, plan), given)
    outcome = price_changes.preview_line(request.auth, found, line, given.replaces, given.with_volume)
    sentences = outcome.sentences if outcome.is_change else outcome.report
    return _said(sentences) | {"volume": outcome.volume, "offer": outcome.offer}


@router.get("/plans/{plan}/prices/window", response=answers(PriceWindowOut))
def read_the_price_window(request: Request, plan: str) -> dict[str, Any]:
    """The months of sales that a realised price is the mean of, and a backtest of each choice."""
    require_sight(request.auth, found := plan_of(request, plan))
    backtest = backtest_windows(found)
    scores = json_ready([score._asdict() for score in backtest.scores])
    return {"months": found.price_months, "winner": backtest.winner, "scores": scores}


@router.post("/plans/{plan}/prices/window", response=answers(PriceChangeOut))
def choose_the_price_window(request: Request, plan: str, given: PriceWindowIn) -> dict[str, Any]:
    return _said(price_changes.choose_window(request.auth, plan_of(request, plan), given.months))


@router.post("/plans/{plan}/prices/{line}/withdrawal", response=answers(PriceChangeOut))
def remove_a_price_line(request: Request, plan: str, line: Path[Number]) -> dict[str, Any]:
    return _said(price_changes.remove_line(request.auth, plan_of(request, plan), line))
