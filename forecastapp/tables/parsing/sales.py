"""A sales file as arrays. It needs no database."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Bools, Floats, Ints, ratio
from forecastapp.engine.core.periods import Calendar, Grain
from forecastapp.errors import UserError
from forecastapp.tables.codes import ranked
from forecastapp.tables.limits import MOST_SERIES_PERIODS
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import Dates
from forecastapp.tables.parsing.dates import dates as read_dates
from forecastapp.tables.parsing.fiscal_dates import check_calendar, recognise_calendar
from forecastapp.tables.parsing.numbers import numbers, shares
from forecastapp.tables.parsing.units import Packing, in_one_unit
from forecastapp.tables.parsing.weeks import weeks_of
from forecastapp.tables.table import Layout, Table
from forecastapp.tables.text import Leaf

SALES = Layout(
    "sales",
    ("sku", "period", "quantity"),
    ("value", "name", "market", "product_", "market_", "ordered", "fill_rate", "unit", "units_per_case"),
    ("quantity", "value", "ordered", "fill_rate"),
)


@dataclass(frozen=True)
class SalesFile:
    """`quantity` and `extras` are (series, periods) from `first`, NaN where the file has no row."""

    calendar: Calendar
    rows: int
    skus: list[Leaf]
    markets: list[Leaf]
    series_sku: Ints
    series_market: Ints
    first: int
    quantity: Floats
    extras: Arrays  # those of value, ordered and fill_rate that it gives
    units: list[str]  # for each SKU, its unit of measure; empty where the file gives none
    starts_late: bool  # daily or weekly rows that begin well into the first period
    stops_early: bool  # or stop well before the end of the last

    @property
    def last(self) -> int:
        return self.first + self.quantity.shape[1] - 1

    def last_complete(self, today: date) -> int:
        return min(self.last - self.stops_early, self.calendar.period_of(today) - 1)


def check_extent(series: int, periods: int, source: str) -> None:
    if series * periods > MOST_SERIES_PERIODS:
        raise UserError(
            f"{source} makes {series:,} series of {periods:,} periods, and the limit is {MOST_SERIES_PERIODS:,} "
            "cells. Check its years and its market column, or use several plans."
        )


def infer_calendar(table: Table) -> Calendar:
    dates = read_dates(table, "period")
    grain = table.choices.grain or dates.likely_grain
    if fiscal := table.choices.fiscal or (grain in (Grain.MONTH, Grain.PERIOD) and recognise_calendar(dates)):
        return Calendar.of(fiscal)
    return Calendar(grain, dates.likely_week_start, 1, dates.likely_quarter_shift if grain == Grain.QUARTER else 0)


def read_sales(table: Table, calendar: Calendar, packings: Mapping[str, Packing] | None = None) -> SalesFile:
    """`packings` are by each SKU's `code_key`."""
    dates = read_dates(table, "period")
    check_calendar(dates, calendar)
    skus, markets, series, pairs = _series(table, dates.order)
    weeks = weeks_of(dates, calendar, series)
    periods = weeks.periods if weeks else dates.periods(calendar)
    amounts = {role: numbers(table, role) for role in ("quantity", "value", "ordered") if role in table}
    if not (given := ~np.isnan(amounts["quantity"])).any():
        raise UserError(f"{table.source}, column “{table.columns['quantity'].header}”: it is empty. Fill it in.")
    units = [""] * len(skus)
    if "unit" in table:
        factors, units = in_one_unit(table, (pairs // len(markets))[series], skus, packings or {})
        amounts |= {role: amounts[role] * factors for role in amounts.keys() - {"value"}}
    parts = [(periods, weeks.shares), (periods + 1, 1 - weeks.shares)] if weeks else [(periods, None)]
    first, count = _extent([_only(own, given if share is None else given & (share > 0)) for own, share in parts])
    check_extent(len(pairs), count, table.source)

    def summed(column: Floats) -> Floats:
        sums, is_empty = np.zeros(len(pairs) * count), np.ones(len(pairs) * count, dtype=bool)
        for own, share in parts:
            known = ~np.isnan(column) & (own >= first) & (own < first + count) & (share is None or share > 0)
            cells = _only(own - first + series * count, known)
            sums += np.bincount(cells, _only(column if share is None else column * share, known), len(sums))
            is_empty[cells] = False
        sums[is_empty] = np.nan
        return sums.reshape(len(pairs), -1)

    extras = {role: summed(column) for role, column in amounts.items()}
    cells = extras.pop("quantity")
    if "fill_rate" in table:
        rates = shares(table, "fill_rate")
        extras["fill_rate"] = ratio(summed(rates), summed(0 * rates + 1))
    if not weeks and (filled := int((~np.isnan(cells)).sum())) < given.sum():
        table.reading.note(
            f"Rows for the same series and {calendar.grain} were added up: {given.sum():,} into {filled:,}."
        )
    table.reading.went_in = float(np.nansum(cells))
    _note_week_ends(dates, calendar)
    days = (weeks.first_day, weeks.last_day) if weeks else (min(dates.days), max(dates.days))
    if table.levels("driver") and max(dates.days) > calendar.last_day(first + count - 1):
        # Rows that only give planned drivers do not show how far the sales reach.
        days = days[0], days[1] - (max(dates.days) - date.fromordinal(int(dates.order[given].max())))
    # Daily rows can skip a weekend or a holiday. Weeks cover every day.
    slack = 0 if weeks else np.inf if not dates.are_daily(calendar) else 2 if calendar.is_weekly else 3
    return SalesFile(
        calendar=calendar,
        rows=len(table),
        skus=skus,
        markets=markets,
        series_sku=pairs // len(markets),
        series_market=pairs % len(markets),
        first=first,
        quantity=cells,
        extras=extras,
        units=units,
        starts_late=(days[0] - calendar.first_day(first)).days > slack,
        stops_early=(calendar.last_day(first + count - 1) - days[1]).days > slack,
    )


def _series(table: Table, order: Ints) -> tuple[list[Leaf], list[Leaf], Ints, Ints]:
    """The SKUs, the markets, each row's series, and for each series its SKU × the number of markets + its market."""
    pairs, skus = values.leaves(table, "product", order)
    market_places, markets = values.leaves(table, "market", order)
    pairs *= len(markets)
    pairs += market_places
    return skus, markets, *ranked(pairs)


def _only(column: np.ndarray, rows: Bools) -> np.ndarray:
    """Usually that is every row, and millions of them are not worth copying."""
    return column if rows.all() else column[rows]


def _extent(periods: list[Ints]) -> tuple[int, int]:
    """The first of them all, and how many there are from there to the last."""
    ends = [int(end) for own in periods if len(own) for end in (own.min(), own.max())]
    return min(ends), max(ends) - min(ends) + 1


def _note_week_ends(dates: Dates, calendar: Calendar) -> None:
    """Such a date goes to the plan's week that holds it, so a plan whose weeks start on that day reads it as ever."""
    if calendar.is_weekly and dates.end_weeks:
        day = dates.days[0]
        dates.table.reading.offer("weeks")
        dates.table.reading.note(
            f"The dates end their weeks. The week ending on {day.day} {day:%b %Y} goes into the week of "
            f"{calendar.title(calendar.period_of(day))}."
        )
