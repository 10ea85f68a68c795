"""From a year's lines in one unit to an amount for each series and period."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.budget.fitting import Faults, fit
from forecastapp.engine.budget.layers import Grid
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Bools, Floats, Ints, group_totals, ratio
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.core.periods import days_within


class Basis(NamedTuple):
    """What a year's budget is shared by."""

    first: int  # the ordinals of the year's first and last day
    last: int
    edges: Ints  # of its periods
    lengths: Floats  # (periods,): their weights where there are no sales to go by
    sold: Floats  # (series, periods): last year's, never negative
    is_live: Bools  # (series, periods): not yet ended
    in_use: Ints  # the series that count


@dataclass(frozen=True)
class Shared:
    cells: Floats  # (series, periods), with NaN where no line reaches
    loose: list[tuple[int, int, Floats]]  # what lies on no series: the product, the market, and each period's amount
    is_phased: bool
    faults: Faults
    block_of: Ints  # for each series; -1 if it is not in use
    covered: dict[tuple[int, int], Bools]  # by the depths of a level: (blocks, slots) that its lines cover

    @property
    def nbytes(self) -> int:
        return self.cells.nbytes + self.block_of.nbytes + sum(each.nbytes for each in self.covered.values())

    def is_from_wider(self, rows: Ints, depths: tuple[int, int]) -> bool:
        """Whether any budget of these series comes only from lines that reach beyond a scope at those depths."""
        blocks = np.unique(self.block_of[rows])
        blocks = blocks[blocks >= 0]
        inside = [own[blocks] for at, own in self.covered.items() if at[0] >= depths[0] and at[1] >= depths[1]]
        reached = np.any([own[blocks] for own in self.covered.values()], axis=0)
        return bool((reached & ~np.any(inside, axis=0)).any())


def share(lines: Lines, hierarchy: Hierarchy, basis: Basis) -> Shared:
    """There must be some lines, all with days in the year and no two for the same scope and span."""
    lines, series = lines.cut_to(basis.first, basis.last), basis.in_use
    grid = Grid(lines, hierarchy, series, basis.first, basis.last)
    # (periods, slots): the part of each period that lies in each slot.
    parts = (days_within(basis.edges, grid.edges[:-1], grid.edges[1:] - 1) / np.diff(basis.edges)).T
    blocks, own_blocks = grid.block_of[: len(series)], grid.block_of[len(series) :]

    # Last year's sales; else a series' whole year, evenly; else all series alike.
    is_live = basis.is_live[series]
    sold, lengths = basis.sold[series], is_live * basis.lengths
    by_series = [sold * is_live, lengths * sold.mean(axis=1, keepdims=True), lengths]
    weights = [group_totals(each, blocks, grid.shape[0]) @ parts for each in by_series]
    even = np.broadcast_to(basis.lengths @ parts, grid.shape)
    is_series, is_stand_in = np.zeros((2, *grid.shape), dtype=bool)
    is_series[blocks], is_stand_in[grid.block_of[grid.stand_ins]] = True, True
    fitted, faults = fit(
        grid, [each.ravel() for each in (*weights, even * is_stand_in)], is_series.ravel(), even.ravel()
    )

    left, cells = fitted.reshape(grid.shape).copy(), np.zeros(sold.shape)
    # The last is for a series that has ended and has a line of its own.
    alike = np.broadcast_to(basis.lengths, sold.shape), np.bincount(blocks, minlength=len(even))[:, None] * even
    for each, totals in (*zip(by_series, weights, strict=True), alike):
        if left[totals > 0].any():
            cells += each * (ratio(left, totals, 0.0) @ parts.T)[blocks]
            left[totals > 0] = 0

    covered: dict[tuple[int, int], Bools] = {}
    for layer in grid.layers:
        covered.setdefault(layer.depths, np.zeros(grid.shape, dtype=bool)).ravel()[layer.cells] = True
    is_reached = np.any(list(covered.values()), axis=0) @ parts.T > 0
    all_cells, block_of = np.full(basis.sold.shape, np.nan), np.full(len(basis.sold), -1)
    all_cells[series], block_of[series] = np.where(is_reached[blocks], cells, np.nan), blocks
    all_cells.flags.writeable = False

    held = np.flatnonzero(left[own_blocks].any(axis=1))
    amounts = (left / even)[own_blocks[held]] @ parts.T * basis.lengths
    scopes = (nodes[len(series) + held].tolist() for nodes in (grid.products, grid.markets))
    is_long = np.searchsorted(basis.edges, lines.last, "right") > np.searchsorted(basis.edges, lines.first, "right")
    return Shared(
        all_cells,
        list(zip(*scopes, amounts, strict=True)),
        any((is_long[each.lines] & (each.sums(fitted[each.cells] * each.is_free) != 0)).any() for each in grid.layers),
        faults,
        block_of,
        covered,
    )
