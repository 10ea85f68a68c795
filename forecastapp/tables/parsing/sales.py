"""A sales file as arrays. It needs no database."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Arrays, Floats, Ints, ratio
from forecastapp.engine.core.periods import Calendar, Grain
from forecastapp.errors import UserError
from forecastapp.tables.limits import MOST_SERIES_PERIODS
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates as read_dates
from forecastapp.tables.parsing.numbers import numbers, shares
from forecastapp.tables.table import Layout, Table
from forecastapp.tables.text import Leaf

SALES = Layout(
    "sales",
    ("sku", "period", "quantity"),
    ("value", "name", "market", "product_", "market_", "ordered", "fill_rate"),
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
    starts_late: bool  # daily rows that begin well into the first period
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
    return Calendar(table.choices.grain or dates.likely_grain, dates.likely_week_start)


def read_sales(table: Table, calendar: Calendar) -> SalesFile:
    dates = read_dates(table, "period")
    periods = dates.periods(calendar)
    quantity = numbers(table, "quantity")
    if np.isnan(quantity).all():
        raise UserError(f"{table.source}, column “{table.columns['quantity'].header}”: it is empty. Fill it in.")
    sku_places, skus = values.leaves(table, "product", periods)
    market_places, markets = values.leaves(table, "market", periods)
    series, pairs = pd.factorize(sku_places.astype(np.int64) * len(markets) + market_places, sort=True)
    given = periods[~np.isnan(quantity)]
    first, last = int(given.min()), int(given.max())

    check_extent(len(pairs), last - first + 1, table.source)

    def summed(amounts: Floats) -> Floats:
        known = ~np.isnan(amounts) & (periods >= first) & (periods <= last)
        cells, size = (series * (last - first + 1) + periods - first)[known], len(pairs) * (last - first + 1)
        sums = np.bincount(cells, amounts[known], size)
        return np.where(np.bincount(cells, minlength=size) > 0, sums, np.nan).reshape(len(pairs), -1)

    cells = summed(quantity)
    if (filled := int((~np.isnan(cells)).sum())) < len(given):
        table.reading.note(
            f"Rows for the same series and {calendar.grain} were added up: {len(given):,} into {filled:,}."
        )
    extras = {role: summed(numbers(table, role)) for role in ("value", "ordered") if role in table}
    if "fill_rate" in table:
        rates = shares(table, "fill_rate")
        extras["fill_rate"] = ratio(summed(rates), summed(0 * rates + 1))
    daily, slack = dates.are_daily(calendar), 2 if calendar.grain == Grain.WEEK else 3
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
        starts_late=daily and (min(dates.days) - calendar.first_day(first)).days > slack,
        stops_early=daily and (calendar.last_day(last) - max(dates.days)).days > slack,
    )
