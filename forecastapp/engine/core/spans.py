"""Months, quarters and fiscal years made up of a plan's periods. A week that lies in two is shared by its days."""

from datetime import date
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.periods import Calendar, Grain, days_within

MONTHS = Calendar(Grain.MONTH)


class By(StrEnum):
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"


MONTHS_IN = {By.MONTH: 1, By.QUARTER: 3, By.YEAR: 12}


class Span(NamedTuple):
    label: str  # for files
    title: str  # for pages
    start: int  # ordinals of its first and last day
    end: int


def coarser_than(calendar: Calendar) -> list[By]:
    if calendar.fiscal:
        return [By.QUARTER, By.YEAR]
    return [by for by, months in MONTHS_IN.items() if months * calendar.season > 12]


def spans_over(calendar: Calendar, periods: range, by: By) -> list[Span]:
    """Those that hold any day of the periods."""
    if calendar.fiscal:
        return _of_whole_periods(calendar, periods, by)
    length, offset = MONTHS_IN[by], calendar.fiscal_year_start - 1
    first, last = (MONTHS.period_of(day) for day in (calendar.first_day(periods[0]), calendar.last_day(periods[-1])))
    fiscal, prefix = Calendar(Grain.MONTH, 0, calendar.fiscal_year_start), "FY" if offset else ""
    spans = []
    for month in range(first - (first - offset) % length, last + 1, length):
        year, quarter = fiscal.fiscal_quarter(month)
        label, title = {
            By.MONTH: (MONTHS.label(month), MONTHS.title(month)),
            By.QUARTER: (f"{prefix}{year}-Q{quarter}", f"Q{quarter} {prefix}{year}"),
            By.YEAR: (f"{prefix}{year}", f"{prefix}{year}"),
        }[by]
        start, stop = (MONTHS.first_day(each).toordinal() for each in (month, month + length))
        spans.append(Span(label, title, start, stop - 1))
    return spans


def _of_whole_periods(calendar: Calendar, periods: range, by: By) -> list[Span]:
    def names(period: int) -> tuple[str, str]:
        year, quarter = calendar.fiscal_quarter(period)
        short = f"FY{year % 100:02}"
        return (f"FY{year}", short) if by == By.YEAR else (f"FY{year}-Q{quarter}", f"Q{quarter} {short}")

    spans = []
    for (label, title), group in groupby(range(periods.start - calendar.season, periods.stop + calendar.season), names):
        own = list(group)
        if own[-1] >= periods.start and own[0] < periods.stop:
            start, end = calendar.first_day(own[0]), calendar.last_day(own[-1])
            spans.append(Span(label, title, start.toordinal(), end.toordinal()))
    return spans


def shares_in(calendar: Calendar, periods: range, start: int, end: int) -> Floats:
    """The part of each period that lies within those days."""
    edges = calendar.edges(periods.start, len(periods))
    return days_within(edges, start, end) / np.diff(edges)


class FiscalYear(NamedTuple):
    number: int  # as the plan names it
    span: Span
    periods: range  # those with any day in it
    shares: Floats  # the part of each that lies in it

    @property
    def title(self) -> str:
        return self.span.title


def fiscal_year(calendar: Calendar, number: int) -> FiscalYear:
    # Whether it is named for its start or its end, a fiscal year lies within these three.
    around = range(calendar.period_of(date(number - 1, 1, 1)), calendar.period_of(date(number + 1, 12, 31)))
    span = next(each for each in spans_over(calendar, around, By.YEAR) if each.label.removeprefix("FY") == str(number))
    first, last = (calendar.period_of(date.fromordinal(day)) for day in (span.start, span.end))
    periods = range(first, last + 1)
    return FiscalYear(number, span, periods, shares_in(calendar, periods, span.start, span.end))
