"""Plans, sales and jobs."""

import csv
import io
from datetime import date, datetime
from typing import Any, Literal

from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Path, Query, Router, Schema, Status, UploadedFile
from pydantic import FiniteFloat

from forecastapp.api.base import Number, Page, Paging, Request, Text, answers, plan_of
from forecastapp.catalog.access import role_of
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan
from forecastapp.catalog.plans import create_plan
from forecastapp.engine.judgment.combining import Policy
from forecastapp.exchange.imports import import_file
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import current_sales
from forecastapp.jobs.models import Job
from forecastapp.jobs.running import cancel
from forecastapp.tables.limits import MOST_ROWS
from forecastapp.tables.table import Choices
from forecastapp.workflows import upload as uploads
from forecastapp.workflows.deleting import delete_plan
from forecastapp.workflows.run import start_run

router = Router(tags=["Sales and runs"])


class CycleOut(Schema):
    id: int
    origin: str = Field(description="The last complete period of sales")
    is_open: bool
    revision: int
    released_at: datetime | None
    taken_back_at: datetime | None = Field(description="A release that was taken back is kept, but does not count")


class PlanIn(Schema):
    name: Text
    grain: Literal["", "week", "month", "quarter"] = Field("", description="Needed, unless there is a `calendar`")
    calendar: Literal["", "445", "454", "544", "13"] = ""
    year_start: Text = Field("", description="With a `calendar`: the first day of one fiscal year")
    horizon: int | None = None
    lag: int = 1
    policy: Text = Policy.MATRIX
    own_markets_only: bool = Field(False, description="Members with markets of their own see no others")


class PlanOut(Schema):
    slug: str
    name: str
    grain: str = Field(description="week, month, quarter, or period where the plan has a `calendar`")
    calendar: str | None = Field(description="445, 454, 544 or 13")
    year_start: date | None
    horizon: int
    lag: int
    role: str
    own_markets_only: bool
    own_markets: list[str] = Field(description="Those that this token is kept to. Empty if it sees all.")
    reasons: list[str]
    sales_through: str | None
    cycle: CycleOut | None


class JobOut(Schema):
    id: int
    kind: str
    state: str = Field(description="running, done, failed or cancelled")
    percent_done: int
    message: str


class Sale(Schema):
    sku: Text
    period: Text = Field(description="Or a day", examples=["2026-03"])
    quantity: FiniteFloat
    market: Text = ""
    value: FiniteFloat | None = None
    name: Text = ""
    groups: list[Text] = Field([], max_length=20, description="The product groups above it, from the top")


class SalesIn(Schema):
    rows: list[Sale] = Field(min_length=1, max_length=200_000)
    through: Text = Field("", description="The last complete period")
    replace: bool = Field(False, description="Clear the stored sales that the rows lack, in their periods and markets")


class Summary(Schema):
    message: str


class FileIn(Schema):
    kind: Literal[
        "sales", "forecasts", "products", "markets", "events", "drivers", "orders", "adjustments", "prices", "budget"
    ] = "sales"
    map: list[Text] = Field([], description="Each ROLE=COLUMN")
    keep: list[Text] = Field([], description="Each COLUMN=VALUE: read only the rows with these values")
    returns: list[Text] = Field([], description="Each COLUMN=VALUE: take these rows off, as returns")
    drop: list[Text] = Field([], description="Each COLUMN=VALUE: leave these rows out")
    driver: list[Text] = Field([], description="Each a column to take as a driver, such as a flag beside the sales")
    ignore: list[Text] = Field([], description="Each a column of a drivers file to leave out")
    sheet: Text = ""
    table: Text = Field("", description="Of several on the sheet: its title or number, or all")
    header_row: int = Field(0, ge=0, le=MOST_ROWS)
    signs: Literal["", "turn", "keep"] = ""
    totals: Literal["", "skip", "keep", "only"] = ""
    weeks: Literal["", "start", "end", "day"] = ""
    period_dates: Literal["", "start", "end", "day"] = ""
    calendar: Literal["", "445", "454", "544", "13"] = Field("", description="For a plan's first sales file")
    year_start: Text = ""
    encoding: Text = ""
    decimal: Literal["", "point", "comma"] = ""
    dates: Literal["", "dmy", "mdy", "ymd"] = ""
    through: Text = ""
    partial: Literal["", "skip", "add", "replace"] = ""
    conflicts: Literal["", "keep", "overwrite"] = ""
    unit: Literal["", "units", "value"] = Field("", description="Of a budget whose header does not say")
    replace: bool = False
    rename: bool = False
    reason: Text = ""
    note: Text = ""


