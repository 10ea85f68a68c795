"""Comments: one thread, as a page or in the panel that any page can open, and the list of all."""

from typing import Any
from uuid import uuid4, uuid5

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_vary_headers

from forecastapp.catalog.models import Role
from forecastapp.discussion import comments
from forecastapp.discussion.inbox import mark_read
from forecastapp.discussion.models import Comment
from forecastapp.discussion.readers import Reader, members_of
from forecastapp.discussion.subjects import Subject, subject_of
from forecastapp.judgment.models import Proposal
from forecastapp.judgment.proposals import saved_as
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import GARBLED, ActionForm, whole_number
from forecastapp.pages.inbox.subjects import asked_about, numbers_url
from forecastapp.tables.text import LONGEST_NOTE

PER_PAGE = 30
MOST_BENEATH = 8


class CommentForm(ActionForm):
    text = forms.CharField(error_messages={"required": "Write the comment first."})
    key = forms.UUIDField(error_messages={"required": GARBLED, "invalid": GARBLED})


class RemovalForm(ActionForm):
    comment = whole_number(required=True)


@plan_view(shows_forecast=False, own_markets=True)
def thread(visit: Visit) -> HttpResponse:
    response = _shown(visit)
    patch_vary_headers(response, ["HX-Request"])
    return response


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def post(visit: Visit) -> HttpResponse:
    sent = CommentForm.posted(visit.request).cleaned_data
    key = uuid5(sent["key"], sent["text"])  # other words from the same form are another comment
    return _after_change(visit, posted=comments.post(visit.user, visit.plan, asked_about(visit), sent["text"], key))


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def remove(visit: Visit) -> HttpResponse:
    comments.remove(visit.user, visit.plan, RemovalForm.posted(visit.request).cleaned_data["comment"])
    return _after_change(visit)


@plan_view(shows_forecast=False, own_markets=True)
def listed(visit: Visit) -> HttpResponse:
    reader = Reader(visit.user, visit.plan)
    node = reader.admit(Subject(visit.node("product"), visit.node("market"))) if asked_about(visit).product else None
    page = Paginator(reader.comments_under(node), PER_PAGE).get_page(visit.number("page", 1))
    found = visit.plan.comments.filter(id__in=list(page)).order_by("-id")
    return visit.page(
        "inbox/comments.html",
        page=page,
        listed=_with_subjects(visit, found),
        title=node and node.title(visit.plan, visit.catalog),
        names=[member.username for member in members_of(visit.plan)],
    )


def _after_change(visit: Visit, **context: Any) -> HttpResponse:
    if visit.request.headers.get("HX-Request"):
        return _shown(visit, **context)
    return redirect(visit.url("thread", **asked_about(visit).given))


def _shown(visit: Visit, **context: Any) -> HttpResponse:
    reader = Reader(visit.user, visit.plan)
    subject, members = reader.admit(asked_about(visit)), members_of(visit.plan)
    mark_read(visit.user, visit.plan, subject)  # first, so that nothing is marked which is not shown
    own = list(reader.thread(subject))
    under = reader.comments_under(subject) if subject.is_node else []
    beneath = visit.plan.comments.filter(id__in=under[: len(own) + MOST_BENEATH]).exclude(**subject._asdict())
    proposal = _latest(visit.plan.proposals.get(id=subject.proposal)) if subject.proposal else None
    context |= {
        "subject": subject,
        "title": subject.title(visit.plan, visit.catalog),
        "address": visit.url("thread", **subject.given),
        "post_url": visit.url("post-comment", **subject.given),
        "remove_url": visit.url("remove-comment", **subject.given),
        "numbers_url": numbers_url(visit, subject),
        "proposal": proposal,
        "saved_as": proposal and saved_as(proposal, visit.confined),
        "thread": own,
        "beneath": _with_subjects(visit, beneath.order_by("-id")[:MOST_BENEATH]) if under else [],
        "count": reader.count(subject),
        "names": [member.username for member in members],
        "suggested": [
            each.username for each in members if each != visit.user and Reader(each, visit.plan).reaches(subject)
        ],
        "key": uuid4(),
        "longest": LONGEST_NOTE,
    }
    if visit.request.headers.get("HX-Request"):
        return visit.partial("inbox/thread.html", is_swapped=True, **context)
    return visit.page("inbox/thread_page.html", **context)


def _latest(proposal: Proposal) -> Proposal:
    return _latest(proposal.renewal) if hasattr(proposal, "renewal") else proposal


def _with_subjects(visit: Visit, found: QuerySet[Comment]) -> list[tuple[Comment, str, str]]:
    """Each with its thread's title and address."""
    return [
        (comment, subject.title(visit.plan, visit.catalog), visit.url("thread", **subject.given))
        for comment in found.select_related("author")
        for subject in [subject_of(comment)]
    ]
