"""Finding the fiscal calendar whose periods start on given days."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count

from forecastapp.engine.core.fiscal_periods import PATTERNS, FiscalPeriods

RETAIL = "454", 6, 2, 1  # the National Retail Federation's: 4-5-4, from the Sunday nearest to 1 February


def calendars_starting_on(days: list[date], first: date, last: date) -> list[FiscalPeriods]:
    """All that fit, the likeliest first. `first` and `last` are days in the file's first and last period."""
    fitting = [
        fiscal
        for year_start in _year_starts(days[-1])
        for fiscal in (FiscalPeriods(pattern, year_start) for pattern in PATTERNS)
        if all(fiscal.first_day(fiscal.period_of(day)) == day for day in days)
    ]
    return sorted(fitting, key=lambda fiscal: _doubts(fiscal, first, last))


def _year_starts(near: date) -> Iterator[date]:
    """Each month and day, in the latest year up to then in which it falls on the same weekday."""
    for aim in (date(2023, 1, 1) + timedelta(days) for days in range(365)):
        years = (aim.replace(year=year) for year in count(near.year, -1))
        yield next(day for day in years if day.weekday() == near.weekday())


def _doubts(fiscal: FiscalPeriods, first: date, last: date) -> tuple[int, ...]:
    """The weightiest first. Without a 53rd week, 4-4-5 from January has the same dates as 4-5-4 from February."""
    start = fiscal.year_start
    (_, opening), (_, closing) = (fiscal.year_and_place(fiscal.period_of(day)) for day in (first, last))
    long_period = fiscal.period_at(fiscal.next_long_year(last), fiscal.season)
    has_whole_years = (opening, closing) == (1, fiscal.season)
    return (
        not has_whole_years,  # as files often have
        (fiscal.pattern, start.weekday(), start.month, start.day) != RETAIL,
        fiscal.first_month != 1 and not has_whole_years,
        opening != 1,
        long_period <= fiscal.period_of(last) + fiscal.season,  # forecast no extra week on a guess
        list(PATTERNS).index(fiscal.pattern),
        min(start.day - 1, 32 - start.day),  # most years start near the first of a month
    )
