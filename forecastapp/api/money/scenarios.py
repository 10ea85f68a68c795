"""Scenarios, and closing the gap to the budget."""

from datetime import datetime
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from ninja import Field, Path, Query, Router, Schema, Status
from pydantic import FiniteFloat

from forecastapp.api.base import Filtered, InScope, InUnit, Number, Page, Paging, Request, Text, answers, plan_of
from forecastapp.api.deciding import Change
from forecastapp.catalog.access import changing, latest_entry, require
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.selection import where_texts
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Conflict
from forecastapp.exchange.exports import Selection, export
from forecastapp.figures import json_ready
from forecastapp.forecasting.attributes import attributes_of
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.drafts import MOST_LINES, Draft, DraftLine
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Scenario, ScenarioStep
from forecastapp.judgment.scenarios import adopting, editing
from forecastapp.judgment.scenarios.playing import named, open_scenarios, scenarios_of, steps_of
from forecastapp.judgment.scenarios.steps import describe_step, lines_of
from forecastapp.reports.outlook.close_gap import close_gap, save_closing
from forecastapp.reports.outlook.comparison import Compared, compare
from forecastapp.reports.outlook.unusual import how_unusual
from forecastapp.reports.outlook.year import Outlook, Question, outlook_of

router = Router(tags=["Money"])


class YearAsked(InScope, Filtered):
    year: int | None = Field(None, ge=1900, le=2200, description="A fiscal year; default: the first one forecast")
    unit: Unit | None = Field(None, description="Of the gap to the budget. Default: value if there are prices")
    budget: Text = Field("", description="A version; default: the one that counts")

    def outlook(self, request: Request, plan: Plan) -> Outlook:
        return outlook_of(
            request.auth,
            plan,
            Question(self.year, *self.nodes(plan, request.auth), self.unit, self.budget, self.filters()),
        )


class ScenariosAsked(YearAsked, Paging):
    pass


class ScenarioForecastAsked(InScope, Filtered, InUnit, Paging):
    pass


class StepIn(Schema):
    key: Text = Field(min_length=1, description="Your own name for this request. Sent again, it makes no second step.")
    name: Text = Field(description="Of an open scenario, or of a new one", examples=["Win the tender"])
    reason: Text = Field(examples=["customer"])
    note: Text = ""
    firm: bool = False
    lines: list[Change] = Field(min_length=1, max_length=MOST_LINES)


class StepSettings(Schema):
    """What is left out stays as it is."""

    firm: bool | None = None
    reason: Text | None = None
    note: Text | None = None


class ScenarioSettings(Schema):
    """What is left out stays as it is."""

    name: Text | None = None
    likelihood: int | None = Field(None, description="In percent, from 1 to 99. Null takes it away.")


class AdoptionIn(Schema):
    seen: Number | None = Field(
        None, description="From the list. If it or its cells have changed since, it is refused."
    )
    note: Text = Field("", description="For the steps that have none")


class ClosingIn(YearAsked):
    key: Text = Field(min_length=1, description="Your own name for this request. Sent again, it saves nothing more.")
    name: Text = Field("", description="Of the new scenario")
    reason: Text = Field(examples=["other"])
    note: Text = ""
    rise: FiniteFloat | None = Field(None, description="From the draft. If that has changed since, it is refused.")


class StepOut(Schema):
    id: int
    author: str
    made_at: datetime
    summary: str
    reason: str
    note: str
    firm: bool
    lines: list[Change]


class ScenarioOut(Schema):
    id: int
    name: str
    author: str
    made_at: datetime
    likelihood: int | None
    state: Scenario.State
    settled_by: str
    settled_at: datetime | None
    outcome: str = Field(description="What adopting it did")
    steps: list[StepOut]


class EffectOut(Schema):
    plan: float | None
    change: float | None
    total: float | None


class ComparedOut(ScenarioOut):
    effects: dict[Unit, EffectOut] = Field(description="On the selection's year, as far as that is sold or forecast")
    share_counted: float | None = Field(description="The percentage of the change that the plan's weights let through")
    gap: float | None
    chance: float | None = Field(description="Of making the budget, only if the scenario comes true")
    warnings: list[str] = Field(description="Steps that no longer count, and series that a unit leaves out")
    obstacles: list[str] = Field(description="Why you cannot adopt it as it is")
    note_needed: str = Field(description="Why adopting it takes a note, if it does")


class ComparisonOut(Page[ComparedOut]):
    seen: int
    year: int
    unit: Unit


