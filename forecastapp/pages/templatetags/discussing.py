"""What any page can show of comments, the inbox and the cycle's steps."""

from typing import Any, NamedTuple

from django import template
from django.urls import reverse
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString

from forecastapp.discussion.inbox import Inbox
from forecastapp.discussion.mentions import mentions_in
from forecastapp.discussion.models import Step
from forecastapp.discussion.readers import Reader
from forecastapp.discussion.rounds import Duty, current_round
from forecastapp.discussion.steps import may_tick
from forecastapp.discussion.subjects import Subject
from forecastapp.figures import counted

register = template.Library()

WORK_PAGES: dict[str, tuple[str, str]] = {
    Step.Kind.SALES: ("data", "Import sales"),
    Step.Kind.RUN: ("overview", "Go to Overview"),
    Step.Kind.REVIEW: ("review", "Open the queue"),
    Step.Kind.NUMBERS: ("forecast", "Open the forecast"),
    Step.Kind.DECIDE: ("forecast", "See the proposals"),
    Step.Kind.RELEASE: ("cycle", "Review and release"),
}


class Giver(NamedTuple):
    name: str
    has_answered: bool
    detail: str


def _reader(context: Any) -> Reader:
    """One for the whole page, so that fifty controls ask the database no more than one does."""
    request = context["request"]
    if not hasattr(request, "reader"):
        request.reader = Reader(request.user, context["plan"])
    return request.reader


@register.simple_tag(takes_context=True)
def comments(context: Any, **about: int) -> str:
    """About a `product` in a `market`, with a `period` for one cell; or about a `proposal`, or a `scenario`.

    It is a plain link, so it can stand in any form or table. comments.js opens its thread in a panel.
    """
    reader, subject = _reader(context), Subject(**{name: int(each) for name, each in about.items() if each is not None})
    if not reader.sees(subject):
        return ""
    count = reader.count(subject)
    return format_html(
        '<a class="comments{}" href="{}" data-thread aria-haspopup="dialog">{}</a>',
        " some" if count else "",
        reverse("thread", args=[reader.plan.slug], query=subject.given),
        comments_label(count),
    )


@register.filter
def comments_label(count: int) -> str:
    return counted(count, "comment") if count else "Comment"


@register.filter
def with_mentions(text: str, names: list[str]) -> SafeString:
    parts, end = [], 0
    for mention in mentions_in(text, names):
        if mention.name:
            marked = format_html(
                '{}<b class="mention">{}</b>', text[end : mention.start], text[mention.start : mention.end]
            )
            parts.append(marked)
            end = mention.end
    return SafeString("".join([*parts, escape(text[end:])]))


@register.simple_tag(takes_context=True)
def inbox_count(context: Any) -> int:
    return Inbox(_reader(context)).count()


@register.simple_tag(takes_context=True)
def cycle_duties(context: Any) -> list[Duty]:
    return current_round(context["plan"]).duties if context["plan"].steps.exists() else []


@register.filter
def still_open(duties: list[Duty]) -> list[Duty]:
    return [duty for duty in duties if duty.is_open]


@register.simple_tag(takes_context=True)
def givers(context: Any, duty: Duty) -> list[Giver]:
    """What a colleague has sent is their judgment, so some are told only who has answered."""
    reader, found = _reader(context), []
    for user in duty.owners:
        answer = duty.answers.get(user)
        if user != reader.user and (reader.withheld or reader.confined):
            detail = "answered" if answer else "not yet"
        elif duty.round.changes_by(user):
            detail = "numbers are in" if answer else "started, not finished"
        else:
            detail = "no changes" if answer else "not yet"
        found.append(Giver(user.username, bool(answer), detail))
    return found


@register.inclusion_tag("inbox/step_actions.html", takes_context=True)
def step_actions(context: Any, duty: Duty) -> dict[str, Any]:
    """What this member can do about a step."""
    reader, is_numbers = _reader(context), duty.step.kind == Step.Kind.NUMBERS
    may = may_tick(reader.user, reader.role, duty)
    is_theirs = duty.is_open_for(reader.user)
    return {
        "plan": reader.plan,
        "csrf_token": context.get("csrf_token"),
        "duty": duty,
        "is_numbers": is_numbers,
        "work": WORK_PAGES.get(duty.step.kind) if is_theirs and duty.is_possible else None,
        "may_tick": may and (is_theirs if is_numbers else duty.is_open),
        "may_undo": may and not duty.is_closed and (reader.user in duty.answers if is_numbers else bool(duty.answers)),
    }
