"""Putting a driver's rows into (scopes, periods)."""

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.core.periods import Calendar
from forecastapp.errors import UserError
from forecastapp.tables.drivers.scopes import Scopes
from forecastapp.tables.drivers.spans import Pieces
from forecastapp.tables.limits import MOST_SERIES_PERIODS, SPLIT_IT
from forecastapp.tables.parsing.sales import check_extent
from forecastapp.tables.table import Table

WHOLE = 127  # in place of a day of the period


class Grid:
    """An entry is a row's piece in one period. Entries for the same scope and time share a slot, and must agree.

    Where every row stands for whole periods, the slots are the cells themselves. With `may_differ`, as for invoice
    lines, the entries of a slot are averaged instead.
    """

    def __init__(
        self, table: Table, calendar: Calendar, scopes: Scopes, pieces: Pieces, labels: Ints, may_differ: bool
    ) -> None:
        self.table, self.calendar, self.scopes = table, calendar, scopes
        self.pieces, self.may_differ = pieces, may_differ
        self.first, self.count = int(pieces.periods.min()), int(np.ptp(pieces.periods)) + 1
        check_extent(len(scopes.products), self.count, table.source)
        if np.bincount(labels, minlength=len(pieces.counts)) @ pieces.counts > MOST_SERIES_PERIODS:
            raise UserError(f"{table.source}: its rows span over {MOST_SERIES_PERIODS:,} periods in all. {SPLIT_IT}")
        self._rows, own = pieces.of_rows(labels)
        self._size = len(scopes.products) * self.count
        self._slots = scopes.of_rows[self._rows] * self.count + (pieces.periods - self.first)[own]
        self._cells: Ints | None = None  # of each slot
        if pieces.shorter:
            self._divide_cells(own)

    def _divide_cells(self, own: Ints) -> None:
        """A cell that some row gives whole stays one slot, so a day that says otherwise is noticed."""
        pieces, cells, edges = self.pieces, self._slots, self.calendar.edges(self.first, self.count)
        is_whole = np.zeros(self._size, dtype=bool)
        is_whole[cells[pieces.is_whole[own]]] = True
        days = np.where(is_whole[cells], WHOLE, (pieces.starts - edges[pieces.periods - self.first])[own])
        self._slots, keys = pd.factorize(cells.astype(np.int64) * (WHOLE + 1) + days)
        self._cells, self._days = keys // (WHOLE + 1), np.zeros(len(keys))
        np.maximum.at(self._days, self._slots, pieces.days[own].astype(float))

    def slotted(self, role: str, values: Floats, no: Bools | None = None) -> Floats:
        """From a value for each row. `no` marks the rows that give 0 unless another row gives more."""
        size = self._size if self._cells is None else len(self._cells)
        if self.may_differ:
            values = (values if no is None else np.where(no, 0, values))[self._rows]
            return _means(self._slots, values, np.ones(len(values)), size)[0]
        found, values = np.full(size, np.nan, dtype=np.float32), values[self._rows]
        if no is not None:
            found[self._slots[no[self._rows]]] = 0
        known = ~np.isnan(values) & self.scopes.is_kept[self.scopes.of_rows[self._rows]]
        found[self._slots[known]] = values[known]
        if (differing := known & (found[self._slots] != values)).any():
            self._refuse(role, values, differing)
        return found

    def averaged(self, slots: Floats) -> tuple[Floats, Floats | None]:
        """(scopes, periods), and where rows are shorter than periods, how many days each cell was given for."""
        if self._cells is None:
            return slots.reshape(-1, self.count), None
        means, days = _means(self._cells, slots, self._days, self._size)
        return means.reshape(-1, self.count), days.reshape(-1, self.count)

    def _refuse(self, role: str, values: Floats, differing: Bools) -> None:
        column, entry = self.table.columns[role], int(differing.argmax())
        same_slot = self._slots == self._slots[entry]
        other = int((same_slot & ~np.isnan(values) & (values != values[entry])).argmax())
        one, two = (
            f"{column.place(row).partition(',')[0]} gives “{column.texts[column.codes[row]][:60]}”"
            for row in np.arange(len(self.table))[self._rows][sorted([entry, other])].tolist()
        )
        is_told_apart = "market" in self.table and ("sku" in self.table or "product" in self.table)
        raise UserError(
            f"{self.table.source}, column “{column.header}”: {one} and {two} for the same product, market and time. "
            "Keep one of the two."
            + ("" if is_told_apart else " If another column tells them apart, head it “sku” or “market”.")
        )


def _means(places: Ints, values: Floats, weights: Floats, size: int) -> tuple[Floats, Floats]:
    """For each place, the weighted mean of its values that are not NaN, and their weight."""
    known = ~np.isnan(values)
    places, weights = places[known], weights[known]
    total = np.bincount(places, weights, size).astype(float, copy=False)
    means = np.full(size, np.nan, dtype=np.float32)
    means[total > 0] = np.bincount(places, values[known] * weights, size)[total > 0] / total[total > 0]
    return means, total
