"""Which of the plan's periods a driver's row speaks of. A row can be a day, or as long as a quarter."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.engine.core.periods import Calendar, Grain
from forecastapp.errors import UserError
from forecastapp.tables.parsing.dates import MONTHS, Dates, dates, last_day_of
from forecastapp.tables.parsing.period_labels import Label
from forecastapp.tables.parsing.period_words import WEEK_HEADERS
from forecastapp.tables.parsing.weeks import first_days_of_weeks
from forecastapp.tables.table import Table
from forecastapp.tables.text import header_key

FEWEST_DATES = 3
MONTH_HEADERS = re.compile("month|maand|monat|mois|^mes$|maned|manad|kuukausi")
LONGER = {
    Grain.WEEK: ("month", "quarter"),
    Grain.MONTH: ("quarter",),
    Grain.PERIOD: ("month", "quarter", "fiscal quarter"),
}


@dataclass(frozen=True)
class Pieces:
    """A piece is the part of one label's time that lies in one period. They are in the order of the labels."""

    counts: Ints  # for each label, how many pieces it has
    periods: Ints  # for each piece
    starts: Ints  # the ordinal of its first day
    days: Ints
    is_whole: Bools  # whether it stands for all of its period
    shorter: str  # the word for rows that are shorter than a period, if there are any

    def of_rows(self, labels: Ints) -> tuple[Ints | slice, Ints]:
        """For each piece of each row, the row and the piece."""
        if (self.counts == 1).all():
            return slice(None), labels
        counts = self.counts[labels]
        rows = np.repeat(np.arange(len(labels), dtype=np.int32), counts)
        before = (np.cumsum(self.counts) - self.counts)[labels] - (np.cumsum(counts) - counts)
        return rows, (np.arange(len(rows)) + before[rows]).astype(np.int32)


def dates_of_drivers(table: Table) -> Dates:
    """In a weekly plan, sales for 2025-04 can only be week 4. A driver is as likely to be given by month."""
    read, column = dates(table, "period"), table.columns["period"]
    if table.choices.grain != Grain.WEEK or read.labels[0].span != "week":
        return read
    try:
        other = dates(replace(table, choices=replace(table.choices, grain="")), "period")
    except UserError:  # it has a number over 12
        return read
    if other.labels != read.labels and not MONTH_HEADERS.search(header_key(column.header)):
        table.reading.warn(f"“{column.texts[0]}” is read as a month. If it is a week, head the column “week”.")
    return other


def pieces_of(dates: Dates, calendar: Calendar, are_weeks: bool | None = None) -> Pieces:
    """`are_weeks` is given where the rows are sales too, whose reading has settled what the dates stand for."""
    labels = _as_meant(dates, calendar, are_weeks)
    are_daily, longer = replace(dates, labels=labels).are_daily(calendar), LONGER.get(Grain(calendar.grain), ())
    own, shorter = [], ""
    for label in labels:
        first, last = label.day, last_day_of(label, calendar.fiscal)
        touched = range(calendar.period_of(first), calendar.period_of(last) + 1)
        if label.span in longer:
            dates.table.reading.note(f"A {label.span}'s value applies to each {calendar.grain} in it.")
            whole = [period for period in touched if first <= calendar.middle_day(period) <= last]
        elif label.span == calendar.grain or (label.span == "day" and not are_daily):
            whole = [calendar.period_of(first + (last - first) / 2)]
        else:
            whole, shorter = [], label.span
        own.append(
            [_piece(calendar, period, date.min, date.max, True) for period in whole]
            or [_piece(calendar, period, first, last, False) for period in touched]
        )
    periods, starts, days, is_whole = np.array([piece for each in own for piece in each], dtype=np.int32).T
    return Pieces(np.array(list(map(len, own))), periods, starts, days, is_whole > 0, shorter)


def _piece(calendar: Calendar, period: int, first: date, last: date, is_whole: bool) -> tuple[int, int, int, bool]:
    first, last = max(first, calendar.first_day(period)), min(last, calendar.last_day(period))
    return period, first.toordinal(), (last - first).days + 1, is_whole


def _as_meant(dates: Dates, calendar: Calendar, are_weeks: bool | None) -> list[Label]:
    """Plain dates can stand for weeks, or for months."""
    reading = dates.table.reading
    if any(label.span != "day" for label in dates.labels):
        return dates.labels
    if are_weeks is None and calendar.season != 12 and not calendar.fiscal and _are_months(dates):
        reading.offer("period_dates")
        reading.note("The dates are read as months. If they are single days, say so (--period-dates day).")
        return [Label("month", label.day.replace(day=1)) for label in dates.labels]
    if are_weeks is None and not calendar.is_weekly and (are_weeks := _are_weeks(dates)):
        reading.offer("weeks")
        reading.note("The dates are read as weeks. If they are single days, say so (--weeks day).")
    return [Label("week", day) for day in first_days_of_weeks(dates, calendar)] if are_weeks else dates.labels


def _are_months(dates: Dates) -> bool:
    """The first days, or the last days, of months in a row."""
    days = dates.days
    if len(days) < FEWEST_DATES or dates.table.choices.period_dates == "day":
        return False
    are_edges = any(all((day + timedelta(later)).day == 1 for day in days) for later in (0, 1))
    return are_edges and bool((np.diff([MONTHS.period_of(day) for day in days]) == 1).all())


def _are_weeks(dates: Dates) -> bool:
    """A promotion calendar leaves most weeks out, so it is enough that the dates keep to one weekday."""
    gaps, chosen = np.diff([day.toordinal() for day in dates.days]), dates.table.choices.weeks
    if chosen == "day" or (gaps % 7).any():
        return False
    is_named = dates.end_weeks or WEEK_HEADERS.search(header_key(dates.table.columns[dates.role].header))
    return bool(chosen or is_named or (len(gaps) + 1 >= FEWEST_DATES and gaps.min() < 28))
