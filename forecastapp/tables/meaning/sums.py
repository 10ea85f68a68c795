"""Finding the rows of a table that are the sums of other rows, from the numbers alone."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints

MOST_LEVELS = 6
MOST_SUMS = 50_000
MOST_IN_A_COLUMN = 2.4  # so that one coincidence is never enough


class Sum(NamedTuple):
    row: int
    parts: Ints


def sums_beside(cells: Floats, above: bool) -> list[Sum]:
    """Rows that equal the run of rows next to them, in every column. Lower levels come first; parts are never sums.

    `cells` is (rows, columns). A row with one part may be no more than its twin.
    """
    left = np.flatnonzero(cells.any(axis=1))[:: 1 if above else -1]
    is_part, found = np.zeros(len(cells), dtype=bool), []
    for _ in range(MOST_LEVELS):
        lengths, free_from, heads = _run_lengths(cells[left]), 0, []
        for at in np.flatnonzero((lengths > 0) & ~is_part[left])[:MOST_SUMS].tolist():
            if at >= free_from:
                heads.append(at)
                # Under a group with one subgroup, that subgroup is a sum too.
                free_from = at + 1 + (lengths[at] if lengths[at] > 1 or lengths[at + 1] < 2 else 0)
        heads = [at for at, after in zip(heads, [*heads[1:], -1], strict=False) if after != at + 1]
        if not heads:
            break
        for at in heads:
            found.append(Sum(int(left[at]), left[at + 1 : at + 1 + lengths[at]]))
            is_part[found[-1].parts] = True
        left = np.delete(left, heads)
    return found


def _run_lengths(cells: Floats) -> Ints:
    """For each row, how many of the rows after it add up to it; 0 if none do."""
    running = np.zeros((len(cells) + 1, cells.shape[1]))
    np.cumsum(cells, axis=0, out=running[1:])
    sizes, rows = running.sum(axis=1), np.arange(len(cells))
    order, targets = np.argsort(sizes, kind="stable"), 2 * sizes[1:] - sizes[:-1]
    after = np.searchsorted(sizes[order], targets).clip(1, len(sizes) - 1)
    ends = order[after - (np.abs(sizes[order[after - 1]] - targets) <= np.abs(sizes[order[after]] - targets))]
    lengths = np.maximum(ends - rows - 1, 0)
    slack = _slack(cells, lengths)
    close = np.flatnonzero((lengths > 0) & (np.abs(sizes[ends] - targets) <= slack * cells.shape[1]))
    exact = close[(np.abs(running[ends[close]] - running[close + 1] - cells[close]) <= slack[close, None]).all(axis=1)]
    return np.where(np.isin(rows, exact), lengths, 0)


def _slack(cells: Floats, parts: Ints | int) -> Floats:
    """Whole numbers add up exactly. Others may each have been rounded to two decimals."""
    return np.asarray(1e-6 + (0.005 * np.sqrt(parts + 1) * 2 if (cells[:1000] % 1).any() else 0 * np.asarray(parts)))


def sum_of_all(cells: Floats, among: Bools) -> list[Sum]:
    """The rows that equal all the others together, wherever they stand. Twins both do."""
    rows = np.flatnonzero(among & cells.any(axis=1))
    halves = (np.abs(2 * cells[rows] - cells[rows].sum(axis=0)) <= _slack(cells, len(rows))).all(axis=1)
    return [Sum(int(row), rows[rows != row]) for row in rows[halves]]


def is_mean(cells: Floats, row: int, among: Bools) -> bool:
    """Give or take its rounding."""
    others = among & (np.arange(len(cells)) != row)
    means = cells[others].mean(axis=0) if others.sum() > 1 else np.nan
    return bool(cells[row].any() and (np.abs(cells[row] - means) <= np.maximum(0.51, 0.001 * np.abs(means))).all())


def surprise(cells: Floats, found: Sum) -> float:
    """About how many powers of ten speak against chance.

    Larger numbers agree less easily. Columns in which the parts stand in the same proportion are one coincidence.
    """
    own = cells[found.row]
    shares = np.round(cells[found.parts[0], own != 0] / own[own != 0], 2)
    _, first = np.unique(shares, return_index=True)
    telling = first[(shares[first] != 1) & ((shares[first] != 0) | (len(found.parts) > 2))]
    return float(np.clip(np.log10(np.abs(own[own != 0][telling])) - 0.5, 0, MOST_IN_A_COLUMN).sum())
