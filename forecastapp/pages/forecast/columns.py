"""The grid's columns: periods, or periods summed to months, fiscal quarters or fiscal years."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.spans import By, coarser_than, shares_in, spans_over

PERIOD = "period"


class Column(NamedTuple):
    title: str
    first: int  # the periods whose middle lies in it
    last: int
    remark: str = ""
    days: tuple[int, int] | None = None  # its first and last, where it shares weeks with its neighbours


@dataclass(frozen=True)
class Columns:
    """The last column is the year ahead. A month, quarter or year that has begun starts with its `closed` periods."""

    all: list[Column]
    ahead: range
    calendar: Calendar

    @property
    def first(self) -> int:
        return self.all[0].first - (self.all[0].days is not None)

    @property
    def closed(self) -> int:
        return self.ahead.start - self.first

    def summed(self, values: Floats) -> Floats:
        """`values` runs from `first` to the end of the horizon."""
        periods = range(self.first, self.ahead.stop)
        return np.stack([total_within(values, self.shares(periods, column)) for column in self.all], axis=-1)

    def shares(self, periods: range, column: Column) -> Floats:
        if column.days:
            return shares_in(self.calendar, periods, *column.days)
        numbers = np.array(periods)
        return 1.0 * ((column.first <= numbers) & (numbers <= column.last))


def total_within(values: Floats, shares: Floats) -> Floats:
    return values[..., shares > 0] @ shares[shares > 0]


def spans_of(calendar: Calendar) -> list[str]:
    return [PERIOD, *coarser_than(calendar)]


def _one_period(calendar: Calendar, period: int) -> Column:
    """A fiscal period's length explains why its figure is a quarter above its neighbour's."""
    weeks = (calendar.first_day(period + 1) - calendar.first_day(period)).days // 7
    return Column(calendar.title(period), period, period, f"{weeks} weeks" if calendar.fiscal else "")


def columns_of(calendar: Calendar, ahead: range, span: str) -> Columns:
    year = ahead[: calendar.season]
    total = Column(f"{len(year)} {calendar.grain}s", year[0], year[-1])
    if span == PERIOD:
        return Columns([*(_one_period(calendar, period) for period in ahead), total], ahead, calendar)
    around, columns = range(ahead.start - calendar.season - 1, ahead.stop), []
    begins, ends = calendar.first_day(ahead[0]).toordinal(), calendar.last_day(ahead[-1]).toordinal()
    last = f"{date.fromordinal(ends):%d %b}".lstrip("0") if calendar.is_weekly else calendar.title(ahead[-1])
    for each in spans_over(calendar, ahead, By(span)):
        shares = shares_in(calendar, around, each.start, each.end)
        own = around.start + np.flatnonzero(shares >= min(0.5, shares.max()))
        remark = f"to {last}" if each.end > ends else "with sales" if each.start < begins else ""
        days = (each.start, each.end) if calendar.is_weekly else None
        columns.append(Column(each.title, int(own[0]), int(own[-1]), remark, days))
    return Columns([*columns, total], ahead, calendar)


def named_ranges(calendar: Calendar, ahead: range) -> list[Column]:
    """The periods still ahead in each quarter and year, to choose by name. “This” one holds the first period ahead."""
    found, weeks = [], " (nearest whole weeks)" * calendar.is_weekly
    for by in (By.QUARTER, By.YEAR):
        columns = columns_of(calendar, ahead, by if by in coarser_than(calendar) else PERIOD).all[:-1]
        for place, column in enumerate(each for each in columns if each.last >= ahead.start):
            near = [f"{'Rest of this' if column.first < ahead.start else 'This'} {by}, ", f"Next {by}, "]
            cut_short = f", {column.remark}" * column.remark.startswith("to ")
            title = "".join(near[place : place + 1]) + column.title + cut_short + weeks
            found.append(Column(title, max(column.first, ahead.start), column.last))
    return found
