"""Saving, opening and deleting views."""

from urllib.parse import urlsplit

from django import forms
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import Resolver404, resolve

from forecastapp.catalog import saved_views
from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.models import Role, SavedView
from forecastapp.catalog.selection import parse_where
from forecastapp.errors import UserError
from forecastapp.forecasting.attributes import BY_ATTRIBUTE, Attributes, attributes_of
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import GARBLED, ActionForm

SECTIONS = ("forecast", "outlook", "review", "accuracy", "audit")
PASSING = ("page", "find")  # no part of a view


class ViewForm(ActionForm):
    name = forms.CharField(required=False)
    address = forms.CharField(max_length=8000, error_messages=dict.fromkeys(("required", "max_length"), GARBLED))
    is_shared = forms.BooleanField(required=False)


def views_seen(views: list[SavedView], confined: Confinement) -> list[SavedView]:
    """A view that names no market is of them all."""

    def is_seen(view: SavedView) -> bool:
        query = QueryDict(view.query)
        market = _node(query, "market") or confined.catalog.root("market")
        return confined.sees(market) and confined.counts_in(query.get("unit", ""))

    return list(filter(is_seen, views))


def what_is_gone(view: SavedView, attributes: Attributes) -> str:
    """Why it can no longer be shown as it was saved, if there is a reason."""
    query, nodes = QueryDict(view.query), attributes.catalog.nodes
    for dimension in ("product", "market"):
        if (node := _node(query, dimension)) and (node not in nodes or nodes[node].state):
            return f"Its {dimension} has been removed from the plan."
    try:
        attributes.checked(parse_where(filter(None, query.getlist("where"))))
        if (by := query.get("by", "")).startswith(BY_ATTRIBUTE):
            attributes.name(by.removeprefix(BY_ATTRIBUTE))
    except UserError as error:
        return str(error)
    return ""


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def save(visit: Visit) -> HttpResponse:
    data = ViewForm.posted(visit.request).cleaned_data
    try:
        address = urlsplit(data["address"])
        resolve(address.path)
    except (ValueError, Resolver404):
        raise UserError(GARBLED) from None
    page, query = address.path.removeprefix(visit.url("overview")), QueryDict(address.query, mutable=True)
    if page.partition("/")[0] not in SECTIONS:
        raise UserError("Only a page of this plan's Forecast, Outlook, Review, Accuracy or Audit can be saved.")
    for name in PASSING:
        query.pop(name, None)
    if visit.confined:  # without a market, colleagues would be shown the whole plan under this name
        query.setdefault("market", str(visit.confined.home))
        visit.confined.require(_node(query, "market") or visit.catalog.root("market"), query.get("unit", ""))
    view = saved_views.save_view(visit.user, visit.plan, data["name"], page, query.urlencode(), data["is_shared"])
    return visit.back(f"Saved the view “{view.name}”, for {'the members of this plan' if view.is_shared else 'you'}.")


@plan_view(shows_forecast=False, own_markets=True)
def open_view(visit: Visit, number: int) -> HttpResponse:
    found = views_seen(list(saved_views.views_for(visit.user, visit.plan).filter(id=number)), visit.confined)
    if not found:
        raise UserError("That view has been deleted, or is not shared with you.")
    view, page = found[0], visit.url("overview") + found[0].page
    if problem := what_is_gone(view, attributes_of(visit.plan)):
        return visit.page("errors/view_gone.html", view=view, problem=problem, address=page)
    return redirect(f"{page}?{view.query}".removesuffix("?"))


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def delete(visit: Visit, number: int) -> HttpResponse:
    message = f"Deleted the view “{saved_views.delete_view(visit.user, visit.plan, number)}”."
    if visit.request.headers.get("Referer", "").endswith(visit.url("view", number)):
        return visit.redirect_to("overview", message)
    return visit.back(message)


def _node(query: QueryDict, dimension: str) -> int | None:
    text = query.get(dimension, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else None