class ClosingOut(Schema):
    year: int
    unit: Unit
    budget: float
    gap: float
    rise: float = Field(description="The draft's percentage")
    lines: list[Change] = Field(description="The draft, which is firm")
    remarks: list[str]
    needed: float = Field(description="From the rest of the year")
    growth_needed: float | None = Field(description="In percent, on the same periods a year before")
    past_stretches: int = Field(description="Of the same length")
    times_seen: int | None = Field(description="Those of them that grew as much")
    chance: float | None = Field(description="Of making the budget as the plan stands")
    sentences: list[str]


@router.get("/plans/{plan}/scenarios", response=answers(ComparisonOut))
def list_scenarios(request: Request, plan: str, query: Query[ScenariosAsked]) -> dict[str, Any]:
    """The open ones, each with what it would do to a selection's year. It takes an open cycle."""
    found = plan_of(request, plan, own_markets=True)
    seen, outlook = latest_entry(found), query.outlook(request, found)
    listed = open_scenarios(found, outlook.confined)
    required_open_cycle(found)
    items = [_compared_out(each) for each in compare(request.auth, outlook, list(listed[query.part])).scenarios]
    return {"count": listed.count(), "items": items, "seen": seen, "year": outlook.year.number, "unit": outlook.unit}


@router.get("/plans/{plan}/scenarios/settled", response=answers(Page[ScenarioOut]))
def list_settled_scenarios(request: Request, plan: str, paging: Query[Paging]) -> dict[str, Any]:
    """Those adopted or dropped, the latest first."""
    require_sight(request.auth, found := plan_of(request, plan, own_markets=True))
    listed = (
        scenarios_of(found, confinement_of(request.auth, found))
        .exclude(state=Scenario.State.OPEN)
        .order_by("-settled_at")
    )
    return {"count": listed.count(), "items": list(map(_scenario_out, listed[paging.part]))}


@router.post("/plans/{plan}/scenarios/steps", response=answers(ScenarioOut, 201))
def add_a_step(request: Request, plan: str, given: StepIn) -> Status[dict[str, Any]]:
    """It moves no forecast."""
    require(request.auth, found := plan_of(request, plan, own_markets=True), Role.PLANNER, "save a scenario")
    attributes = attributes_of(found)
    lines = [line.as_draft(attributes, found, request.auth) for line in given.lines]
    draft = Draft(lines, given.reason, given.note, given.firm, _key(request, found, given.key))
    step = editing.save_step(request.auth, found, given.name, draft)
    is_another = named(open_scenarios(found), given.name) not in (None, step.scenario)
    if is_another or _lines_out(found, lines_of(step)) != _lines_out(found, lines):
        raise Conflict(f"That key was used for another step, of “{step.scenario.name}”. Give each its own.")
    return Status(201, _scenario_out(step.scenario))


@router.post("/plans/{plan}/scenarios/steps/{step}/settings", response=answers(ScenarioOut))
def change_a_step(request: Request, plan: str, step: Path[Number], given: StepSettings) -> dict[str, Any]:
    changed = editing.change_step(request.auth, plan_of(request, plan, own_markets=True), step, **given.dict())
    return _scenario_out(changed.scenario)


@router.post("/plans/{plan}/scenarios/steps/{step}/removal", response=answers(dict[str, int]))
def remove_a_step(request: Request, plan: str, step: Path[Number]) -> dict[str, int]:
    editing.remove_step(request.auth, plan_of(request, plan, own_markets=True), step)
    return {"removed": step}


@router.get("/plans/{plan}/scenarios/{scenario}/forecasts", response=answers(Page[dict[str, Any]]))
def list_a_scenarios_forecasts(
    request: Request, plan: str, scenario: Path[Number], query: Query[ScenarioForecastAsked]
) -> dict[str, Any]:
    """The rows of `forecastapp export --what forecast --scenario NAME`."""
    require_sight(request.auth, found := plan_of(request, plan, own_markets=True))
    editing.require_open(wanted := editing.scenario_numbered(found, scenario, confinement_of(request.auth, found)))
    selection = Selection(
        *query.listed(found, request.auth), unit=query.counted_in(), scenario=wanted.name, where=query.filters()
    )
    count, items = 0, list[Any]()
    for frame in export(request.auth, found, "forecast", selection):
        start = max(query.offset - count, 0)
        items += frame[start : start + query.limit - len(items)].to_dict("records")
        count += len(frame)
    return {"count": count, "items": json_ready(items)}


