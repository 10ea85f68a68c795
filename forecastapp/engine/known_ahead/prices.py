"""Playing the lines of a price list over series and periods, and finding which series each line reaches."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints, pair_keys
from forecastapp.engine.core.hierarchy import Hierarchy


class Lines(NamedTuple):
    """Each array has an item for each line."""

    products: Ints
    markets: Ints
    starts: Ints  # periods
    amounts: Floats
    is_percent: Bools

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in self)

    def take(self, numbers: Ints) -> "Lines":
        return Lines._make(each[numbers] for each in self)


class Cover(NamedTuple):
    """An item for each line and series that it covers. Lines are given by their numbers, and -1 is none."""

    lines: Ints
    rows: Ints
    followed_by: Ints  # the next line that is played on the series
    overridden_by: Ints  # the next that sets an amount, rather than scaling it


def played(
    lines: Lines, hierarchy: Hierarchy, periods: range, usual: Floats, before: Callable[[int], Floats] | None = None
) -> Floats:
    """(series, periods). A series has its `usual` amount until a line sets another, or scales the one that it had.

    `before(start)` is what each series had before a percent from that period, where no line has said. It is NaN for a
    series whose usual amount already holds the change.
    """
    if not len(lines.starts):
        return np.broadcast_to(usual[:, None], (len(usual), len(periods)))
    result, state = np.full((len(usual), len(periods)), np.nan), np.full(len(usual), np.nan)
    at_first = usual.copy()
    for start, rows, own in _in_order(lines, hierarchy, len(usual)):
        scales = lines.is_percent[own]
        if len(unset := rows[scales & np.isnan(state[rows])]):
            state[unset] = (before(start) if before else usual)[unset]
            at_first[unset] = np.where(np.isnan(state[unset]), usual[unset], state[unset])
        state[rows] = np.where(scales, state[rows] * (1 + lines.amounts[own] / 100), lines.amounts[own])
        result[rows, max(start - periods.start, 0) :] = state[rows, None]
    return np.where(np.isnan(result), at_first[:, None], result)


def covered(lines: Lines, hierarchy: Hierarchy, among: Bools, wanted: Bools) -> Cover:
    """Of the `wanted` lines, and the series `among` these."""
    following, overriding = np.full((2, len(among)), -1)
    parts = [np.zeros((len(Cover._fields), 0), dtype=np.int32)]
    for _, rows, own in reversed(list(_in_order(lines, hierarchy, len(among)))):
        parts.append(np.array([own, rows, following[rows], overriding[rows]], np.int32)[:, wanted[own] & among[rows]])
        following[rows] = own
        overriding[rows] = np.where(lines.is_percent[own], overriding[rows], own)
    return Cover(*np.hstack(parts))


def _in_order(lines: Lines, hierarchy: Hierarchy, series: int) -> Iterator[tuple[int, Ints, Ints]]:
    """By start, then from the widest scope to the narrowest: the start, the series reached, and each one's line."""
    frame = pd.DataFrame(
        {
            "start": lines.starts,
            "product_depth": hierarchy.products.depths(lines.products),
            "market_depth": hierarchy.markets.depths(lines.markets),
            "scope": pair_keys(lines.products, lines.markets),
        }
    )
    frame = frame[(frame["product_depth"] >= 0) & (frame["market_depth"] >= 0)]
    # Two lines can come to share a scope and a period when a plan's calendar is set. Both then count.
    frame = frame.assign(turn=frame.groupby(["start", "scope"]).cumcount())
    for _, layer in frame.groupby(["start", "product_depth", "market_depth", "turn"]):
        start, product_depth, market_depth = layer.iloc[0].tolist()[:3]
        above = pair_keys(hierarchy.products.ancestors(product_depth), hierarchy.markets.ancestors(market_depth))
        place = pd.Index(layer["scope"]).get_indexer(pd.Index(above[:series]))
        rows = np.flatnonzero(place >= 0)
        yield start, rows, layer.index.to_numpy()[place[rows]]
