"""Close the gap: the draft that would reach the budget, and how unusual that would be."""

from typing import Any
from uuid import uuid4

from django import forms
from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.judgment.scenarios.editing import saved_message
from forecastapp.judgment.scenarios.reviewing import describe_lines
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import GARBLED, ActionForm
from forecastapp.pages.outlook.question import asked_for
from forecastapp.pages.outlook.scenarios.comparing import frame
from forecastapp.reports.outlook import close_gap as closing_gap
from forecastapp.reports.outlook import wording
from forecastapp.reports.outlook.against_budget import against_budget
from forecastapp.reports.outlook.cautions import cautions_of
from forecastapp.reports.outlook.unusual import how_unusual
from forecastapp.reports.outlook.year import Outlook
from forecastapp.workflows.status import status_of

QUESTION = ("product", "market", "year", "unit", "budget", "where")
UNREADABLE = dict.fromkeys(("required", "invalid"), GARBLED)


class ClosingForm(ActionForm):
    key = forms.UUIDField(error_messages=UNREADABLE)
    rise_seen = forms.FloatField(error_messages=UNREADABLE)
    name = forms.CharField(required=False)
    reason = forms.CharField(required=False)
    note = forms.CharField(required=False)


@plan_view(own_markets=True)
def close_gap(visit: Visit) -> HttpResponse:
    status = status_of(visit.plan)
    if status.cycle is None:
        return visit.page("outlook/empty.html", status=status)
    outlook = asked_for(visit, filtered=True)
    against = against_budget(outlook)
    return visit.page(
        "outlook/scenarios/gap.html",
        status=status,
        against=against,
        headline=wording.headline(outlook, against),
        cautions=cautions_of(outlook, against),
        **frame(visit, outlook),
        **_draft(visit, outlook),
    )


def _draft(visit: Visit, outlook: Outlook) -> dict[str, Any]:
    try:
        closing = closing_gap.close_gap(outlook)
    except closing_gap.Unreachable as error:
        return {"problem": str(error)}
    return {
        "closing": closing,
        "lines": describe_lines(visit.plan, list(closing.draft.lines)),
        "unusual": how_unusual(closing.against),
        "key": uuid4(),
        "rise_seen": repr(closing.rise),
        "name": closing_gap.suggested_name(outlook),
        "note": closing_gap.suggested_note(closing),
    }


@action(Role.PLANNER, own_markets=True)
def save(visit: Visit) -> HttpResponse:
    step = closing_gap.save_closing(
        visit.user, asked_for(visit, filtered=True), **ClosingForm.posted(visit.request).cleaned_data
    )
    query = {name: value for name, value in visit.request.GET.lists() if name in QUESTION}
    return visit.redirect_to("scenarios", saved_message(step), **query)
