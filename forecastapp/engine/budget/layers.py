"""Which lines cover which cells.

A row is a series, or a scope that holds what lies on no series. Rows that lie under the same lines form a block, and
the year is cut into slots wherever a line starts or ends. A cell is one block in one slot, so a budget by group and
market has few cells however many series there are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Bools, Floats, Ints, pair_keys
from forecastapp.engine.core.hierarchy import Hierarchy, Tree


@dataclass(frozen=True)
class Layer:
    """Lines of one level that do not overlap."""

    depths: tuple[int, int]  # in the product and the market hierarchy
    lines: Ints  # their places among all the lines
    cells: Ints  # those that they cover, as places in a flat (blocks, slots)
    owners: Ints  # for each of `cells`, its line's place in `lines`
    is_free: Bools  # for each of `cells`, whether no narrower line within its own covers it
    is_divided: Bools  # for each line, whether a line of a narrower scope lies within it
    is_crossed: bool  # whether an earlier layer's line overlaps one of these without lying within it

    def sums(self, values: Floats | Bools) -> Floats:
        """For each line, from a number for each of `cells`."""
        return np.bincount(self.owners, values, len(self.lines)).astype(float)


class Grid:
    def __init__(self, lines: Lines, hierarchy: Hierarchy, series: Ints, first: int, last: int) -> None:
        """`series` are those in use. They are the first rows; then come the stand-ins, and then the other scopes."""
        self.lines, self.series = lines, series
        self.edges = np.unique([first, last + 1, *pd.unique(lines.first), *pd.unique(lines.last + 1)])
        self._scope_of, self._scopes = pd.factorize(pair_keys(lines.product, lines.market))
        nodes = _unpaired(self._scopes)
        self._depths = np.column_stack([hierarchy.products.depths(nodes[0]), hierarchy.markets.depths(nodes[1])])
        self._level_of, levels = pd.factorize(pair_keys(*self._depths.T))
        self._levels: list[tuple[int, int]] = [divmod(level, 2**32) for level in levels.tolist()]

        in_use = pair_keys(hierarchy.products.leaves[series], hierarchy.markets.leaves[series])
        others = self._scopes[pd.Index(in_use).get_indexer(pd.Index(self._scopes)) < 0]
        stand_ins = self._stand_ins(hierarchy, in_use)
        rows = np.concatenate([in_use, stand_ins, others[~np.isin(others, stand_ins)]])
        self.stand_ins = slice(len(series), len(series) + len(stand_ins))
        self.products, self.markets = _unpaired(rows)

        over = self._scopes_over(hierarchy, rows)
        # A row that is no series has a block to itself.
        self.block_of = np.maximum(np.arange(len(rows)) - len(series) + 1, 0)
        for scopes in over:
            self.block_of = pd.factorize(pair_keys(self.block_of, scopes + 1))[0]
        self.shape = int(self.block_of.max()) + 1, len(self.edges) - 1
        sample = np.zeros(self.shape[0], dtype=int)
        sample[self.block_of] = np.arange(len(rows))
        self._over = [scopes[sample] for scopes in over]
        # For each line, the block of its own scope.
        self.homes = self.block_of[pd.Index(rows).get_indexer(pd.Index(self._scopes))][self._scope_of]

    @cached_property
    def layers(self) -> list[Layer]:
        """A line comes after all that lie within it."""
        span_of, spans = pd.factorize(pair_keys(self.lines.first, self.lines.last + 1))
        starts, stops = (np.searchsorted(self.edges, days) for days in _unpaired(spans))
        tier_of, by_slot = _tiers(starts, stops, self.shape[1])
        kinds = self._level_of[self._scope_of] * len(by_slot) + tier_of[span_of]
        found = [divmod(kind, len(by_slot)) for kind in pd.unique(kinds).tolist()]
        layers: list[Layer] = []
        earlier: list[tuple[tuple[int, int], Ints, Bools]] = []
        for level, tier in sorted(found, key=lambda each: (-sum(self._levels[each[0]]), each[1], each[0])):
            lines, depths, own = (
                np.flatnonzero(kinds == level * len(by_slot) + tier),
                self._levels[level],
                by_slot[tier],
            )
            # The last row and column stand for no scope and no span.
            table = np.full((len(self._scopes) + 1, len(spans) + 1), -1, dtype=np.int32)
            table[self._scope_of[lines], span_of[lines]] = np.arange(len(lines))
            owners = table[:, own][self._over[level]]
            covers, is_crossed = owners >= 0, False
            taken, is_divided = np.zeros(self.shape, dtype=bool), np.zeros(len(lines), dtype=bool)
            for other_depths, other, other_covers in earlier:
                is_below = other_depths[0] >= depths[0] and other_depths[1] >= depths[1]
                within = is_below & (starts[other] >= starts[own]) & (stops[other] <= stops[own])
                both = other_covers & covers
                taken |= both & within
                is_crossed |= bool(both[:, ~within].any())
                if other_depths != depths:
                    is_divided[owners[both & within]] = True
            cells = np.flatnonzero(covers)
            layers.append(
                Layer(depths, lines, cells, owners.ravel()[cells], ~taken.ravel()[cells], is_divided, is_crossed)
            )
            earlier.append((depths, own, covers))
        return layers

    def _scopes_over(self, hierarchy: Hierarchy, rows: Ints) -> list[Ints]:
        """For each level, the scope that each row lies under, or -1."""
        products, markets = (
            Tree(tree.nodes, tree.parents, nodes)
            for tree, nodes in zip((hierarchy.products, hierarchy.markets), _unpaired(rows), strict=True)
        )
        over, scopes = [], pd.Index(self._scopes)
        for level, depths in enumerate(self._levels):
            found = scopes.get_indexer(pd.Index(pair_keys(products.ancestors(depths[0]), markets.ancestors(depths[1]))))
            over.append(np.where(self._level_of[found] == level, found, -1))
        return over

    def _stand_ins(self, hierarchy: Hierarchy, in_use: Ints) -> Ints:
        """A new SKU's line for all markets is part of the markets' own lines too, so it needs a row in each."""
        is_empty = np.ones(len(self._scopes), dtype=bool)
        if len(self._levels) > 1:
            for scopes in self._scopes_over(hierarchy, in_use):
                is_empty[scopes[scopes >= 0]] = False
        trees, found = (hierarchy.products, hierarchy.markets), []
        for side, tree in enumerate(trees):
            for level, own in enumerate(self._levels):
                crossing = [each[side] for each in self._levels if each[1 - side] < own[1 - side]]
                if (depth := max(crossing, default=0)) <= own[side]:
                    continue
                empty = _unpaired(self._scopes[is_empty & (self._level_of == level)])
                for node in np.unique(empty[side]).tolist():
                    parts = np.unique(tree.ancestors(depth)[self.series][tree.under(node)[self.series]])
                    pairs = np.meshgrid(parts, empty[1 - side][empty[side] == node])
                    found.append(pair_keys(pairs[side], pairs[1 - side]).ravel())
        return np.unique(np.concatenate([in_use[:0], *found]))


def _tiers(starts: Ints, stops: Ints, slots: int) -> tuple[Ints, Ints]:
    """Spans in tiers that do not overlap, the shortest lowest: each span's tier, and (tiers, slots) of spans or -1."""
    tier_of, by_slot, height = np.zeros(len(starts), dtype=int), np.full((len(starts), slots), -1), np.zeros(slots, int)
    for span in np.argsort(stops - starts, kind="stable").tolist():
        own = slice(starts[span], stops[span])
        tier_of[span] = height[own].max()
        by_slot[tier_of[span], own], height[own] = span, tier_of[span] + 1
    return tier_of, by_slot[: height.max()]


def _unpaired(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> 32, keys & 0xFFFFFFFF
