"""The products and markets that a file's driver rows are for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Ints, pair_keys
from forecastapp.engine.core.hierarchy import Hierarchy, Tree

LEAF = 1000  # as a depth, since leaves can lie at several
UNKNOWN = 0  # as a node


@dataclass(frozen=True)
class Scopes:
    """Each is a distinct pair of a product node and a market node."""

    hierarchy: Hierarchy
    products: Ints
    markets: Ints
    of_rows: Ints  # each row's scope
    is_kept: Bools

    @classmethod
    def of(cls, hierarchy: Hierarchy, products: Ints, markets: Ints) -> "Scopes":
        """From the nodes of each row."""
        places, distinct = pd.factorize(pair_keys(products, markets), sort=True)
        return cls(hierarchy, distinct >> 32, distinct & 0xFFFFFFFF, places.astype(np.int32), distinct >= 0)

    def only(self, kept: Bools) -> "Scopes":
        return replace(self, is_kept=kept)

    @cached_property
    def reach(self) -> Bools:
        """Whether each covers any series."""
        products, markets = self.hierarchy.products, self.hierarchy.markets
        depths = np.column_stack([products.depths(self.products), markets.depths(self.markets)])
        found, keys = np.zeros(len(depths), dtype=bool), pair_keys(self.products, self.markets)
        for product, market in np.unique(depths[(depths >= 0).all(axis=1)], axis=0):
            found |= np.isin(keys, pair_keys(products.ancestors(product), markets.ancestors(market)))
        return found

    def widest_with(self, rows: Bools) -> Bools:
        """The scopes that are as wide as the widest that have any of these rows.

        Only there does a blank mean no. So a holiday that is given for all products is not cancelled by the blanks in
        the rows that give each SKU's price.
        """
        widths, has_any = self._widths, np.zeros(len(self.products), dtype=bool)
        has_any[self.of_rows[rows]] = True
        filled, found = np.unique(widths[has_any], axis=0), np.zeros(len(widths), dtype=bool)
        for width in filled:
            if (filled <= width).all(axis=1).sum() == 1:
                found |= (widths == width).all(axis=1)
        return found

    @cached_property
    def _widths(self) -> Ints:
        def depths(tree: Tree, nodes: Ints) -> Ints:
            return np.where(np.isin(nodes, tree.parents) & (nodes != UNKNOWN), tree.depths(nodes), LEAF)

        return np.column_stack(
            [depths(self.hierarchy.products, self.products), depths(self.hierarchy.markets, self.markets)]
        )
