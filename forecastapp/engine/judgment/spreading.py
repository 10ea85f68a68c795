"""Spreading an adjustment's lines over cells, and replaying them in order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio, zero_filled


class Operation(StrEnum):
    PERCENT = "percent"
    ADD = "add"
    SET = "set"


@dataclass(frozen=True)
class Change:
    """One line of an adjustment, resolved to cells."""

    rows: Ints
    first_column: int
    operation: Operation
    amounts: Floats  # one for each column
    in_value: bool = False
    firm: bool = False
    lock: bool = False
    one_series: bool = False  # locks hold back group adjustments only

    @property
    def columns(self) -> slice:
        return slice(self.first_column, self.first_column + len(self.amounts))

    @property
    def cells(self) -> tuple[Ints, slice]:
        return self.rows, self.columns


@dataclass
class Worksheet:
    """The judgment so far. Cell arrays are (series, periods ahead); the others are (series,)."""

    system: Floats
    price: Floats
    last_year: Floats  # each series' sales in the last year
    judgment: Floats
    weighted: Floats  # system + Σ weight × change, which may pass below zero on the way
    locked: Bools

    @classmethod
    def start(cls, system: Floats, price: Floats, last_year: Floats) -> "Worksheet":
        return cls(system, price, last_year, system.copy(), system.copy(), np.zeros(system.shape, dtype=bool))

    def copy(self) -> "Worksheet":
        return replace(self, judgment=self.judgment.copy(), weighted=self.weighted.copy(), locked=self.locked.copy())

    @property
    def combined(self) -> Floats:
        return np.maximum(self.weighted, 0.0)

    def apply(self, change: Change, weigh: Callable[[bool], Floats]) -> tuple[Floats, Floats]:
        """Returns its cells before and after. `weigh` is told if they rose, and gives each of its rows a weight."""
        before = self.judgment[change.cells]
        if change.operation == Operation.PERCENT:
            after = np.where(self.free(change), before * np.maximum(1 + change.amounts / 100, 0.0), before)
        else:
            after = self._spread(change, change.amounts, axis=0)
        self.judgment[change.cells] = after
        if change.firm and change.operation == Operation.SET:
            self.weighted[change.cells] = after
        else:
            moved = after - before
            self.weighted[change.cells] += moved if change.firm else moved * weigh(moved.sum() >= 0)[:, None]
        if change.lock:
            self.locked[change.cells] = True
        return before, after

    def split_total(self, change: Change, amount: float) -> Floats:
        """The amount for each period that has the same effect as `amount` over all the change's cells."""
        unit = self._unit(change)
        if change.operation == Operation.SET:
            return (self._spread(change, np.array(amount), axis=None) * unit).sum(axis=0)
        worth = (self._shares(change, axis=None) * unit).sum(axis=0)
        return amount * ratio(worth, worth.sum(), 0.0)

    def free(self, change: Change) -> Bools:
        """The cells that the change may move. An amount of money cannot reach a series with no price."""
        free = ~self.locked[change.cells] | change.one_series
        return free & (self._unit(change) > 0) if change.in_value and change.operation != Operation.PERCENT else free

    def held(self, change: Change) -> Floats:
        """For each period, the total of the cells that the change may not move, in the change's unit."""
        return (self.judgment[change.cells] * ~self.free(change) * self._unit(change)).sum(axis=0)

    def _unit(self, change: Change) -> Floats:
        return zero_filled(self.price[change.rows, None]) if change.in_value else np.ones((1, 1))

    def _shares(self, change: Change, axis: int | None) -> Floats:
        """Judgment so far; where that is all zero, the last year's sales; else equal shares."""
        free = self.free(change)
        shares = self.judgment[change.cells] * free
        for fallback in (self.last_year[change.rows, None], 1.0):
            empty = shares.sum(axis=axis) <= 0
            if empty.any():
                shares = np.where(empty, fallback * free, shares)
        return shares

    def _spread(self, change: Change, amounts: Floats, axis: int | None) -> Floats:
        before, unit, free = self.judgment[change.cells], self._unit(change), self.free(change)
        shares = self._shares(change, axis)
        kept = before if change.operation == Operation.ADD else before * ~free
        to_spread = amounts if change.operation == Operation.ADD else amounts - (kept * unit).sum(axis=axis)
        return np.maximum(kept + shares * ratio(to_spread, (shares * unit).sum(axis=axis), 0.0), 0.0)


def whole_units(values: Floats) -> Floats:
    """Round each series' running total, so that 0.3 a month does not become nothing."""
    running = np.floor(np.cumsum(zero_filled(values), axis=1) + 0.5 + 1e-9)
    return np.where(np.isnan(values), np.nan, np.diff(running, axis=1, prepend=0.0))