@router.post("/plans/{plan}/scenarios/{scenario}/settings", response=answers(ScenarioOut))
def change_a_scenario(request: Request, plan: str, scenario: Path[Number], given: ScenarioSettings) -> dict[str, Any]:
    """Rename it, or set or clear its likelihood."""
    require(request.auth, found := plan_of(request, plan, own_markets=True), Role.PLANNER, "change a scenario")
    require_sight(request.auth, found)
    with changing(found):
        if given.name is not None:
            editing.rename(request.auth, found, scenario, given.name)
        if "likelihood" in given.model_fields_set:
            editing.set_likelihood(request.auth, found, scenario, given.likelihood)
    return _scenario_out(editing.scenario_numbered(found, scenario, confinement_of(request.auth, found)))


@router.post("/plans/{plan}/scenarios/{scenario}/adoption", response=answers(ScenarioOut))
def adopt_a_scenario(request: Request, plan: str, scenario: Path[Number], given: AdoptionIn) -> dict[str, Any]:
    """Its steps become your adjustments: all of them, or none."""
    return _scenario_out(
        adopting.adopt(request.auth, plan_of(request, plan, own_markets=True), scenario, given.seen, given.note)
    )


@router.post("/plans/{plan}/scenarios/{scenario}/withdrawal", response=answers(ScenarioOut))
def drop_a_scenario(request: Request, plan: str, scenario: Path[Number]) -> dict[str, Any]:
    return _scenario_out(editing.drop(request.auth, plan_of(request, plan, own_markets=True), scenario))


@router.get("/plans/{plan}/close-gap", response=answers(ClosingOut))
def draft_what_closes_the_gap(request: Request, plan: str, query: Query[YearAsked]) -> dict[str, Any]:
    """It is refused, with the reason, where there is no gap or no draft closes it."""
    outlook = query.outlook(request, found := plan_of(request, plan, own_markets=True))
    closing = close_gap(outlook)
    against, unusual = closing.against, how_unusual(closing.against)
    figures = {
        "year": outlook.year.number,
        "unit": outlook.unit,
        "budget": against.budget,
        "gap": against.gap,
        "remarks": closing.remarks,
        "needed": unusual.needed,
        "growth_needed": unusual.growth_needed,
        "past_stretches": len(unusual.past_growth),
        "times_seen": unusual.times_seen if unusual.is_precedent_known else None,
        "chance": against.chance,
        "sentences": unusual.sentences(),
    }
    return json_ready(figures) | {"rise": closing.rise, "lines": _lines_out(found, list(closing.draft.lines))}


@router.post("/plans/{plan}/close-gap", response=answers(ScenarioOut, 201))
def save_what_closes_the_gap(request: Request, plan: str, given: ClosingIn) -> Status[dict[str, Any]]:
    """As a new scenario."""
    require(request.auth, found := plan_of(request, plan, own_markets=True), Role.PLANNER, "save a scenario")
    key, outlook = _key(request, found, f"gap/{given.key}"), given.outlook(request, found)
    step = save_closing(request.auth, outlook, given.name, given.reason, given.note, key, given.rise)
    return Status(201, _scenario_out(step.scenario))


def _key(request: Request, plan: Plan, key: str) -> UUID:
    return uuid5(NAMESPACE_URL, f"{plan.id}/{request.auth.id}/scenario/{key}")


def _lines_out(plan: Plan, lines: list[DraftLine]) -> list[dict[str, Any]]:
    catalog, label = catalog_of(plan), plan.calendar.label
    return [
        {name: getattr(line, name) for name in ("operation", "amount", "unit", "each_period", "lock")}
        | {"product": catalog.reference(line.product), "market": catalog.reference(line.market)}
        | {"first": label(line.first), "last": label(line.last), "in_value": line.unit == Unit.VALUE}
        | {"where": where_texts(line.subset)}
        for line in lines
    ]


def _step_out(plan: Plan, step: ScenarioStep) -> dict[str, Any]:
    summary, lines = describe_step(plan, step), _lines_out(plan, lines_of(step))
    return vars(step) | {"author": step.author_name, "summary": summary, "lines": lines}


def _scenario_out(scenario: Scenario) -> dict[str, Any]:
    steps = [_step_out(scenario.plan, step) for step in steps_of(scenario)]
    return vars(scenario) | {"author": scenario.author_name, "steps": steps}


def _compared_out(compared: Compared) -> dict[str, Any]:
    against, review = compared.against, compared.review
    return _scenario_out(compared.scenario) | json_ready(
        {
            "effects": {unit: each._asdict() | {"total": each.total} for unit, each in compared.effects.items()},
            "share_counted": review.share,
            "gap": against.gap if against else None,
            "chance": against.chance if against else None,
            "warnings": [*compared.problems, *compared.left_out],
            "obstacles": review.obstacles,
            "note_needed": review.note_needed,
        }
    )
