"""What a planner does with entries of the queue. Each takes the chosen entries, and says what it did."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.errors import UserError
from forecastapp.figures import counted
from forecastapp.forecasting.method_settings import Setting, choose_method
from forecastapp.history.corrections import correct
from forecastapp.judgment.adjustments import adjust
from forecastapp.pages.common.context import Visit, action
from forecastapp.pages.common.forms import GARBLED
from forecastapp.pages.common.jobs import effect_of
from forecastapp.pages.forecast.history_forms import CorrectionForm
from forecastapp.pages.review.forms import AdjustForm, ChosenRows, QueueForm
from forecastapp.pages.review.views import chosen_filter
from forecastapp.review import queue
from forecastapp.workflows.refit import refitting


@action(Role.PLANNER, own_markets=True)
def act(visit: Visit) -> HttpResponse:
    sent = QueueForm.posted(visit.request).cleaned_data
    if (do := ACTIONS.get(sent["action"])) is None:
        raise UserError(GARBLED)
    if not sent["entries"].scopes and do is not _accept_all:
        raise UserError("Choose a row first.")
    for scope in sent["entries"].scopes:
        visit.confined.require_scope(*scope)
    with transaction.atomic():
        return visit.back(do(visit, sent["entries"], sent))


def _accept(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    queue.settle(visit.user, visit.plan, chosen.flags)
    return f"Accepted {_named(visit, chosen)}."


def _accept_all(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    entries = queue.queue(visit.plan, chosen_filter(visit))
    if len(entries) != sent["count"]:
        raise UserError("The queue has changed since you opened it. Look at it again first.")
    flags = [flag.id for entry in entries for flag in entry.flags]
    return _accept(visit, ChosenRows([(entry.product, entry.market) for entry in entries], flags), sent)


def _correct(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    form = CorrectionForm.posted(visit.request)
    with refitting(visit.user, visit.plan) as refit:
        queue.settle(visit.user, visit.plan, chosen.flags, "history corrected")
        refit.scopes = [correct(visit.user, visit.plan, form.correction(*each)).scope for each in chosen.scopes]
    return f"Corrected {_named(visit, chosen)}. {effect_of(visit, refit)}"


def _change_method(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    with refitting(visit.user, visit.plan) as refit:
        queue.settle(visit.user, visit.plan, chosen.flags, "method changed")
        for scope in chosen.scopes:
            choose_method(visit.user, visit.plan, Setting(*scope, sent["method"]))
        refit.scopes = chosen.scopes
    return f"Changed the method of {_named(visit, chosen)}. {effect_of(visit, refit)}"


def _adjust(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    adjust(visit.user, visit.plan, AdjustForm.posted(visit.request).draft(chosen.scopes))
    queue.settle(visit.user, visit.plan, chosen.flags, "adjusted")
    return f"Adjusted {_named(visit, chosen)}."


def _assign(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    queue.assign(visit.user, visit.plan, chosen.scopes, sent["owner"])
    return f"Assigned {_named(visit, chosen)}."


def _comment(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    for scope in chosen.scopes:
        queue.comment(visit.user, visit.plan, scope, sent["text"])
    return f"Commented on {_named(visit, chosen)}."


def _snooze(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    queue.snooze(visit.user, visit.plan, chosen.scopes, sent["periods"] or 0)
    return f"Snoozed {_named(visit, chosen)}."


def _reopen(visit: Visit, chosen: ChosenRows, sent: dict[str, Any]) -> str:
    queue.reopen(visit.user, visit.plan, chosen.scopes)
    return f"Reopened {_named(visit, chosen)}."


def _named(visit: Visit, chosen: ChosenRows) -> str:
    if len(chosen.scopes) != 1:
        return counted(len(chosen.scopes), "row")
    visit.catalog.check_scope(*chosen.scopes[0])
    return visit.catalog.scope_label(*chosen.scopes[0])


ACTIONS: dict[str, Callable[[Visit, ChosenRows, dict[str, Any]], str]] = {
    "accept": _accept,
    "accept-all": _accept_all,
    "correct": _correct,
    "method": _change_method,
    "adjust": _adjust,
    "assign": _assign,
    "comment": _comment,
    "snooze": _snooze,
    "reopen": _reopen,
}
