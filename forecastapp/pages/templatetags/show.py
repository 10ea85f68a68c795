"""Filters and tags that every template can use."""

import re
from functools import cache
from importlib.metadata import version
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html, json_script
from django.utils.safestring import SafeString

from forecastapp import figures
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS
from forecastapp.history.drivers import has_drivers
from forecastapp.pages.common.glossary import GLOSSARY
from forecastapp.pages.common.tree import seen_by

register = template.Library()

register.filter("quantity", figures.quantity)
register.filter("percent", figures.percent)
register.filter("decimal", figures.decimal)
register.filter("counted", lambda count, nouns: figures.counted(count, *nouns.split(",")))
register.filter("signed", lambda value: figures.quantity(value, signed=True))
register.filter("signed_percent", lambda value: figures.percent(value, signed=True))
register.filter("signed_decimal", lambda value: figures.decimal(value, signed=True))
register.filter("without_options", lambda message: re.sub(r" \(--[^)]*\)", "", message))
register.filter("amount", figures.amount)
register.filter("after_equals", lambda pair: pair.partition("=")[2])
register.filter("seen_by", seen_by)
register.filter("has_drivers", has_drivers)
register.filter("unit_label", lambda unit, plan: Unit(unit).label(plan.currency))
register.filter("unit_suffix", lambda unit, plan: Unit(unit).suffix(plan.currency))
register.filter("compact", figures.compact)
register.filter("signed_compact", lambda value: figures.compact(value, signed=True))
register.filter("is_missing", figures.is_missing)
register.filter("period", lambda period, plan: plan.calendar.title(period))


@register.simple_tag
@cache
def plotly_file() -> str:
    return f"plotly-{version('plotly')}.min.js"


@register.simple_tag(takes_context=True)
def plan_url(context: Any, name: str, *args: Any, **query: Any) -> str:
    query = {key: value for key, value in query.items() if value not in (None, "")}
    return reverse(name, args=[context["plan"].slug, *args], query=query)


@register.simple_tag
def explain(term: str) -> SafeString:
    """A button that opens the term's plain-words explanation."""
    return format_html(
        '<button type="button" class="explain" popovertarget="about-{}" aria-label="Explain: {}">?</button>',
        term,
        GLOSSARY[term].title,
    )


@register.inclusion_tag("components/glossary.html")
def glossary() -> dict[str, Any]:
    return {"terms": GLOSSARY}


@register.simple_tag
def chart(figure: dict[str, Any], description: str, name: str = "") -> SafeString:
    return format_html(
        '<div class="chart {}" role="img" aria-label="{}">{}</div>', name, description, json_script(figure)
    )


@register.simple_tag
def stage(name: str, label: str = "") -> SafeString:
    """A stage's name beside its colour."""
    colour, title = ("layer", LAYERS[name]) if name in LAYERS else (name, name.capitalize())
    return format_html('<span class="stage stage-{}">{}</span>', colour, label or title)


@register.simple_tag
def number_marks() -> str:
    """As Plotly takes them: the decimal mark, then the thousands mark."""
    return figures.marks.get()[::-1]


@register.simple_tag
def number_formats() -> list[str]:
    return list(figures.NUMBER_FORMATS)


@register.simple_tag(takes_context=True)
def tab(context: Any, name: str, label: str, keep_query: bool = False) -> SafeString:
    """A link to one of several sibling pages."""
    request = context["request"]
    query = request.GET.copy() if keep_query else {}
    query.pop("page", None)
    current = SafeString(' aria-current="true"') if request.resolver_match.url_name == name else ""
    return format_html('<a href="{}"{}>{}</a>', reverse(name, args=[context["plan"].slug], query=query), current, label)


@register.simple_tag(takes_context=True)
def outlook_tab(context: Any, name: str, label: str) -> SafeString:
    """The selection, year and unit go along, and what is one tab's own does not. Filters go where they can apply."""
    request = context["request"]
    query = {key: request.GET[key] for key in ("product", "market", "year", "unit", "budget") if key in request.GET}
    if name in ("outlook", "scenarios"):
        query["where"] = request.GET.getlist("where")
    current = SafeString(' aria-current="true"') if request.resolver_match.url_name == name else ""
    return format_html('<a href="{}"{}>{}</a>', reverse(name, args=[context["plan"].slug], query=query), current, label)
