"""The inbox."""

from django import forms
from django.http import HttpResponse
from django.utils import timezone

from forecastapp.catalog.models import Role
from forecastapp.discussion.inbox import Item, Kind, mark_read, waiting_for
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import GARBLED, ActionForm
from forecastapp.pages.inbox.subjects import numbers_url


class ReadForm(ActionForm):
    until = forms.DateTimeField(error_messages={"required": GARBLED, "invalid": GARBLED})


@plan_view(shows_forecast=False, own_markets=True)
def inbox(visit: Visit) -> HttpResponse:
    now, items = timezone.now(), waiting_for(visit.user, visit.plan)
    return visit.page(
        "inbox/inbox.html",
        items=[(item, _address(visit, item)) for item in items],
        now=now.isoformat(),
        has_news=any(item.is_news for item in items),
    )


def _address(visit: Visit, item: Item) -> str:
    """Where it can be dealt with."""
    if item.subject is None:
        return visit.url("forecast")
    if item.kind == Kind.PROPOSAL:
        return numbers_url(visit, item.subject)
    return visit.url("thread", **item.subject.given)


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def read(visit: Visit) -> HttpResponse:
    """What has come in since the page was made stays unread."""
    mark_read(visit.user, visit.plan, until=ReadForm.posted(visit.request).cleaned_data["until"])
    return visit.back()
