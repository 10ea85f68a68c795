"""Accuracy › Last period: the largest misses, and the notes on their causes."""

from dataclasses import replace
from typing import NamedTuple
from uuid import NAMESPACE_OID, uuid5

from django import forms
from django.http import HttpResponse
from django.http.response import HttpResponseBase

from forecastapp.catalog.access import changing
from forecastapp.catalog.models import Role
from forecastapp.discussion import comments
from forecastapp.discussion.mentions import mentions_in
from forecastapp.discussion.readers import members_of
from forecastapp.discussion.subjects import Subject
from forecastapp.errors import Caution
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import ActionForm, whole_number
from forecastapp.pages.common.listing import Column, Listing, report_page, text
from forecastapp.pages.reports.accuracy_frame import about, asked_for, frame
from forecastapp.pages.reports.dates import options
from forecastapp.reports import last_period as reports
from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.behind_misses import Behind, Clue
from forecastapp.review.causes import note_cause, remove_cause
from forecastapp.review.models import Cause

MOST_EARLIER_NOTES = 3


class Row(NamedTuple):
    label: str
    miss: reports.Miss
    clues: list[Clue]
    causes: list[Cause]
    earlier: list[Cause]


@plan_view(shows_forecast=False, own_markets=True)
def last_period(visit: Visit) -> HttpResponseBase:
    calendar, chosen = visit.plan.calendar, visit.request.GET.get("period")
    period = calendar.parse(chosen) if chosen else None
    report = _report(visit, period)
    record = report.record
    shown = record.periods[0] if record.periods else period
    context = frame(visit, Accuracy(record)) | {
        "date_menus": {"period": options(calendar, record.past.scorable, shown)} if shown is not None else {},
    }
    if not record.periods:
        return visit.page("reports/accuracy/frame.html", **context)
    rows, left_out = _rows(visit, report), report.left_out
    is_behind = period is None and record.sales is not None and report.period < record.sales.through
    return report_page(
        visit,
        "reports/accuracy/last_period.html",
        {"misses": _listing(rows)},
        about(visit, record),
        last=report,
        rows=rows,
        others=[(visit.catalog.scope_label(each.product_id, each.market_id), each) for each in report.other_causes],
        is_behind=is_behind,
        **context | {"left_out": left_out and left_out.sentence(visit.catalog)},
    )


def _report(visit: Visit, period: int | None) -> reports.LastPeriod:
    """In money unless a unit is chosen, and at lag 1 while no forecast has met its sales at the plan's own lag."""
    question, query = asked_for(visit), visit.request.GET
    report = reports.last_period(visit.user, visit.plan, question, period, "unit" not in query)
    if not report.record.past.scorable and question.lag > 1 and "lag" not in query:
        return reports.last_period(visit.user, visit.plan, replace(question, lag=1), period, "unit" not in query)
    return report


def _rows(visit: Visit, report: reports.LastPeriod) -> list[Row]:
    behind = Behind(report.record, visit.user.username, visit.confined, with_notes=not visit.withheld)
    rows = []
    for miss in report.misses:
        causes = report.causes.get((miss.product, miss.market), [])
        own = [each for each in causes if each.period == report.period]
        earlier = [each for each in causes if each.period < report.period][-MOST_EARLIER_NOTES:]
        rows.append(Row(visit.catalog.series_label(miss.row), miss, behind.clues(miss), own, earlier))
    return rows


def _listing(rows: list[Row]) -> Listing:
    """Only for downloading: the page's table has forms in it."""
    columns = [text("Series"), *map(Column, ("Said", "Sold", "Miss", "Units said", "Units sold"))]
    cells = [
        (
            *(label, miss.said, miss.sold, miss.amount, miss.units_said, miss.units_sold),
            " ".join(map(str, clues)),
            " ".join(f"{each.author}: {each.text}" for each in causes),
        )
        for label, miss, clues, causes, _ in rows
    ]
    return Listing("The largest misses", [*columns, text("Behind it"), text("Cause")], cells)


class CauseForm(ActionForm):
    product = whole_number(required=True)
    market = whole_number(required=True)
    period = whole_number(required=True, least=-(10**6), most=10**6)
    text = forms.CharField(error_messages={"required": "Write the cause first."})


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def note(visit: Visit) -> HttpResponse:
    given = CauseForm.posted(visit.request).cleaned_data
    series, said = (given["product"], given["market"]), ["The cause is noted, and your colleagues can see it."]
    with changing(visit.plan):
        note_cause(visit.user, visit.plan, series, given["period"], given["text"])
        return visit.tell([*said, *_pass_on(visit, Subject(*series, given["period"]), given["text"])])


def _pass_on(visit: Visit, cell: Subject, note: str) -> list[str]:
    """A note that mentions someone is also a comment on its cell, so that it reaches them and can be answered."""
    if not any(mentions_in(note, [member.username for member in members_of(visit.plan)])):
        return []
    key = uuid5(NAMESPACE_OID, repr((visit.user.id, cell, note)))  # the same for a double click
    posted = comments.post(visit.user, visit.plan, cell, note, key)
    told = [f"It also went to the inbox of {', '.join(posted.told)}, as a comment."] if posted.told else []
    return [*told, *map(Caution, posted.warnings)]


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def remove(visit: Visit, number: int) -> HttpResponse:
    remove_cause(visit.user, visit.plan, number)
    return visit.back("The note is removed.")
