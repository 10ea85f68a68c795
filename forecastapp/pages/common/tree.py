"""The hierarchies at the side of a page: opened along the chosen path, and searchable."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from django.http import HttpResponse

from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.snapshot import Catalog, NodeInfo
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.tables.text import code_key

MOST_SIBLINGS = 40
MOST_MATCHES = 20


@dataclass(frozen=True)
class Branch:
    node: NodeInfo
    chosen: bool
    children: list["Branch"]
    unlisted: int


class Match(NamedTuple):
    node: NodeInfo
    place: str


def branches(
    catalog: Catalog, hierarchy: Hierarchy, rows_of: Callable[[int, int], Ints], product: int, market: int
) -> dict[str, Branch]:
    """Each hierarchy lists only what has series under the node chosen in the other."""
    trees = {"product": _tree(catalog, hierarchy, product, rows_of(catalog.root("product"), market))}
    if catalog.has_markets:
        trees["market"] = _tree(catalog, hierarchy, market, rows_of(product, catalog.root("market")))
    return trees


def _tree(catalog: Catalog, hierarchy: Hierarchy, chosen: int, rows: Ints) -> Branch:
    tree = hierarchy.tree(catalog.nodes[chosen].dimension)
    path = tree.path(chosen) if chosen in tree else [tree.root]

    def branch(node: int) -> Branch:
        children = tree.split(node, rows[tree.under(node)[rows]])[0] if node in path else []
        listed = children[:MOST_SIBLINGS] + [child for child in children[MOST_SIBLINGS:] if child in path]
        return Branch(
            catalog.nodes[node],
            node == chosen,
            [branch(child) for child in listed],
            len(children) - len(listed),
        )

    return branch(tree.root)


def seen_by(whole: Branch, confined: Confinement) -> list[Branch]:
    """The tops of a tree. For a confined member, those of the markets are their own markets, side by side."""
    if not confined or whole.node.dimension != "market":
        return [whole]
    opened, waiting = {}, [whole]
    while waiting:
        branch = waiting.pop()
        opened[branch.node.id] = branch
        waiting += branch.children
    return [opened.get(own) or Branch(confined.catalog.nodes[own], False, [], 0) for own in confined.markets]


@plan_view(shows_forecast=False, own_markets=True)
def search(visit: Visit) -> HttpResponse:
    catalog, words = visit.catalog, code_key(visit.request.GET.get("find", "")).split()
    found = [node for node, text in catalog.search_texts if all(word in text for word in words)] if words else []
    knows = visit.confined.knows
    found = [node for node in found if knows(node.id)]
    matches = [
        Match(
            node,
            " › ".join(step.label for step in catalog.path(node.id)[1:-1] if knows(step.id))
            or node.dimension.capitalize(),
        )
        for node in found[:MOST_MATCHES]
    ]
    return visit.partial(
        "components/tree.html#matches", matches=matches, more=len(found) - len(matches), searched=words
    )
