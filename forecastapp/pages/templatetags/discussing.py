"""The comments that any page can show."""

from typing import Any

from django import template

register = template.Library()


@register.simple_tag(takes_context=True)
def comments(context: Any, **about: int) -> str:
    """About a `product` in a `market`, with a `period` for one cell; or about a `proposal`, or a `scenario`."""
    return ""
