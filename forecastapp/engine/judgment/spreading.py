"""Spreading an adjustment's lines over cells, and replaying them in order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio, zero_filled
from forecastapp.engine.judgment.debiasing import Debiasing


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
    factors: Floats | None = None  # (rows, columns): what a unit counts for, if the amounts are not in units
    firm: bool = False
    lock: bool = False
    one_series: bool = False  # locks hold back group adjustments only
    past_end: bool = False  # it reaches its series after that has ended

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
    last_year: Floats  # each series' sales in the last year
    judgment: Floats
    weighted: Floats  # system + Σ weight × change, which may pass below zero on the way
    locked: Bools
    ended: Bools
    debiasing: Debiasing | None = None

    @classmethod
    def start(
        cls, system: Floats, last_year: Floats, ended: Bools | None = None, multiplier: float = 1.0
    ) -> "Worksheet":
        none = np.zeros(system.shape, dtype=bool)
        ended, debiasing = none if ended is None else ended, Debiasing.of(multiplier, system)
        return cls(system, last_year, system.copy(), system.copy(), none.copy(), ended, debiasing)

    def copy(self) -> "Worksheet":
        return replace(
            self,
            judgment=self.judgment.copy(),
            weighted=self.weighted.copy(),
            locked=self.locked.copy(),
            debiasing=self.debiasing and self.debiasing.copy(),
        )

    @property
    def multiplier(self) -> float:
        return self.debiasing.multiplier if self.debiasing else 1.0

    @property
    def combined(self) -> Floats:
        return np.maximum(self.weighted, 0.0)

    def apply(self, change: Change, weigh: Callable[[bool], Floats]) -> tuple[Floats, Floats]:
        """Returns its cells before and after. `weigh` is told if they rose, and gives each of its rows a weight."""
        before, free = self.judgment[change.cells], self.free(change)
        if change.operation == Operation.PERCENT:
            factor = np.where(free, np.maximum(1 + change.amounts / 100, 0.0), 1.0)
            asked = before * factor
        else:
            asked = self._spread(change, change.amounts, axis=0)
        self.judgment[change.cells] = after = np.maximum(asked, 0.0)
        weighted = self.weighted[change.cells]
        # A firm change does to the combined forecast what it does to the judgment.
        if not change.firm:
            weighted += (after - before) * weigh((after - before).sum() >= 0)[:, None]
        elif change.operation == Operation.SET:
            weighted = np.where(self.reached(change), after, weighted)
        else:
            combined = np.maximum(weighted, 0.0)
            firm = combined * factor if change.operation == Operation.PERCENT else combined + asked - before
            weighted = np.where(free, np.maximum(firm, 0.0), weighted)
        if self.debiasing and not change.firm:
            weighted += self.debiasing.add_estimate(change.cells, before, after)
        elif self.debiasing and change.operation == Operation.PERCENT:
            self.debiasing.scale(change.cells, factor)
        elif self.debiasing and change.operation == Operation.SET:
            self.debiasing.scale(change.cells, np.where(self.reached(change), 0.0, 1.0))
        self.weighted[change.cells] = weighted
        if change.lock:
            self.locked[change.cells] = True
        return before, after

    def split_total(self, change: Change, amount: float) -> Floats:
        """The amount for each period that has the same effect as `amount` over all the change's cells."""
        unit = self._unit(change)
        if change.operation == Operation.SET:
            return (np.maximum(self._spread(change, np.array(amount), axis=None), 0.0) * unit).sum(axis=0)
        worth = (self._shares(change, axis=None) * unit).sum(axis=0)
        return amount * ratio(worth, worth.sum(), 0.0)

    def reached(self, change: Change) -> Bools:
        """The cells that the change is about: none that has ended, or that cannot be counted in its unit."""
        live = ~self.ended[change.cells] | change.past_end
        return live if change.factors is None else live & ~np.isnan(change.factors)

    def free(self, change: Change) -> Bools:
        """The cells that the change may move. Selling more at no margin brings an amount of margin no nearer."""
        counts = (self._unit(change) > 0) | (change.operation == Operation.PERCENT)
        return self.reached(change) & counts & (~self.locked[change.cells] | change.one_series)

    def held(self, change: Change) -> Floats:
        """For each period, the total of the cells that the change may not move, in the change's unit."""
        return (self.judgment[change.cells] * ~self.free(change) * self._unit(change)).sum(axis=0)

    def _unit(self, change: Change) -> Floats:
        return np.ones((1, 1)) if change.factors is None else zero_filled(change.factors)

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
        """It may pass below zero."""
        before, unit, free = self.judgment[change.cells], self._unit(change), self.free(change)
        shares = self._shares(change, axis)
        kept = before if change.operation == Operation.ADD else before * ~free
        to_spread = amounts if change.operation == Operation.ADD else amounts - (kept * unit).sum(axis=axis)
        return kept + shares * ratio(to_spread, (shares * unit).sum(axis=axis), 0.0)


def whole_units(values: Floats) -> Floats:
    """Round (series, periods) so that each series and each period keeps its total, to within a unit or two.

    In each period the units left over go to the largest remainders, counting what each series is still owed.
    """
    cells = zero_filled(values)
    rounded = np.floor(cells + 1e-9)
    remainders, owed = cells - rounded, np.zeros(len(cells))
    for column, remainder in enumerate(remainders.T):
        owed += remainder
        candidates = np.flatnonzero(remainder > 1e-9)
        count = max(int(np.floor(owed.sum() + 0.5 + 1e-9)), 0)
        chosen = candidates[np.argsort(-owed[candidates], kind="stable")[:count]]
        rounded[chosen, column] += 1
        owed[chosen] -= 1
    return np.where(np.isnan(values), np.nan, rounded)
