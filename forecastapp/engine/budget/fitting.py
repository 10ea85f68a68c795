"""Finding the cells that meet every line, and stay as near as they can to last year's proportions.

Where lines only nest, one sweep from the narrowest to the widest does it. Where they cross, as groups and markets do,
the sweeps are repeated: that is iterative proportional fitting. Arrays of cells are a flat (blocks, slots).
"""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.budget.layers import Grid, Layer
from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio

EXACT = 1e-11  # relative
ROUNDING_A_FIGURE, MOST_ROUNDING = 0.5, 0.01  # the second is relative
MOST_SWEEPS, MOST_CELLS_SWEPT, FEWEST_SWEEPS = 3000, 10**8, 30
MOST_CLASHES = 3
TRACE = 1e-6  # relative: the weight of a cell that sold nothing, where crossing lines need it


class Clash(NamedTuple):
    """A line that cannot be met together with others. Lines go by their places."""

    line: int
    others: Ints  # the largest first
    is_nested: bool  # whether those lie within it
    found: float  # if so, what they come to
    totals: tuple[float, float]  # if not, the sum of all the lines of its kind, and of theirs


class Faults(NamedTuple):
    clashes: list[Clash]  # the first few
    clashing: Ints  # all such lines, the narrowest first
    found: Floats  # for each of those, what the other lines make of it
    stranded: Ints  # the lines with an amount that no series can take


def fit(grid: Grid, weights: list[Floats], is_series: Bools, even: Floats) -> tuple[Floats, Faults]:
    """A line goes by the first of `weights` that gives its free cells any. `even` spreads what no series takes."""
    amounts, layers = grid.lines.amount, grid.layers
    seed, is_stranded = _seed(grid, weights, is_series, even)
    allowed = _rounding(grid)
    cells = _sweeps(layers, amounts, seed, may_move_narrower=False)
    misses = _misses(layers, amounts, cells)
    if (np.abs(misses) > allowed).any() and any(layer.is_crossed for layer in layers):
        is_open = np.any(weights[:-1], axis=0)
        wider = _sweeps(layers, amounts, seed + TRACE * seed.mean() * is_open, may_move_narrower=True)
        if (np.abs(fewer := _misses(layers, amounts, wider)) <= allowed).all():
            cells, misses = wider, fewer
    is_clash = np.abs(misses) > allowed
    clashing = np.concatenate([layer.lines[is_clash[layer.lines]] for layer in layers])
    clashes = [_clash(grid, line, misses[line]) for line in clashing[:MOST_CLASHES].tolist()]
    _keep_differences(grid, cells, is_clash, even)
    return cells, Faults(clashes, clashing, (amounts - misses)[clashing], _stranded(grid, cells, is_stranded, allowed))


def _seed(grid: Grid, weights: list[Floats], is_series: Bools, even: Floats) -> tuple[Floats, Bools]:
    """Each cell's weight, and the lines whose free cells hold no series that could take anything."""
    seed, is_stranded = weights[0].copy(), np.zeros(len(grid.lines), dtype=bool)
    for layer in grid.layers:
        cells, free = layer.cells, layer.is_free
        for fallback in weights[1:]:
            lacks = layer.sums(seed[cells] * free) == 0
            if not lacks.any():
                break
            chosen = cells[free & lacks[layer.owners]]
            seed[chosen] = fallback[chosen]
        lacks, on_series = layer.sums(seed[cells] * free) == 0, is_series[cells]
        is_covered = (layer.sums(on_series) > 0) & (layer.sums(on_series & free) == 0)
        chosen = cells[free & (lacks & ~is_covered)[layer.owners] & _at_home(grid, layer)]
        seed[chosen] = even[chosen]
        is_stranded[layer.lines] = lacks | (layer.sums(seed[cells] * (free & on_series)) == 0)
    return seed, is_stranded


