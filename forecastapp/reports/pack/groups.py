"""Choosing the groups that a table shows."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, zero_filled
from forecastapp.reports.outlook.year import Outlook

MOST_GROUPS = 11


def branching(outlook: Outlook, dimension: str) -> int | None:
    """The highest node with several children. A plan whose products all lie in one group is divided below that."""
    tree, node = outlook.catalog.hierarchy.tree(dimension), outlook.catalog.root(dimension)
    while not outlook.catalog.nodes[node].is_leaf:
        children, _ = tree.split(node, outlook.rows)
        if len(children) != 1:
            return node if children else None
        node = children[0]
    return None


def largest_and_rest(sizes: Floats) -> tuple[Ints, Ints]:
    """The places of those to show, from the lowest to the highest, and of those to sum in one row."""
    order = np.argsort(-np.abs(zero_filled(sizes)), kind="stable")
    count = MOST_GROUPS if len(order) <= MOST_GROUPS else MOST_GROUPS - 1
    return order[:count][np.argsort(sizes[order[:count]], kind="stable")], order[count:]
