"""What a selection is divided into: the products or markets under it, or an attribute's values."""

from typing import NamedTuple

from forecastapp.catalog.selection import Filter, Selection
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.forecasting.attributes import BY_ATTRIBUTE
from forecastapp.pages.common.scope import Scope


class Child(NamedTuple):
    label: str
    selection: Selection


def groupings(scope: Scope) -> dict[str, str]:
    """Each value of `by` that the selection offers, with its name. The first is the default."""
    found = {} if scope.at_sku else {"product": "product"}
    if scope.catalog.has_markets or scope.at_sku:
        found["market"] = "market"
    return found | {BY_ATTRIBUTE + name: name for name in scope.stages.attributes.names if not scope.at_sku}


def split(scope: Scope, by: str, hierarchy: Hierarchy, rows: Ints) -> tuple[list[Child], Ints]:
    """The children that hold any of the rows, and for each row its child's number among them."""
    product, market, where = scope.product, scope.market, scope.where
    if by.startswith(BY_ATTRIBUTE):
        name = by.removeprefix(BY_ATTRIBUTE)
        values, place = scope.stages.attributes.split(name, rows)
        others = tuple(each for each in where if each.attribute != name)
        return [
            Child(value or f"No {name}", Selection(product, market, (*others, Filter(name, value)))) for value in values
        ], place
    nodes, place = hierarchy.tree(by).split(scope.node(by), rows)
    if by == "market" and not scope.catalog.has_markets:
        nodes = []
    known = scope.catalog.nodes
    return [
        Child(known[node].label, Selection(*((node, market) if by == "product" else (product, node)), where))
        for node in nodes
    ], place
