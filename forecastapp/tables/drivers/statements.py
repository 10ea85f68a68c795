"""From a table's rows to a `Statement` for each of its drivers."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.known_ahead.drivers.given import Statement
from forecastapp.figures import counted
from forecastapp.tables.drivers.cells import Cells, cells_of
from forecastapp.tables.drivers.grid import Grid
from forecastapp.tables.drivers.scopes import Scopes
from forecastapp.tables.drivers.spans import Pieces, dates_of_drivers, pieces_of
from forecastapp.tables.limits import MOST_YEARS
from forecastapp.tables.parsing.dates import Dates, dates
from forecastapp.tables.parsing.fiscal_dates import check_calendar
from forecastapp.tables.parsing.weeks import weeks_of
from forecastapp.tables.table import Layout, Table

DRIVERS = Layout("drivers", ("period",), ("sku", "product", "market", "year"))
MOST_YEARS_PLANNED = 10
MOST_DAYS = 0.6  # five working days in seven are most of them


class Given(NamedTuple):
    name: str
    statement: Statement
    is_price: bool


def read_drivers(
    table: Table, calendar: Calendar, scopes: Scopes, sold: range, today: date, is_price: Callable[[str], bool]
) -> Iterator[Given]:
    """Of a drivers file, or of a sales file that has drivers. `sold` holds the periods of the sales."""
    are_sales = "quantity" in table
    read = dates(table, "period") if are_sales else dates_of_drivers(table)
    check_calendar(read, calendar)
    pieces = pieces_of(read, calendar, weeks_of(read, calendar, scopes.of_rows) is not None if are_sales else None)
    _check_years(read, pieces, calendar, sold, today)
    grid = Grid(table, calendar, scopes, pieces, read.codes, may_differ=are_sales)
    columns = cells_of(table, is_price)
    for role in list(columns):
        name, cells = table.columns[role].header, columns.pop(role)  # so that its memory is freed
        values = _by_period(grid, role, cells) if cells.blank is None else _shares(grid, role, cells)
        if (statement := _trimmed(scopes, grid.first, values)) is not None:
            yield Given(name, statement, cells.is_price)
        else:
            table.reading.warn(f"“{name}” has no values, so it is left out.")


def _check_years(read: Dates, pieces: Pieces, calendar: Calendar, sold: range, today: date) -> None:
    periods = pieces.periods[np.cumsum(pieces.counts) - 1]
    latest = max(sold[-1], calendar.period_of(today)) + MOST_YEARS_PLANNED * calendar.season
    for is_absurd, problem in (
        (periods > latest, f"over {MOST_YEARS_PLANNED} years ahead"),
        (periods <= sold[-1] - MOST_YEARS * calendar.season, f"over {MOST_YEARS} years before the latest sales"),
    ):
        read.table.check("period", is_absurd[read.codes], f"{{}} lies {problem}. Check its year.")


def _by_period(grid: Grid, role: str, cells: Cells) -> Floats:
    if shorter := grid.pieces.shorter:
        grid.table.reading.note(
            f"A driver's value for a {grid.calendar.grain} is the average of the {shorter}s that have a value."
        )
    return grid.averaged(grid.slotted(role, cells.values))[0]


def _shares(grid: Grid, role: str, cells: Cells) -> Floats:
    """Of a yes/no column: 1 or 0 for each period, or the share of its days that say yes."""
    assert cells.blank is not None
    table, grain, shorter = grid.table, grid.calendar.grain, grid.pieces.shorter
    name, speaks = table.columns[role].header, grid.scopes.widest_with(~np.isnan(cells.values))
    slots = grid.slotted(role, cells.values, no=cells.blank & speaks[grid.scopes.of_rows])
    shares, days = grid.averaged(slots)
    if days is None or not shorter:
        return shares
    listed, lengths = days > 0, np.diff(grid.calendar.edges(grid.first, grid.count))
    if grid.may_differ or ((slots == 0).any() and days.sum() >= MOST_DAYS * (listed * lengths).sum()):
        table.reading.note(f"“{name}” becomes the share of each {grain}'s {shorter}s that say yes.")
        return shares
    table.reading.note(
        f"“{name}” is given for some {shorter}s only, so the others count as no, through the file's "
        f"{counted(grid.count, grain)}. It becomes the share of each {grain}'s days that say yes."
    )
    unlisted = np.where(speaks & listed.any(axis=1), 0, np.nan)[:, None]
    return np.where(listed, np.minimum(shares * days / lengths, 1), unlisted).astype(np.float32)


def _trimmed(scopes: Scopes, first: int, values: Floats) -> Statement | None:
    """Without the scopes that have no value, and the periods before the first and after the last."""
    is_given: Bools = ~np.isnan(values)
    rows: Ints = np.flatnonzero(is_given.any(axis=1) & scopes.is_kept)
    if not len(rows):
        return None
    start, last = np.flatnonzero(is_given[rows].any(axis=0))[[0, -1]].tolist()
    return Statement(scopes.products[rows], scopes.markets[rows], first + start, values[rows, start : last + 1])
