"""Reading a column whose rows can each be a period, a month, a quarter or a whole year."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.fiscal_periods import full_year
from forecastapp.engine.core.periods import YEARS, Calendar, Grain
from forecastapp.engine.core.spans import MONTHS, fiscal_year
from forecastapp.errors import Ambiguous, UserError
from forecastapp.tables.parsing.dates import Dates, dates, last_day_of
from forecastapp.tables.parsing.period_labels import Label, parts_of, year_named
from forecastapp.tables.parsing.period_words import WEEK_HEADERS
from forecastapp.tables.table import Table
from forecastapp.tables.text import header_key

DAYS = re.compile(r"(\d{4}-\d\d-\d\d) to (\d{4}-\d\d-\d\d)")
LONGEST_DAYS = 371


def spans(table: Table, role: str, calendar: Calendar) -> tuple[Ints, Ints]:
    """The ordinals of each row's first and last day."""
    column = table.columns[role]
    table.check(role, column.blank, "it is empty. Give a period, a quarter or a year, or remove the row.")
    by_text = np.array([_whole(text, calendar) for text in column.texts.tolist()], dtype=np.int32)
    found = by_text[column.codes]
    if len(others := np.flatnonzero(found[:, 0] == 0)):
        read = months_before_weeks(table.part(role, others), role)
        found[others] = np.array(_days(read, calendar), dtype=np.int32)[read.codes]
    edges = date(YEARS[2], 1, 1).toordinal(), date(YEARS[-3], 1, 1).toordinal()
    table.check(role, (found[:, 0] < edges[0]) | (found[:, 1] > edges[1]), "{} is too far off. Check its year.")
    return found[:, 0], found[:, 1]


def _whole(text: str, calendar: Calendar) -> tuple[int, int]:
    """Of a year, or of two days with “to” between them. Zeros for anything else."""
    if (number := year_named(text)) is not None and full_year(number) in YEARS[2:-2]:
        span = fiscal_year(calendar, full_year(number)).span
        return span.start, span.end
    try:
        first, last = (date.fromisoformat(each).toordinal() for each in DAYS.findall(text)[0])
    except (IndexError, ValueError):
        return 0, 0
    return (first, last) if 0 <= last - first < LONGEST_DAYS else (0, 0)


def months_before_weeks(table: Table, role: str) -> Dates:
    """In a weekly plan, sales for 2025-04 can only be week 4. A budget or price is April's, unless headed Week."""
    try:
        return dates(replace(table, choices=replace(table.choices, grain="")), role)
    except Ambiguous:
        raise
    except UserError:
        if table.choices.grain != Grain.WEEK:
            raise
        return warn_of_weeks(dates(table, role))


def warn_of_weeks(read: Dates) -> Dates:
    """Where 2025-07 is taken for week 7, and no header says so."""
    column = read.table.columns[read.role]
    if any(label.span == "week" for label in read.labels) and not WEEK_HEADERS.search(header_key(column.header)):
        could_be_month = column.where(
            lambda text: parts_of(text).shape in ("Yn", "nY") and min(parts_of(text).numbers) <= 12
        )
        if could_be_month.any():
            problem = "{} is read as a week's number. If you mean the month, write it like Jul 2026."
            read.table.reading.warn(read.table.about(read.role, could_be_month, problem))
    return read


def _days(read: Dates, calendar: Calendar) -> list[tuple[int, int]]:
    days = [label.day for label in read.labels if label.span == "day"]
    are_months = calendar.is_weekly and any(
        len(days) > 1 and all((day + timedelta(later)).day == 1 for day in days) for later in (0, 1)
    )
    if are_months:
        read.table.reading.note("The dates are read as months.")

    quarters = [text for text in read.table.columns[read.role].texts if set(parts_of(text).shape) & set("QF") == {"Q"}]
    if quarters and calendar.fiscal_year_start > 1:
        read.table.reading.warn(
            f"“{quarters[0]}” is read as a quarter of the calendar year. Write a fiscal year's like FY2026-Q1."
        )

    def of(label: Label) -> tuple[date, date] | None:
        if label.span == "day" and are_months:
            return label.day.replace(day=1), MONTHS.last_day(MONTHS.period_of(label.day))
        if label.span == "day" or (label.span == "week" and calendar.is_weekly):
            period = calendar.period_of(label.day + timedelta(3 * (label.span == "week")))
            return calendar.first_day(period), calendar.last_day(period)
        if label.span == "quarter" and calendar.fiscal:  # Q1 2026 can only mean the plan's own
            label = Label("fiscal quarter", calendar.first_day(_quarter_start(calendar, label.day)))
        first, last = label.day, last_day_of(label, calendar.fiscal)
        starts, ends = calendar.first_day(calendar.period_of(first)), calendar.last_day(calendar.period_of(last))
        return (first, last) if calendar.is_weekly or (starts, ends) == (first, last) else None

    found = list(map(of, read.labels))
    read.table.check(
        read.role,
        np.array([each is None for each in found])[read.codes],
        f"{{}} is not made of this plan's {calendar.grain}s. "
        f"Give a {calendar.grain} such as {calendar.example}, a quarter or a year.",
    )
    return [(each[0].toordinal(), each[1].toordinal()) for each in found if each]


def _quarter_start(calendar: Calendar, day: date) -> int:
    """The first period of the plan's quarter that holds the middle of the calendar's."""
    period = calendar.period_of(day + timedelta(45))
    while calendar.fiscal_quarter(period - 1) == calendar.fiscal_quarter(period):
        period -= 1
    return period
