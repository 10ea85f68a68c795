"""The Forecast page."""

from typing import Any

import numpy as np
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from forecastapp.catalog.access import latest_entry
from forecastapp.catalog.members import own_markets, owns_market
from forecastapp.catalog.models import Role
from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.judgment.combining import POLICIES, Stage
from forecastapp.forecasting.new_series import as_series, open_series
from forecastapp.judgment.scenarios.playing import open_scenarios
from forecastapp.judgment.stages import Stages
from forecastapp.pages.common import charts, tree
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.scope import Scope, scope_of
from forecastapp.pages.forecast.chart_annotations import annotations_of
from forecastapp.pages.forecast.children import groupings
from forecastapp.pages.forecast.columns import named_ranges, spans_of
from forecastapp.pages.forecast.decisions import decisions_at
from forecastapp.pages.forecast.draft_form import DraftForm
from forecastapp.pages.forecast.grid import SHOWN_STAGES, SORTS, Grid, View
from forecastapp.workflows.status import status_of


@plan_view(shows_forecast=False, own_markets=True)
def forecast(visit: Visit) -> HttpResponse:
    seen = latest_entry(visit.plan)
    if visit.role == Role.SALES and "market" not in visit.request.GET and not _in_own_market(visit):
        return redirect(visit.url("forecast") + visit.here(market=own_markets(visit.user, visit.plan)[0]))
    scope = scope_of(visit)
    if scope is None:
        return visit.page("forecast/empty.html", status=status_of(visit.plan))
    return visit.page(
        "forecast/page.html",
        classes=_classes(scope),
        form=_draft_form(visit, scope, seen) if visit.can["sales"] and scope.stages.cycle.is_open else None,
        seen=seen,
        sorts=SORTS,
        groupings=groupings(scope),
        shown_stages=SHOWN_STAGES,
        ranges=named_ranges(scope.calendar, scope.periods),
        matrix=[(name, visit.plan.matrix[name]) for name in LIFE_CYCLES],
        policy=POLICIES[visit.plan.policy],
        spans=spans_of(scope.calendar)[1:],
        may_open=not len(scope.rows) and as_series(visit.catalog, scope.product, scope.market) is not None,
        **frame(visit, scope),
        **({} if visit.withheld else decisions_at(visit, scope)),
        **numbers(visit, scope),
    )


def _draft_form(visit: Visit, scope: Scope, seen: int) -> DraftForm:
    """The Scenarios page sends people here to start a scenario, or to add to one."""
    if "scenario" not in visit.request.GET or not visit.can["planner"] or visit.withheld:
        return DraftForm(scope, visit.confined, seen=seen)
    scenario = open_scenarios(visit.plan, visit.confined).filter(id=visit.number("scenario", 0)).first()
    aim = f"To add to “{scenario.name}”" if scenario else "To start a scenario"
    messages.info(
        visit.request, f"{aim}, type a change in the grid or just above it, and keep “Save as scenario” ticked."
    )
    return DraftForm(scope, visit.confined, seen=seen, as_scenario=True, scenario=scenario and scenario.id)


@action(Role.PLANNER, own_markets=True)
def open_a_series(visit: Visit) -> HttpResponse:
    open_series(visit.user, visit.plan, [(visit.node("product"), visit.node("market"))])
    return visit.back("It has a forecast of zero now. Set or add what you expect to sell.")


def frame(visit: Visit, scope: Scope) -> dict[str, Any]:
    """What every tab of the Forecast page shows."""
    catalog, stages = scope.catalog, scope.stages
    return {
        "scope": scope,
        "status": status_of(visit.plan),
        "cycle": stages.cycle,
        "product_path": catalog.path(scope.product),
        "title": catalog.scope_label(scope.product, scope.market),
        "trees": tree.branches(catalog, stages.hierarchy, stages.rows, scope.product, scope.market),
        # Corrections and methods are for whole nodes, so a filtered page offers none.
        "may_refit": visit.can["planner"] and not scope.where,
        "units": stages.rates.units_offered,
    }


def _in_own_market(visit: Visit) -> bool:
    return owns_market(visit.user, visit.plan, visit.node("market"))


def numbers(visit: Visit, scope: Scope, before: Stages | None = None) -> dict[str, Any]:
    """The grid and the chart, which a preview draws again."""
    editable = scope.stages.cycle.is_open and (visit.can["planner"] or (visit.can["sales"] and _in_own_market(visit)))
    view = View(
        by=visit.choice("by", *groupings(scope)),
        span=visit.choice("span", *spans_of(scope.calendar)),
        show=visit.choice("show", *((Stage.JUDGMENT,) if visit.withheld else SHOWN_STAGES)),
        sort=visit.choice("sort", *SORTS),
        search=visit.request.GET.get("q", ""),
        page=visit.number("page", 1),
        running_totals=bool(visit.number("totals", 0)),
        stages=bool(visit.number("stages", 0)) and not visit.withheld,
        in_full=bool(visit.number("full", 0)),
    )
    return {"grid": Grid(scope, view, editable, before), "figure": _chart(scope, view)}


def _chart(scope: Scope, view: View) -> charts.Figure:
    if scope.stages.blind:
        return scope.chart({"last-year": scope.last_year(), Stage.JUDGMENT: scope.total(Stage.JUDGMENT)})
    lines: dict[str, Floats] = {stage: scope.total(stage) for stage in (Stage.SYSTEM, Stage.JUDGMENT, Stage.FINAL)}
    is_asked_for = view.stages or view.show == Stage.JUDGMENT
    if not is_asked_for or np.allclose(lines[Stage.JUDGMENT], lines[Stage.SYSTEM], equal_nan=True):
        del lines[Stage.JUDGMENT]
    if view.stages and "drivers" in scope.stages.layers(scope.rows):
        lines = {Stage.BASELINE: scope.total(Stage.BASELINE), **lines}
    if scope.stages.is_constrained(scope.rows):
        lines[Stage.CONSTRAINED] = scope.total(Stage.CONSTRAINED)
    return charts.with_annotations(scope.chart(lines, scope.band()), annotations_of(scope))


def _classes(scope: Scope) -> dict[str, Any] | None:
    if not scope.is_series or scope.stages.blind:
        return None
    stages, row = scope.stages, scope.rows[0]
    return {
        "life_cycle": LIFE_CYCLES[stages["life_cycle"][row]],
        "variation": VARIATIONS[stages["variation"][row]],
        "weight": 100 * stages["judgment_weight"][row],
    }
