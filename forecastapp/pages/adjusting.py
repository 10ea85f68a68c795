"""Previewing, saving and withdrawing adjustments on the Forecast page."""

from dataclasses import replace

from django.contrib import messages
from django.http import HttpResponse
from django_htmx.http import HttpResponseClientRefresh, trigger_client_event

from forecastapp.catalog.models import Role
from forecastapp.errors import NotAllowed, UserError
from forecastapp.judgment import adjustments, drafts
from forecastapp.judgment.impact import impact_of
from forecastapp.pages.forecast import numbers, required_scope
from forecastapp.pages.panel import AdjustForm
from forecastapp.pages.visit import Visit, action


@action(Role.PLANNER)
def preview(visit: Visit) -> HttpResponse:
    scope = required_scope(visit)
    try:
        draft = AdjustForm(scope, visit.request.POST).draft()
        if not draft.lines:
            return visit.partial("forecast/preview.html", scope=scope, **numbers(visit, scope))
        result = drafts.preview(visit.user, visit.plan, draft)
    except NotAllowed:
        raise
    except UserError as error:
        return visit.partial("forecast/preview.html", problem=str(error), scope=scope, **numbers(visit, scope))
    return visit.partial(
        "forecast/preview.html",
        impact=impact_of(result, scope.in_value),
        draft=draft,
        scope=scope,
        **numbers(visit, replace(scope, stages=result.after), before=result.before),
    )


@action(Role.PLANNER)
def save(visit: Visit) -> HttpResponse:
    draft = AdjustForm(required_scope(visit), visit.request.POST).draft()
    saved = adjustments.adjust(visit.user, visit.plan, draft)
    description = adjustments.describe(visit.plan, visit.catalog, list(saved.lines.all()))
    messages.success(visit.request, f"Saved. {description}.")
    return trigger_client_event(HttpResponseClientRefresh(), "draft-saved")


@action(Role.PLANNER)
def withdraw(visit: Visit, adjustment: int) -> HttpResponse:
    adjustments.withdraw(visit.user, visit.plan, adjustment)
    return visit.back("The adjustment is withdrawn.")
