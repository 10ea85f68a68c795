"""The controls that narrow a page to a selection."""

from typing import Any

from django import template

register = template.Library()


@register.simple_tag(takes_context=True)
def selection_tools(context: Any) -> str:
    """The filters in force, and the menus that add a filter and save a view."""
    return ""
