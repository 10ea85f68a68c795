"""The controls that narrow a page to a selection, and the links that take it along."""

from typing import Any

from django import template
from django.urls import reverse

from forecastapp.catalog.saved_views import views_for
from forecastapp.catalog.selection import parse_where, values_by_attribute, where_label
from forecastapp.engine.core.units import Unit
from forecastapp.forecasting.attributes import attributes_of
from forecastapp.pages.common.filters import menu_of, with_filters
from forecastapp.pages.common.saved_views import views_seen, what_is_gone

register = template.Library()

FILTERED_SECTIONS = ("forecast", "outlook", "review", "accuracy")


@register.inclusion_tag("components/selection.html", takes_context=True)
def selection_tools(context: Any, filters: bool = True) -> dict[str, Any]:
    """The filters in force, and the menus that add a filter and save a view. Only the views, without `filters`."""
    request, plan = context["request"], context["plan"]
    attributes, query = attributes_of(plan), request.GET
    where = attributes.checked(parse_where(filter(None, query.getlist("where")))) if filters else ()
    chips = [
        (
            where_label(tuple(each for each in where if each.attribute == name)),
            with_filters(query, tuple(each for each in where if each.attribute != name)),
        )
        for name in values_by_attribute(where)
    ]
    views = views_seen(list(views_for(request.user, plan)), context["confined"])
    return {
        "request": request,
        "plan": plan,
        "can": context["can"],
        "chips": chips,
        "menus": [menu_of(attributes, context["confined"], name, query, where) for name in attributes.names if filters],
        "has_own_attributes": bool(attributes.of_skus),
        "views": [(view, what_is_gone(view, attributes)) for view in views],
    }


@register.simple_tag(takes_context=True)
def section_url(context: Any, name: str, first_tab: str = "") -> str:
    """The selection and unit go along to another section that can show them. Its own link leads back to the top."""
    query, section = context["request"].GET, context.get("section")
    is_carried = name in FILTERED_SECTIONS and section in FILTERED_SECTIONS and not context.get("is_refused")
    carried = ("where",) if name == section else ("product", "market", "unit", "where")
    kept = {key: query.getlist(key) for key in carried if is_carried and key in query}
    if is_carried and section == "outlook" != name and context.get("unit") == Unit.VALUE:
        kept["unit"] = [Unit.VALUE]  # its own default, which the address does not hold
    return reverse(first_tab or name, args=[context["plan"].slug], query=kept)


@register.filter
def where_texts(request: Any) -> list[str]:
    """For a link that keeps the page's filters: `{% plan_url 'forecast' where=request|where_texts %}`."""
    return request.GET.getlist("where")
