"""The Filter menu: each attribute's values, as links that add a filter to the page's address or take it away."""

from collections.abc import Callable
from typing import NamedTuple

from django.http import HttpResponse, QueryDict

from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.selection import Filter, Where
from forecastapp.engine.core.arrays import Ints
from forecastapp.forecasting.attributes import BY_ATTRIBUTE, Attributes, attributes_of
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.tables.text import value_key

MOST_VALUES = 30  # with more, the menu has a search box
MENUS_OWN = ("page", "attribute", "value")


class Choice(NamedTuple):
    label: str
    url: str
    is_chosen: bool


class Menu(NamedTuple):
    attribute: str
    choices: list[Choice]
    more: int  # that are not listed

    @property
    def is_chosen(self) -> bool:
        return any(each.is_chosen for each in self.choices)


def with_filters(query: QueryDict, where: Where) -> str:
    """That query with these filters instead of its own, from its first page."""
    changed = query.copy()
    for name in MENUS_OWN:
        changed.pop(name, None)
    changed.setlist("where", list(map(str, where)))
    return f"?{changed.urlencode()}"


def menu_of(
    attributes: Attributes, confined: Confinement, name: str, query: QueryDict, where: Where, search: str = ""
) -> Menu:
    """`where` is in the plan's own spelling."""
    labels, numbers = attributes.values(name)
    lacking = (numbers[~attributes.catalog.removed] == len(labels) - 1).any() or Filter(name, "") in where
    found = [Filter(name, each) for each in labels if (each or lacking) and value_key(search) in value_key(each)]
    if confined:
        sold_here = attributes.split(name, confined.series.nonzero()[0])[0]
        found = [each for each in found if each.value in sold_here or each in where]
    if len(found) > MOST_VALUES:
        found.sort(key=lambda each: each not in where)

    def choice(value: Filter) -> Choice:
        toggled = tuple(each for each in where if each != value) if value in where else (*where, value)
        return Choice(value.value or f"No {name}", with_filters(query, toggled), value in where)

    return Menu(name, list(map(choice, found[:MOST_VALUES])), max(len(found) - MOST_VALUES, 0))


def groupings(attributes: Attributes) -> dict[str, str]:
    """The values of `by` that group a page by an attribute, and the attribute of each."""
    return {BY_ATTRIBUTE + name: name for name in attributes.names}


def rows_matching(attributes: Attributes, where: Where) -> Callable[[int, int], Ints]:
    """For the tree, so that it lists no group that the filters leave empty."""
    return lambda product, market: attributes.narrowed(attributes.catalog.rows_in_use(product, market), where)


@plan_view(shows_forecast=False, own_markets=True)
def search_values(visit: Visit) -> HttpResponse:
    attributes, query = attributes_of(visit.plan), visit.request.GET
    name, where = attributes.name(query.get("attribute", "")), attributes.checked(visit.where)
    menu = menu_of(attributes, visit.confined, name, query, where, query.get("value", ""))
    return visit.partial("components/selection.html#values", menu=menu)
