"""Cleaning history: a layer over demand that says what it changed and why. Sales are never overwritten."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.core.demand import Demand, from_first_sale
from forecastapp.engine.history.outliers import UsualSales
from forecastapp.engine.history.reversals import netted

SERIES_A_BATCH = 2000


class Cause(IntEnum):
    NONE = 0
    SHORTAGE = 1
    OUTLIER = 2
    BY_HAND = 3
    PROMOTION = 4
    DIP = 5
    HOLIDAY = 6
    TAGGED_ORDER = 7
    PIPELINE_FILL = 8
    REVERSAL = 9
    ORDERED = 10
    UPLIFT = 11


@dataclass(frozen=True)
class Rules:
    outlier_test: str = "z"
    outlier_limit: float = 3.5
    replace_outliers: bool = False
    shortage_below_percent: float = 90


class Correction(NamedTuple):
    kind: str  # set, factor, shortage, ignore or keep
    rows: Ints
    columns: slice
    amount: float


@dataclass
class Cleaning:
    """Arrays are (series, periods)."""

    given: Demand
    values: Floats
    cause: Ints
    kept: Bools  # a planner wants these as they were sold

    @classmethod
    def start(cls, demand: Demand, corrections: Sequence[Correction]) -> "Cleaning":
        shape = demand.values.shape
        found = cls(demand, demand.values.copy(), np.zeros(shape, dtype=np.int8), marked(corrections, "keep", shape))
        found.values[marked(corrections, "ignore", shape)] = np.nan
        return found

    @property
    def nbytes(self) -> int:
        return 3 * self.values.nbytes

    def replace(self, rows: Ints, cells: Bools, values: Floats, cause: Cause) -> None:
        """`cells` and `values` cover those rows."""
        cells = cells & ~self.kept[rows] & ~np.isnan(values + self.values[rows]) & (values != self.values[rows])
        self.values[rows] = np.where(cells, values, self.values[rows])
        self.cause[rows] = np.where(cells, cause, self.cause[rows])

    def take_out(self, rows: Ints, amounts: Floats, cause: Cause) -> None:
        self.replace(rows, amounts != 0, np.maximum(self.values[rows] - amounts, 0.0), cause)

    def divide(self, factors: Floats) -> None:
        """Drivers touch nearly every cell, so they are no `Cause`: a cell can still be an outlier or be kept."""
        self.values /= factors

    def usual(self, rows: Ints, ignored: Bools | None = None) -> UsualSales:
        peers = None if self.given.peers is None else self.given.peers[rows]
        return UsualSales(Demand(self.values[rows], self.given.season, peers, timeline=self.given.timeline), ignored)

    def net_reversals(self, sales: Floats) -> None:
        """`sales` are as recorded. A pair is netted whole or not at all, so keeping either period keeps both."""
        rows = np.flatnonzero((sales < 0).any(axis=1))
        net = netted(sales[rows], self.given.season)
        moved = ~np.isnan(net) & (net != sales[rows])
        moved &= ~(moved & self.kept[rows]).any(axis=1, keepdims=True)
        self.replace(rows, moved, np.maximum(net, 0.0), Cause.REVERSAL)

    def take_orders(self, ordered: Floats) -> None:
        """What was ordered is the demand, whenever it was shipped. Otherwise a late delivery would count twice."""
        for rows in batches(np.flatnonzero((ordered > 0).any(axis=1))):
            known = np.maximum(known_orders(ordered[rows]), 0.0)
            self.replace(rows, ~np.isnan(known), known, Cause.ORDERED)

    def fill_shortages(self, short: Bools, ordered: Floats, fill_rate: Floats) -> None:
        """With what was ordered; else with sales over the fill rate; else with the usual, if that is more."""
        for rows in batches(np.flatnonzero(short.any(axis=1))):
            sold, usual = self.values[rows], self.usual(rows, short[rows]).expected
            implied = np.where(sold * fill_rate[rows] > 0, sold / np.fmax(fill_rate[rows], 0.01), usual)
            self.replace(
                rows, short[rows], np.fmax(np.where(ordered[rows] > 0, ordered[rows], implied), sold), Cause.SHORTAGE
            )

    def replace_outliers(self, rules: Rules) -> None:
        for rows in batches(np.arange(len(self.values))):
            usual = self.usual(rows)
            found = usual.outliers(rules.outlier_test, rules.outlier_limit) & (self.cause[rows] == Cause.NONE)
            self.replace(rows, found, usual.expected, Cause.OUTLIER)

    def correct(self, corrections: Sequence[Correction]) -> None:
        """In order of entry. They come last, so they overrule every rule."""
        for kind, rows, columns, amount in corrections:
            if kind in ("set", "factor"):
                self.values[rows, columns] = amount if kind == "set" else self.values[rows, columns] * amount
                self.cause[rows, columns] = Cause.BY_HAND

    def demand(self) -> Demand:
        started = np.maximum.accumulate(self.values > 0, axis=1)
        demand = self.given.like(from_first_sale(np.where(started, np.nan_to_num(self.values), np.nan)))
        return replace(demand, kept=self.kept) if self.kept.any() else demand


def known_orders(ordered: Floats) -> Floats:
    """Zeros before a series' first order only mean that orders were not yet recorded."""
    return from_first_sale(ordered)


def marked(corrections: Sequence[Correction], kind: str, shape: tuple[int, ...]) -> Bools:
    cells = np.zeros(shape, dtype=bool)
    for correction in corrections:
        if correction.kind == kind:
            cells[correction.rows, correction.columns] = True
    return cells


def multiplied(demand: Demand, corrections: Sequence[Correction]) -> Demand:
    """With the corrections that multiply it, which leave its ups and downs there to learn from."""
    factors = [each for each in corrections if each.kind == "factor"]
    values = demand.values.copy() if factors else demand.values
    for each in factors:
        values[each.rows, each.columns] *= each.amount
    return replace(demand, values=values)


def batches(rows: Ints) -> list[Ints]:
    """Small enough to keep memory flat."""
    return [rows[start : start + SERIES_A_BATCH] for start in range(0, len(rows), SERIES_A_BATCH)]
