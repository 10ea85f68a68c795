"""A budget as it was given."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Arrays, Bools, Floats, Ints, pair_keys
from forecastapp.engine.core.hierarchy import Hierarchy, Tree


@dataclass(frozen=True)
class Lines:
    """Each is (lines,). A line gives one amount for a product node, a market node and a span of days."""

    product: Ints
    market: Ints
    first: Ints  # the ordinals of its first and last day
    last: Ints
    is_value: Bools  # otherwise it is in units
    amount: Floats

    @classmethod
    def of(cls, rows: Sequence[tuple[int, int, int, int, bool, float]] = ()) -> "Lines":
        kinds = (np.int64, np.int64, np.int32, np.int32, bool, float)
        return cls(*(np.array([row[place] for row in rows], dtype=kind) for place, kind in enumerate(kinds)))

    @classmethod
    def joined(cls, *parts: "Lines") -> "Lines":
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def __len__(self) -> int:
        return len(self.amount)

    def __getitem__(self, chosen: Bools | Ints) -> "Lines":
        return Lines(*(array[chosen] for array in self.to_arrays().values()))

    def to_arrays(self) -> Arrays:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def touch(self, first: int, last: int) -> Bools:
        """Whether each has any of those days."""
        return (self.first <= last) & (self.last >= first)

    def cut_to(self, first: int, last: int) -> "Lines":
        """A line that lies partly within those days, as a week can, counts by its days."""
        starts, ends = np.maximum(self.first, first), np.minimum(self.last, last)
        part = (ends - starts + 1) / (self.last - self.first + 1)
        return replace(self, first=starts, last=ends, amount=self.amount * part)

    def within(self, hierarchy: Hierarchy, product: int, market: int) -> Bools:
        """Whether each is for that scope or a part of it."""
        return _under(hierarchy.products, product, self.product) & _under(hierarchy.markets, market, self.market)

    def overlap(self, hierarchy: Hierarchy, product: int, market: int) -> Bools:
        """Whether each has anything in common with that scope."""
        sides = (hierarchy.products, product, self.product), (hierarchy.markets, market, self.market)
        products, markets = (_under(tree, node, own) | np.isin(own, tree.path(node)) for tree, node, own in sides)
        return np.asarray(products & markets)

    def subjects(self, by_unit: bool = True) -> Ints:
        """A number for each line, shared by those with the same scope, span and unit. They count up from 0."""
        scopes = pd.factorize(pair_keys(self.product, self.market))[0]
        spans = pd.factorize(pair_keys(self.first, self.last))[0]
        return pd.factorize(pair_keys(scopes, 2 * spans + (self.is_value & by_unit)))[0]

    def places_in(self, other: "Lines") -> Ints:
        """For each line, the place of the other's with the same scope, span and unit, or -1."""
        subjects = Lines.joined(other, self).subjects()
        places = np.full(len(subjects), -1)
        places[subjects[: len(other)]] = np.arange(len(other))
        return places[subjects[len(other) :]]


def _under(tree: Tree, node: int, nodes: Ints) -> Bools:
    return np.isin(nodes, tree.nodes[Tree(tree.nodes, tree.parents, tree.nodes).under(node)])
