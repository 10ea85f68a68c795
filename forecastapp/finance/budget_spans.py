"""The spans that a budget line can be for, and what they are called."""

import re
from datetime import date
from functools import lru_cache

from forecastapp.engine.core.periods import YEARS, Calendar
from forecastapp.engine.core.spans import FiscalYear, Span, coarser_than, fiscal_year, spans_over
from forecastapp.errors import UserError

UNTIL = " to "  # between the first and last day of a span that has no name


def year_holding(calendar: Calendar, day: int) -> FiscalYear:
    around = date.fromordinal(day).year
    years = (fiscal_year(calendar, number) for number in (around, around + 1, around - 1))
    return next(year for year in years if year.span.start <= day <= year.span.end)


def years_over(calendar: Calendar, spans: list[tuple[int, int]]) -> list[FiscalYear]:
    """Those with any day of the spans, in order."""
    years: list[FiscalYear] = []
    for first, last in sorted(spans):
        while (day := max(first, years[-1].span.end + 1 if years else first)) <= last:
            years.append(year_holding(calendar, day))
    return years


def spans_in(calendar: Calendar, year: FiscalYear) -> list[Span]:
    """The year, then its quarters, months and periods."""
    longer = [span for by in coarser_than(calendar)[::-1] for span in spans_over(calendar, year.periods, by)]
    periods = [_of_period(calendar, period) for period in year.periods]
    return [span for span in (*longer, *periods) if span.start <= year.span.end and span.end >= year.span.start]


@lru_cache(maxsize=2**12)
def span_of(calendar: Calendar, first: int, last: int) -> Span:
    """A span that was given before the fiscal year was moved goes by its days."""
    for span in spans_in(calendar, year_holding(calendar, first)):
        if (span.start, span.end) == (first, last):
            return span
    days = f"{date.fromordinal(first)}{UNTIL}{date.fromordinal(last)}"
    return Span(days, days, first, last)


@lru_cache(maxsize=2**12)
def span_named(calendar: Calendar, text: str) -> Span:
    """By its label. A fiscal year can go without its FY."""
    key = text.strip().upper()
    if (found := re.search(r"\d{4}", key)) and int(found[0]) in YEARS[3:-3]:
        for number in (int(found[0]) + later for later in (0, 1, -1)):
            for span in spans_in(calendar, fiscal_year(calendar, number)):
                if key == span.label.upper() or (key.isdigit() and f"FY{key}" == span.label):
                    return span
    year = fiscal_year(calendar, 2026)
    longer = [spans_over(calendar, year.periods[1:2], by)[0].label for by in coarser_than(calendar)]
    raise UserError(
        f"“{text}” is no period, quarter or year here. Write it like {' or '.join([calendar.example, *longer])}."
    )


def _of_period(calendar: Calendar, period: int) -> Span:
    days = calendar.first_day(period).toordinal(), calendar.last_day(period).toordinal()
    return Span(calendar.label(period), calendar.title(period), *days)
