"""Which series lie under which node."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Arrays, Bools, Ints

NO_PARENT = 0


class Tree:
    """One hierarchy. Children keep the order that they have in `nodes`."""

    def __init__(self, nodes: Ints, parents: Ints, leaves: Ints) -> None:
        """`nodes` and `parents` are node ids; `leaves` holds the leaf of each series."""
        self.nodes, self.parents, self.leaves = nodes, parents, leaves
        self.root = int(nodes[parents == NO_PARENT][0])
        self._places = {node: place for place, node in enumerate(nodes.tolist())}
        index = pd.Index(nodes)
        above = index.get_indexer(pd.Index(parents))
        upward = [np.arange(len(nodes))]
        while (upward[-1] >= 0).any():
            upward.append(np.where(upward[-1] >= 0, above[upward[-1]], -1))
        self._depth = (np.array(upward) >= 0).sum(axis=0) - 1
        # (depths, nodes): the place of each node's ancestor at each depth, and -1 below the node itself.
        steps_up = self._depth - np.arange(len(upward))[:, None]
        self._lineage = np.take_along_axis(np.array(upward), np.maximum(steps_up, -1), axis=0).astype(np.int32)
        self._leaf_places = index.get_indexer(pd.Index(leaves))
        self._series_lineage = np.ascontiguousarray(self._lineage[:, self._leaf_places])

    def __contains__(self, node: int) -> bool:
        return node in self._places

    @property
    def nbytes(self) -> int:
        return 3 * self._lineage.nbytes + 2 * self._series_lineage.nbytes

    def under(self, node: int) -> Bools:
        """For each series, whether it lies under `node`."""
        if node not in self:
            return np.zeros(len(self.leaves), dtype=bool)
        place = self._places[node]
        return self._series_lineage[self._depth[place]] == place

    def contains(self, node: int, other: int) -> bool:
        """Whether `other` is `node` or lies under it."""
        if node not in self or other not in self:
            return False
        place = self._places[node]
        return bool(self._lineage[self._depth[place], self._places[other]] == place)

    def overlaps(self, node: int, other: int) -> bool:
        return self.contains(node, other) or self.contains(other, node)

    def path(self, node: int) -> list[int]:
        """From the root down to `node`."""
        places = self._lineage[:, self._places[node]]
        return self.nodes[places[places >= 0]].tolist()

    def depths(self, nodes: Ints) -> Ints:
        """The root is at 0, and a node of another tree at -1."""
        return np.append(self._depth, -1)[pd.Index(self.nodes).get_indexer(pd.Index(nodes))]

    def split(self, node: int, rows: Ints) -> tuple[list[int], Ints]:
        """The children of `node` that hold any of `rows`, and for each row its child's number among them."""
        if node not in self:
            return [], np.zeros(len(rows), dtype=int)
        places, number = np.unique(self._series_lineage[self._depth[self._places[node]] + 1, rows], return_inverse=True)
        return self.nodes[places[places >= 0]].tolist(), number

    def ancestors(self, depth: int) -> Ints:
        """For each series, the node above it at that depth, or its leaf if that lies higher. The root is at 0."""
        places = self._series_lineage[min(depth, len(self._lineage) - 1)]
        return np.where(places >= 0, self.nodes[places], self.leaves)

    @property
    def leaf_parents(self) -> Ints:
        """For each series, the group directly above its leaf."""
        return self.parents[self._leaf_places]


@dataclass(frozen=True)
class Hierarchy:
    products: Tree
    markets: Tree

    @property
    def nbytes(self) -> int:
        return self.products.nbytes + self.markets.nbytes

    def tree(self, dimension: str) -> Tree:
        return self.products if dimension == "product" else self.markets

    def rows(self, product: int, market: int) -> Ints:
        return np.flatnonzero(self.products.under(product) & self.markets.under(market))

    def overlaps(self, scope: Sequence[int], other: Sequence[int]) -> bool:
        """Each is a product node and a market node."""
        return self.products.overlaps(scope[0], other[0]) and self.markets.overlaps(scope[1], other[1])

    def to_arrays(self) -> Arrays:
        return {
            f"{dimension}_{part}": getattr(self.tree(dimension), part)
            for dimension in ("product", "market")
            for part in ("nodes", "parents", "leaves")
        }

    @classmethod
    def from_arrays(cls, read: Callable[[str], Ints]) -> "Hierarchy":
        products, markets = (
            Tree(*(read(f"{dimension}_{part}") for part in ("nodes", "parents", "leaves")))
            for dimension in ("product", "market")
        )
        return cls(products, markets)
