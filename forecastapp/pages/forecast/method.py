"""Why this forecast, and trying or choosing another method."""

from typing import Any

import numpy as np
from django.http import HttpResponse
from django.shortcuts import redirect

from forecastapp.catalog import cache
from forecastapp.catalog.models import Role
from forecastapp.engine.core.arrays import Arrays, Floats
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.statistical.assignment import AUTO, METHOD_LABELS, RIVALS, Assignment, Choice
from forecastapp.engine.statistical.explaining import compare_levels, compare_methods, decompose
from forecastapp.engine.statistical.forecast import learn
from forecastapp.engine.statistical.top_down import forecast_all
from forecastapp.errors import UserError
from forecastapp.forecasting import runs
from forecastapp.forecasting.method_settings import (
    Setting,
    assign,
    choose_method,
    clear_method,
    setting_for,
    settings_of,
)
from forecastapp.pages.common import charts
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.jobs import effect_of
from forecastapp.pages.common.scope import Scope, required_scope, scope_of
from forecastapp.pages.forecast import explanation, noticed
from forecastapp.pages.forecast.method_form import MethodForm, level_names
from forecastapp.pages.forecast.views import frame
from forecastapp.workflows.refit import refitting

# Trials run while the user waits.
MOST_SERIES_TO_TRY = 20_000


@plan_view(own_markets=True)
def method(visit: Visit) -> HttpResponse:
    scope = scope_of(visit)
    if scope is None or not len(scope.rows):
        return redirect(visit.url("forecast") + visit.here())
    setting = setting_for(visit.plan, scope.product, scope.market)
    return visit.page(
        "forecast/method.html",
        **frame(visit, scope),
        **_explanation(visit, scope),
        form=MethodForm(scope, setting=setting),
        set_at=setting and _place(visit, setting),
        set_here=setting and (setting.product, setting.market) == (scope.product, scope.market),
        figure=scope.chart(_lines(scope), scope.band()),
    )


@plan_view(own_markets=True)
def trial(visit: Visit) -> HttpResponse:
    scope = required_scope(visit)
    lines, problem, fell_back = _lines(scope), "", 0
    try:
        setting = MethodForm(scope, visit.request.GET).setting()
        demand, assignment = scope.inputs.demand.take(_triable(scope)), _assignment(visit, scope, setting)
        lessons = learn(demand, len(scope.periods), assignment, known=runs.lessons_of(scope.run))
        result = forecast_all(demand, len(scope.periods), assignment, lessons)
        lines["trial"], fell_back = (result.point * scope.factors).sum(axis=0), int(result.fell_back.sum())
    except UserError as error:
        problem = str(error)
    figure = scope.chart(lines, scope.band())
    return visit.partial("forecast/method.html#trial", scope=scope, figure=figure, problem=problem, fell_back=fell_back)


@plan_view(own_markets=True)
def levels(visit: Visit) -> HttpResponse:
    scope = required_scope(visit)
    setting = MethodForm(scope, visit.request.GET).setting()
    names = level_names(scope)
    options = {level: _assignment(visit, scope, setting._replace(level=level)) for level in names}
    scores = compare_levels(scope.inputs.demand.take(_triable(scope)), options, visit.plan.lag)
    best = min(scores, key=lambda level: scores[level][0], default=None)
    rows = [(names[level], *score, level == best) for level, score in scores.items()]
    return visit.partial("forecast/method.html#levels", rows=rows)


@action(Role.PLANNER, own_markets=True)
def save(visit: Visit) -> HttpResponse:
    scope = required_scope(visit)
    with refitting(visit.user, visit.plan) as refit:
        if "clear" in visit.request.POST:
            clear_method(visit.user, visit.plan, scope.product, scope.market)
        else:
            choose_method(visit.user, visit.plan, MethodForm(scope, visit.request.POST).setting())
        refit.scopes = [(scope.product, scope.market)]
    return visit.back(f"Saved. {effect_of(visit, refit)}")


def _place(visit: Visit, setting: Setting) -> str:
    is_seen = visit.confined.sees(setting.market)
    return visit.catalog.scope_label(setting.product, setting.market) if is_seen else "a wider group of markets"


def _lines(scope: Scope) -> dict[str, Floats]:
    """The interval is around the system forecast, which drivers can put far from the baseline."""
    stages = (Stage.BASELINE, Stage.SYSTEM) if "drivers" in scope.stages.layers(scope.rows) else (Stage.BASELINE,)
    return {stage: scope.total(stage) for stage in stages}


def _triable(scope: Scope) -> np.ndarray:
    if len(scope.rows) > MOST_SERIES_TO_TRY:
        raise UserError(f"Trials are for up to {MOST_SERIES_TO_TRY:,} series. Choose a smaller group, or save and run.")
    return scope.rows


def _assignment(visit: Visit, scope: Scope, setting: Setting) -> Assignment:
    others = [each for each in settings_of(visit.plan) if each[:2] != setting[:2]]
    return assign(visit.plan, [*others, setting]).take(scope.rows)


def _earlier_lessons(visit: Visit, scope: Scope) -> Arrays:
    """From before the periods that the methods are compared on, so that `auto` has not seen them."""
    demand, lag = scope.inputs.demand, visit.plan.lag
    back = min(lag + max(demand.season, 12) - 1, demand.periods - 1)
    return cache.remember(
        ("earlier lessons", scope.run.bundle_id, lag),
        lambda: learn(demand.before(back), lag, Assignment.of(Choice(), len(demand))),
    )


def _explanation(visit: Visit, scope: Scope) -> dict[str, Any]:
    """Of the series, or of the group's total."""
    demand, lessons = scope.demand, runs.lessons_of(scope.run)
    working_days = float(lessons["working_days"][0])
    found: dict[str, Any] = dict(zip(("noticed", "more_noticed"), noticed.lines(scope, working_days), strict=True))
    if demand.length[0] < 3:
        return found | {"sentences": explanation.sentences(scope, None, working_days)}
    parts = decompose(demand, working_days)
    scores = compare_methods(
        demand, {name: Choice(name) for name in (AUTO, *RIVALS)}, visit.plan.lag, _earlier_lessons(visit, scope)
    )
    ranked = sorted(scores, key=lambda name: np.nan_to_num(scores[name][0], nan=np.inf))
    history = range(scope.periods.start - demand.periods, scope.periods.start)
    return found | {
        "sentences": explanation.sentences(scope, parts, working_days),
        "members": explanation.members(scope, parts, lessons),
        "scores": [(name, METHOD_LABELS[name], *scores[name]) for name in ranked],
        "part_charts": charts.parts_charts(scope.calendar, history, demand.values[0], parts),
    }
