"""Previewing, saving and withdrawing adjustments on the Forecast page."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.utils.html import format_html
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh, trigger_client_event

from forecastapp.catalog.access import changing, latest_entry, require
from forecastapp.catalog.models import Role
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import NotAllowed, UserError
from forecastapp.figures import is_missing, percent, quantity
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment import adjustments, cautions, proposals
from forecastapp.judgment.drafts import Draft, Preview
from forecastapp.judgment.impact import final_shift, impact_of, shift_between
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Adjustment, ScenarioStep
from forecastapp.judgment.scenarios import editing
from forecastapp.judgment.scenarios.playing import open_scenarios
from forecastapp.judgment.scenarios.steps import lines_of
from forecastapp.judgment.stages import stages_of
from forecastapp.pages.common.context import Visit, action
from forecastapp.pages.common.forms import SeenForm
from forecastapp.pages.common.scope import Scope, required_scope
from forecastapp.pages.forecast.draft_form import DraftForm
from forecastapp.pages.forecast.in_sight import consequences_for
from forecastapp.pages.forecast.views import numbers
from forecastapp.pages.forecast.weighing_choice import Attempt, choice_for, is_held_by_orders
from forecastapp.reports import coach
from forecastapp.reports.driver_coach import already_held
from forecastapp.reports.outlook.comparison import MOST_COMPARED
from forecastapp.review.consequences import Standing


@action(Role.SALES, shows_forecast=False, own_markets=True)
def preview(visit: Visit) -> HttpResponse:
    latest, scope = latest_entry(visit.plan), required_scope(visit)
    try:
        draft = (form := DraftForm(scope, visit.confined, visit.request.POST)).draft()
        if not draft.lines:
            return visit.partial("forecast/preview.html", scope=scope, **numbers(visit, scope))
        as_scenario = form.cleaned_data["as_scenario"]
        scenario = form.chosen_scenario() if as_scenario else None
        attempt: Attempt = partial(adjustments.preview, visit.user, visit.plan)
        if as_scenario:
            require(visit.user, visit.plan, Role.PLANNER, "save a scenario")
            require_sight(visit.user, visit.plan)
            attempt = partial(editing.preview_step, visit.user, visit.plan, scenario)
        result, is_proposal = _try(visit, draft, attempt)
    except UserError as error:
        return visit.partial("forecast/preview.html", problem=str(error), scope=scope, **numbers(visit, scope))
    return visit.partial(
        "forecast/preview.html",
        scope=scope,
        draft=draft,
        result=result,
        description=adjustments.describe(visit.plan, visit.catalog, result.lines),
        is_filtered=any(line.subset for line in draft.lines),
        is_proposal=is_proposal,
        as_scenario=as_scenario,
        scenario=scenario,
        latest=latest,
        **_consequences(visit, scope, draft, result, None if is_proposal else attempt),
        **numbers(visit, replace(scope, stages=result.after), before=result.before),
    )


def _try(visit: Visit, draft: Draft, attempt: Attempt) -> tuple[Preview, bool]:
    """As it was asked for if this member may do that, and else as a proposal."""
    try:
        return attempt(draft), False
    except NotAllowed:
        return proposals.preview(visit.user, visit.plan, draft), True


def _consequences(visit: Visit, scope: Scope, draft: Draft, result: Preview, attempt: Attempt | None) -> dict[str, Any]:
    """A proposal has no `attempt`, as its author does not choose how it counts."""
    impact = impact_of(result, scope.unit)
    if visit.withheld:
        return {"own_total": impact.stages[Stage.JUDGMENT].after}
    found: dict[str, Any] = {
        "impact": impact,
        "final": final_shift(result, scope.unit),
        "choice": choice_for(draft, result, attempt, scope.unit),
        "is_held_by_orders": is_held_by_orders(result),
        "movers": [(visit.catalog.series_label(row), net) for row, net in impact.movers],
        "held": already_held(result.before, result.lines, draft.reason),
    }
    if not draft.firm or attempt is None:
        found["record"] = coach.like_adjustments(visit.plan, visit.user.username, result, own_only=bool(visit.confined))
        found["noise"] = coach.within_noise(result)
    if attempt is None:
        return found
    unseen = cautions.unseen_changes(visit.plan, result.lines, SeenForm.posted(visit.request).cleaned_data["seen"])
    is_confirmed = bool(unseen) and (draft.seen or 0) >= unseen[-1].id
    told = [(entry.at, cautions.told_to(visit.confined, entry)) for entry in unseen]
    return found | {"outside": cautions.outside_interval(result), "unseen": told, "is_confirmed": is_confirmed}


@action(Role.SALES, shows_forecast=False, own_markets=True)
def save(visit: Visit) -> HttpResponse:
    form, user, plan = DraftForm(required_scope(visit), visit.confined, visit.request.POST), visit.user, visit.plan
    draft = form.draft()
    if form.cleaned_data["as_scenario"]:
        return _save_as_scenario(visit, form, draft)
    try:
        saved = adjustments.adjust(user, plan, draft)
        message = (
            f"Saved. {adjustments.describe(plan, visit.catalog, list(saved.lines.all()))}. {_moved(form.scope, saved)}"
        )
    except NotAllowed:
        sent = proposals.propose(user, plan, draft, form.estimate("low"), form.estimate("high"), visit.unit)
        message = f"Sent to the director. {proposals.describe(sent)}."
    messages.success(visit.request, message)
    return trigger_client_event(HttpResponseClientRefresh(), "draft-saved")


def _moved(scope: Scope, saved: Adjustment) -> str:
    """`scope` is from before it was saved. Nothing moves when the same draft is sent again."""
    after = stages_of(required_open_cycle(saved.plan))
    assert after.replay is not None
    cells = np.zeros(after[Stage.FINAL].shape, dtype=bool)
    for change in filter(None, (after.replay.change(line, saved.firm) for line in saved.lines.all())):
        cells[change.cells] = True
    shift = shift_between(scope.stages, after, cells, scope.unit)
    if not shift.change:
        return ""
    share = f" ({percent(shift.percent, signed=True)})" * (not is_missing(shift.percent))
    return (
        f"As {'a known fact' if saved.firm else 'an estimate'}, it takes the final forecast there from "
        f"{quantity(shift.before)} to {quantity(shift.after)} {scope.unit.suffix(saved.plan.currency)}{share}."
    )


def _save_as_scenario(visit: Visit, form: DraftForm, draft: Draft) -> HttpResponse:
    require(visit.user, visit.plan, Role.PLANNER, "save a scenario")
    require_sight(visit.user, visit.plan)
    with changing(visit.plan):
        scenario = form.chosen_scenario()
        name = scenario.name if scenario else form.cleaned_data["scenario_name"]
        step = editing.save_step(visit.user, visit.plan, name, draft, only_new=scenario is None)
    comparison, message = _comparison_url(visit, step), editing.saved_message(step)
    if "scenario" in visit.request.GET:  # they came from the comparison
        messages.success(visit.request, message)
        return trigger_client_event(HttpResponseClientRedirect(comparison), "draft-saved")
    messages.success(visit.request, format_html('{} <a href="{}">Compare it with the plan</a>', message, comparison))
    return trigger_client_event(HttpResponseClientRefresh(), "draft-saved")


def _comparison_url(visit: Visit, step: ScenarioStep) -> str:
    """For the whole plan, in the year that the step starts in, with its scenario first."""
    year = visit.plan.calendar.fiscal_quarter(min(line.first for line in lines_of(step)))[0]
    others = open_scenarios(visit.plan, visit.confined).exclude(id=step.scenario_id).reverse()[: MOST_COMPARED - 1]
    return visit.url("scenarios", year=year, compare=",".join(str(each.id) for each in (step.scenario, *others)))


@action(Role.PLANNER, own_markets=True)
def withdraw(visit: Visit, adjustment: int) -> HttpResponse:
    with changing(visit.plan):
        standing = Standing.of(visit.plan)
        renewed = adjustments.withdraw(visit.user, visit.plan, adjustment)
        again = [f"The proposal of {renewed.author.username} waits for a decision again."] if renewed else []
        return visit.tell(["The adjustment is withdrawn.", *consequences_for(visit, standing), *again])


class DecisionForm(SeenForm):
    outcome = forms.CharField(required=False)
    comment = forms.CharField(required=False)


@action(Role.SALES, own_markets=True)
def decide(visit: Visit, proposal: int) -> HttpResponse:
    sent = DecisionForm.posted(visit.request).cleaned_data
    with changing(visit.plan):
        standing = Standing.of(visit.plan)
        decision = proposals.decide(visit.user, visit.plan, proposal, **sent)
        return visit.tell([f"The proposal is {decision.outcome}.", *consequences_for(visit, standing)])
