"""What a planner does with entries of the queue. Each takes the chosen entries, and says what it did."""

from collections.abc import Callable
from typing import NamedTuple
from uuid import NAMESPACE_OID, uuid5

from django.db import transaction
from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.errors import UserError
from forecastapp.figures import counted
from forecastapp.forecasting.method_settings import Setting, choose_method
from forecastapp.history.corrections import correct
from forecastapp.judgment.adjustments import adjust
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.pages.common.context import Visit, action
from forecastapp.pages.common.jobs import effect_of
from forecastapp.pages.forecast.draft_form import read_entry
from forecastapp.pages.forecast.history import posted_correction
from forecastapp.pages.review.views import chosen_filter
from forecastapp.review import queue
from forecastapp.workflows.refit import refitting

GARBLED = "That request cannot be read. Reload the page."


class Chosen(NamedTuple):
    scopes: list[tuple[int, int]]
    flags: list[int]


@action(Role.PLANNER)
def act(visit: Visit) -> HttpResponse:
    posted = visit.request.POST
    try:
        entries = [
            [int(number[:15]) for number in entry.split()] for entry in posted.get("entries", "").split(",") if entry
        ]
        chosen = Chosen(
            [(product, market) for product, market, *_ in entries], [flag for each in entries for flag in each[2:]]
        )
        do = ACTIONS[posted.get("action", "")]
    except (ValueError, KeyError):
        raise UserError(GARBLED) from None
    if not chosen.scopes and do is not _accept_all:
        raise UserError("Choose a row first.")
    with transaction.atomic():
        return visit.back(do(visit, chosen))


def _accept(visit: Visit, chosen: Chosen) -> str:
    queue.settle(visit.user, visit.plan, chosen.flags)
    return f"Accepted {_named(visit, chosen)}."


def _accept_all(visit: Visit, chosen: Chosen) -> str:
    entries = queue.queue(visit.plan, chosen_filter(visit))
    if len(entries) != visit.posted("count"):
        raise UserError("The queue has changed since you opened it. Look at it again first.")
    flags = [flag.id for entry in entries for flag in entry.flags]
    return _accept(visit, Chosen([(entry.product, entry.market) for entry in entries], flags))


def _correct(visit: Visit, chosen: Chosen) -> str:
    with refitting(visit.user, visit.plan) as refit:
        queue.settle(visit.user, visit.plan, chosen.flags, "history corrected")
        refit.scopes = [
            correct(visit.user, visit.plan, posted_correction(visit, *each)).scope for each in chosen.scopes
        ]
    return f"Corrected {_named(visit, chosen)}. {effect_of(visit, refit)}"


def _change_method(visit: Visit, chosen: Chosen) -> str:
    with refitting(visit.user, visit.plan) as refit:
        queue.settle(visit.user, visit.plan, chosen.flags, "method changed")
        for scope in chosen.scopes:
            choose_method(visit.user, visit.plan, Setting(*scope, visit.request.POST.get("method", "")))
        refit.scopes = chosen.scopes
    return f"Changed the method of {_named(visit, chosen)}. {effect_of(visit, refit)}"


def _adjust(visit: Visit, chosen: Chosen) -> str:
    posted, first, last = visit.request.POST, visit.posted("first"), visit.posted("last")
    if (entry := read_entry(posted.get("change", ""))) is None:
        raise UserError("Type the change like 1200, +10% or -50.")
    if first is None or last is None or max(first, last) > 10**6 or min(first, last) < 10**3:
        raise UserError(GARBLED)
    lines = [DraftLine(*scope, first, last, *entry, each_period=True) for scope in chosen.scopes]
    key = uuid5(NAMESPACE_OID, f"{posted.get('csrfmiddlewaretoken')} {lines}")  # the same if it is sent again
    adjust(
        visit.user, visit.plan, Draft(lines, posted.get("reason", ""), posted.get("note", ""), "firm" in posted, key)
    )
    queue.settle(visit.user, visit.plan, chosen.flags, "adjusted")
    return f"Adjusted {_named(visit, chosen)}."


def _assign(visit: Visit, chosen: Chosen) -> str:
    queue.assign(visit.user, visit.plan, chosen.scopes, visit.posted("owner"))
    return f"Assigned {_named(visit, chosen)}."


def _comment(visit: Visit, chosen: Chosen) -> str:
    for scope in chosen.scopes:
        queue.comment(visit.user, visit.plan, scope, visit.request.POST.get("text", ""))
    return f"Commented on {_named(visit, chosen)}."


def _snooze(visit: Visit, chosen: Chosen) -> str:
    queue.snooze(visit.user, visit.plan, chosen.scopes, visit.posted("periods") or 0)
    return f"Snoozed {_named(visit, chosen)}."


def _reopen(visit: Visit, chosen: Chosen) -> str:
    queue.reopen(visit.user, visit.plan, chosen.scopes)
    return f"Reopened {_named(visit, chosen)}."


def _named(visit: Visit, chosen: Chosen) -> str:
    if len(chosen.scopes) != 1:
        return counted(len(chosen.scopes), "row")
    visit.catalog.check_scope(*chosen.scopes[0])
    return visit.catalog.scope_label(*chosen.scopes[0])


ACTIONS: dict[str, Callable[[Visit, Chosen], str]] = {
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