class DeletionIn(Schema):
    name: Text = Field(description="The plan's name, to confirm")


def cycle_out(cycle: Cycle) -> dict[str, Any]:
    fields = {name: getattr(cycle, name) for name in CycleOut.model_fields}
    return fields | {"origin": cycle.plan.calendar.label(cycle.origin)}


def _plan_out(request: Request, plan: Plan) -> dict[str, Any]:
    sales, cycle = current_sales(plan), current_cycle(plan)
    through = plan.calendar.label(sales.through) if sales else None
    confined = confinement_of(request.auth, plan)
    return vars(plan) | {
        "own_markets": [confined.catalog.reference(market) for market in confined.markets],
        "calendar": plan.pattern or None,
        "role": role_of(request.auth, plan),
        "sales_through": through,
        "cycle": cycle and cycle_out(cycle),
    }


@router.get("/plans", response=answers(Page[PlanOut]))
def list_plans(request: Request, paging: Query[Paging]) -> dict[str, Any]:
    plans = Plan.objects.filter(members__user=request.auth).order_by("id")
    return {"count": plans.count(), "items": [_plan_out(request, plan) for plan in plans[paging.part]]}


@router.post("/plans", response=answers(PlanOut, 201))
def make_a_plan(request: Request, given: PlanIn) -> Status[dict[str, Any]]:
    """For an administrator of any plan, who becomes this plan's administrator too."""
    return Status(201, _plan_out(request, create_plan(request.auth, **given.dict())))


@router.get("/plans/{plan}", response=answers(PlanOut))
def get_plan(request: Request, plan: str) -> dict[str, Any]:
    return _plan_out(request, plan_of(request, plan, own_markets=True))


@router.post("/plans/{plan}/deletion", response=answers(Summary))
def delete_the_plan(request: Request, plan: str, given: DeletionIn) -> dict[str, str]:
    """With all its data, for good."""
    delete_plan(request.auth, found := plan_of(request, plan), given.name)
    return {"message": f"Deleted {found.name}."}


@router.post("/plans/{plan}/sales", response=answers(Summary))
def send_sales(request: Request, plan: str, sales: SalesIn) -> dict[str, str]:
    """Rows replace the cells that they give, so sending them again changes nothing. Errors count them from 2."""
    found, text = plan_of(request, plan), io.StringIO()
    columns: dict[str, list[Any]] = {name: [getattr(row, name) for row in sales.rows] for name in Sale.model_fields}
    groups = columns.pop("groups")
    columns |= {
        f"product_{level + 1}": ["".join(each[level : level + 1]) for each in groups]
        for level in range(max(map(len, groups)))
    }
    columns = {
        name: cells
        for name, cells in columns.items()
        if Sale.model_fields.get(name, Field()).is_required() or set(cells) - {"", None}
    }
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([columns, *zip(*columns.values(), strict=True)])
    choices = Choices(decimal="point", through=sales.through, replace=sales.replace, as_given=True)
    return {"message": import_file(request.auth, found, text.getvalue().encode(), "the API's rows", "sales", choices)}


@router.post("/plans/{plan}/imports", response=answers(JobOut, 202))
def import_a_file(request: Request, plan: str, file: File[UploadedFile], options: Form[FileIn]) -> Status[Job]:
    """Any file that the application takes. Follow the job to see how it went."""
    found, given = plan_of(request, plan), options.dict()
    kind, mapping = given.pop("kind"), Choices.parse_mapping(given.pop("map"))
    given |= {name: Choices.parse_values(given[name], name) for name in ("keep", "returns", "drop")}
    given["drivers"] = given.pop("driver")
    upload = uploads.receive(request.auth, found, file.name or "file", file.size or 0, file.chunks(uploads.PART_BYTES))
    return Status(202, uploads.import_unseen(upload, kind, Choices(mapping, grain=found.grain, **given)))


@router.post("/plans/{plan}/runs", response=answers(JobOut, 202))
def start_a_run(request: Request, plan: str) -> Status[Job]:
    """Opens or refreshes the cycle. Asking again while it runs gives the same job."""
    return Status(202, start_run(request.auth, plan_of(request, plan)))


@router.get("/plans/{plan}/jobs/{job}", response=answers(JobOut))
def get_job(request: Request, plan: str, job: Path[Number]) -> Job:
    return get_object_or_404(plan_of(request, plan).jobs, id=job)


@router.post("/plans/{plan}/jobs/{job}/cancellation", response=answers(JobOut))
def cancel_a_job(request: Request, plan: str, job: Path[Number]) -> Job:
    cancel(request.auth, get_job(request, plan, job))
    return get_job(request, plan, job)