def _at_home(grid: Grid, layer: Layer) -> Bools:
    return np.asarray(layer.cells // grid.shape[1] == grid.homes[layer.lines][layer.owners])


def _sweeps(layers: list[Layer], amounts: Floats, seed: Floats, may_move_narrower: bool) -> Floats:
    cells, most = np.zeros(len(seed)), 1
    for layer in layers:
        cells[layer.cells] = seed[layer.cells]
    if any(layer.is_crossed for layer in layers):
        most = int(np.clip(MOST_CELLS_SWEPT // sum(len(layer.cells) for layer in layers), FEWEST_SWEEPS, MOST_SWEEPS))
    for _ in range(most):
        before = cells.copy()
        for layer in layers:
            cells[layer.cells] = _met(layer, amounts[layer.lines], cells[layer.cells], seed, may_move_narrower)
        if (np.abs(cells - before) <= EXACT / 100 * np.abs(cells)).all():
            break
    return cells


def _met(layer: Layer, amounts: Floats, cells: Floats, seed: Floats, may_move_narrower: bool) -> Floats:
    """The layer's own cells, once what its narrower lines leave has gone to the free ones."""
    given, sizes = cells * ~layer.is_free, np.abs(cells) * layer.is_free
    rest = amounts - layer.sums(given)
    rest[(rest < EXACT * amounts) & (amounts >= 0)] = 0
    if (is_empty := layer.sums(sizes) == 0).any():  # an earlier sweep left them nothing
        sizes = np.where(is_empty[layer.owners], seed[layer.cells] * layer.is_free, sizes)
    cells = given + ratio(sizes, layer.sums(sizes)[layer.owners], 0.0) * rest[layer.owners]
    if may_move_narrower:
        cells += np.abs(cells) * ratio(amounts - layer.sums(cells), layer.sums(np.abs(cells)), 0.0)[layer.owners]
    return cells


def _misses(layers: list[Layer], amounts: Floats, cells: Floats) -> Floats:
    misses = amounts.copy()
    for layer in layers:
        misses[layer.lines] -= layer.sums(cells[layer.cells])
    return misses


def _rounding(grid: Grid) -> Floats:
    """How far each line may be missed because the figures within it were rounded to whole numbers."""
    figures, sizes = np.zeros(len(grid.lines)), np.abs(grid.lines.amount)
    for layer in grid.layers:
        figures[layer.lines] = np.bincount(layer.owners, minlength=len(layer.lines))
    return np.minimum(ROUNDING_A_FIGURE * figures, MOST_ROUNDING * sizes) + 1e-6 * (1 + sizes)


def _keep_differences(grid: Grid, cells: Floats, is_clash: Bools, even: Floats) -> None:
    """What a line is still missed by stays at its own scope, so that it and the lines within it all read as given.

    A year that differs from its own months only by their rounding is left as their sum.
    """
    for layer in grid.layers:
        amounts = grid.lines.amount[layer.lines]
        misses = amounts - layer.sums(cells[layer.cells])
        is_sum_of_months = (layer.sums(layer.is_free) == 0) & ~layer.is_divided & ~is_clash[layer.lines]
        misses[(np.abs(misses) <= 1e-9 * (1 + np.abs(amounts))) | is_sum_of_months] = 0
        if misses.any():
            weights = even[layer.cells] * _at_home(grid, layer)
            is_left = (layer.sums(weights * layer.is_free) > 0)[layer.owners]
            weights *= layer.is_free | ~is_left
            cells[layer.cells] += weights * ratio(misses, layer.sums(weights), 0.0)[layer.owners]


def _stranded(grid: Grid, cells: Floats, is_stranded: Bools, allowed: Floats) -> Ints:
    held = np.zeros(len(grid.lines))
    for layer in grid.layers if is_stranded.any() else ():
        held[layer.lines] = layer.sums(cells[layer.cells] * layer.is_free)
    return np.flatnonzero(is_stranded & (np.abs(held) > allowed))


def _clash(grid: Grid, line: int, miss: float) -> Clash:
    lines, own = grid.lines, next(layer for layer in grid.layers if line in layer.lines)
    is_inside = np.zeros(grid.shape[0] * grid.shape[1], dtype=bool)
    is_inside[own.cells[own.lines[own.owners] == line]] = True
    within, crossing = [], []
    for layer in grid.layers:
        met = layer.lines[layer.sums(is_inside[layer.cells]) > 0]
        deeper = np.subtract(layer.depths, own.depths)
        starts, ends = lines.first[met] - lines.first[line], lines.last[line] - lines.last[met]
        is_within = (deeper >= 0).all() & (starts >= 0) & (ends >= 0)
        is_around = (deeper <= 0).all() & (starts <= 0) & (ends <= 0)
        if len(inner := met[is_within & ~is_around]):
            within.append(inner)
        if len(across := met[~is_within & ~is_around]):
            crossing.append((layer, across))

    def largest_first(found: Ints) -> Ints:
        return found[np.argsort(-np.abs(lines.amount[found]), kind="stable")]

    found = float(lines.amount[line] - miss)
    # The widest lines within it are the ones that a reader would add up.
    adding_up = [each for each in within[::-1] if np.isclose(lines.amount[each].sum(), found)]
    if adding_up or not crossing:
        others = adding_up[0] if adding_up else np.concatenate([own.lines[:0], *within])
        return Clash(line, largest_first(others), True, found, (np.nan, np.nan))
    layer, others = crossing[-1]
    totals = _total_like(grid, own, layer), _total_like(grid, layer, own)
    return Clash(line, largest_first(others), False, found, totals)


def _total_like(grid: Grid, own: Layer, other: Layer) -> float:
    """Of a budget by product or by market, whose lines can lie at several depths, and be for months or for years."""
    if own.depths == other.depths:
        return float(grid.lines.amount[own.lines].sum())
    shared = np.minimum(own.depths, other.depths)
    is_counted, total = np.zeros(grid.shape[0] * grid.shape[1], dtype=bool), 0.0
    for layer in grid.layers[::-1]:  # the widest first, so that no line within another is added to it
        deeper = np.subtract(layer.depths, shared)
        if (deeper >= 0).all() and np.array_equal(deeper > 0, np.greater(own.depths, shared)):
            is_outermost = layer.sums(is_counted[layer.cells]) == 0
            total += float(grid.lines.amount[layer.lines[is_outermost]].sum())
            is_counted[layer.cells[is_outermost[layer.owners]]] = True
    return total
