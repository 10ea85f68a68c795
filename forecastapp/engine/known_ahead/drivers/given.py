"""A driver's values as people gave them, and what they come to for each series."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.core.hierarchy import Hierarchy

MOST_DRIVERS = 20
MOSTLY_GAPS = 0.5
FEW_VALUES = 0.2
OFTEN_ZERO = 0.25


class Kind(StrEnum):
    PRICE = "price"  # the product's own
    FLAG = "flag"  # yes or no
    AMOUNT = "amount"  # often none, such as a discount or advertising
    LEVEL = "level"  # always there, such as a temperature or an index


class Gaps(StrEnum):
    """What a period without a value means, up to the last period that has any."""

    USUAL = "usual"  # it is not known, so the driver's usual mix is assumed
    NONE = "none"  # only the periods that had it are listed
    HOLDS = "holds"  # only the changes are listed, so a value holds until the next


class Statement(NamedTuple):
    """One driver's values from one file, or typed at one time. No two scopes are the same."""

    products: Ints  # (scopes,) nodes
    markets: Ints
    first: int  # the period of the first column
    values: Floats  # (scopes, periods), NaN where nothing is said


@dataclass(frozen=True)
class Driver:
    """Series that were given the same values share a row of `values`. Its columns start with the history."""

    name: str
    values: Floats  # (sources, periods of history and then those ahead), NaN where nothing was given
    source: Ints  # (series,)
    is_price: bool = False
    is_on: bool = True
    listed: int | None = None  # the columns that files cover. A value typed beyond them says nothing of its neighbours.

    @property
    def nbytes(self) -> int:
        return self.values.nbytes + self.source.nbytes

    def is_plan_wide(self, past: int) -> bool:
        """Whether all series had the same values in that many periods. Their plans can differ."""
        values = self.values[:, :past]
        return np.array_equal(values, np.broadcast_to(values[0], values.shape), equal_nan=True)

    @cached_property
    def reaches(self) -> Bools:
        """For each series, whether it has any value."""
        return np.asarray((~np.isnan(self.values)).any(axis=1))[self.source]

    @cached_property
    def kind(self) -> Kind:
        given = self.values[~np.isnan(self.values)]
        if self.is_price:
            return Kind.PRICE
        if ((given == 0) | (given == 1)).all():
            return Kind.FLAG
        return Kind.AMOUNT if self.gaps == Gaps.NONE or (given == 0).mean() >= OFTEN_ZERO else Kind.LEVEL

    @cached_property
    def gaps(self) -> Gaps:
        listed = self.values[:, : self.listed]
        is_given = ~np.isnan(listed)
        if is_given.all() and (listed != 1).any():
            return Gaps.USUAL
        span = np.logical_or.accumulate(is_given, axis=1) & np.logical_or.accumulate(is_given[:, ::-1], axis=1)[:, ::-1]
        given = listed[is_given]
        if not self.is_price and len(given) and (given == 1).all():
            return Gaps.NONE
        # One promotion for each SKU has no gap within it, but covers little of the driver's whole span.
        is_scattered = not self.is_price and is_given.sum() < FEW_VALUES * span.any(axis=1).sum() * _reach(is_given)
        if is_given.sum() >= MOSTLY_GAPS * span.sum() and not is_scattered:
            return Gaps.USUAL
        steps = np.diff(np.flatnonzero(is_given.any(axis=0)))
        is_regular = len(steps) > 2 and steps.min() > 1 and np.ptp(steps) <= 1 and len(np.unique(given)) > 2
        return Gaps.HOLDS if self.is_price or is_regular else Gaps.NONE

    def of(self, rows: Ints | slice) -> Floats:
        """(rows, periods), as given."""
        return self.values[self.source[rows]]


def _reach(is_given: Bools) -> int:
    """The periods from the first value of any series to the last."""
    columns = np.flatnonzero(is_given.any(axis=0))
    return int(np.ptp(columns)) + 1 if len(columns) else 0


def overlaid(statements: Sequence[Statement], hierarchy: Hierarchy, periods: range) -> tuple[Floats, Ints]:
    """A driver's `values` and `source`. A later statement wins a cell, and within one the narrowest scope does."""
    covers = [(each, places) for each in statements for places in _covers(each, hierarchy)]
    if len(covers) == 1 and _is_whole(*covers[0], periods):
        # The values are then shared with the statement, which in a large plan saves much memory.
        start = periods.start - covers[0][0].first
        return covers[0][0].values[:, start : start + len(periods)].astype(np.float32, copy=False), covers[0][1]
    source = np.zeros(len(hierarchy.products.leaves), dtype=np.int64)
    for each, places in covers:
        source = pd.factorize(source * (len(each.values) + 1) + places + 1)[0]
    examples = np.unique(source, return_index=True)[1]
    values = np.full((len(examples), len(periods)), np.nan, dtype=np.float32)
    for each, places in covers:
        start, stop = max(each.first, periods.start), min(each.first + each.values.shape[1], periods.stop)
        if start < stop:
            rows, columns = np.flatnonzero(places[examples] >= 0), slice(start - periods.start, stop - periods.start)
            said = each.values[places[examples[rows]], start - each.first : stop - each.first]
            values[rows, columns] = (
                np.where(gaps, values[rows, columns], said) if (gaps := np.isnan(said)).any() else said
            )
    return values, source


def _is_whole(statement: Statement, places: Ints, periods: range) -> bool:
    """Whether it covers every series and period, and has no scope to spare."""
    if statement.first > periods.start or statement.first + statement.values.shape[1] < periods.stop:
        return False
    return bool((places >= 0).all() and np.bincount(places, minlength=len(statement.values)).all())


def _covers(statement: Statement, hierarchy: Hierarchy) -> list[Ints]:
    """For each width of scope, the widest first: the scope that covers each series, or -1."""
    products, markets = hierarchy.products, hierarchy.markets
    down, across = products.depths(statement.products), markets.depths(statement.markets)
    width, found = np.int64(markets.nodes.max() + 1), []
    for depth in product(range(down.max() + 1), range(across.max() + 1)):
        if not len(own := np.flatnonzero((down == depth[0]) & (across == depth[1]))):
            continue
        scopes = pd.Index(statement.products[own] * width + statement.markets[own])
        places = scopes.get_indexer(pd.Index(products.ancestors(depth[0]) * width + markets.ancestors(depth[1])))
        found.append(np.append(own, -1)[places])
    return found
