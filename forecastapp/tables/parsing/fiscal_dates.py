"""Rows dated by fiscal periods of four or five weeks: recognising their calendar, and keeping them out of another."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from forecastapp.engine.core.fiscal_periods import PATTERNS, FiscalPeriods
from forecastapp.engine.core.periods import Calendar
from forecastapp.errors import UserError
from forecastapp.tables.parsing.dates import MONTHS, Dates
from forecastapp.tables.parsing.fiscal_fit import calendars_starting_on
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.parsing.period_words import PERIOD_END, PERIOD_START, WEEK_HEADERS
from forecastapp.tables.text import header_key, words

FEWEST_DATES = 3
FRIDAY, SATURDAY = 4, 5
IF_DAYS = "If the dates are single days, say so (--period-dates day)."


def recognise_calendar(dates: Dates) -> FiscalPeriods | None:
    """The likeliest that the dates fit, with a note of what was assumed."""
    if not _are_periods_apart(dates, FEWEST_DATES) or not (fitting := _fitting(dates)):
        return None
    fiscal, last, reading = fitting[0], dates.days[-1], dates.table.reading
    is_open = len({each.year_and_place(each.period_of(last)) for each in fitting}) > 1
    reading.offer("calendar")
    reading.offer("period_dates")
    reading.note(
        f"The dates are four or five weeks apart, and are read as the {'last' if _end_periods(dates) else 'first'} "
        f"days of the periods of a {PATTERNS[fiscal.pattern]} calendar. "
        + ("They do not show in which period the year starts. " * is_open)
        + f"It is assumed that {fiscal.describe_year(last)}. If that is wrong, give the calendar and the first "
        f"day of a fiscal year yourself ({_options(fiscal)})."
    )
    return fiscal


def check_calendar(dates: Dates, calendar: Calendar) -> None:
    """Refuse rows that each stand for a whole period of another calendar: two could fall in one period here."""
    if calendar.fiscal:
        _check_in_fiscal_periods(dates, calendar, PATTERNS[calendar.fiscal.pattern])
    elif _are_periods_apart(dates, FEWEST_DATES if calendar.is_weekly else 2):
        _check_in_plain_periods(dates, calendar)


def _check_in_plain_periods(dates: Dates, calendar: Calendar) -> None:
    table, fitting = dates.table, _fitting(dates)
    table.reading.offer("period_dates")
    months = [MONTHS.period_of(day) for day in dates.days]
    # Deliveries can come every four weeks, and months can be dated by their first Monday.
    could_be_months = not fitting and months == list(range(months[0], months[-1] + 1))
    if calendar.is_weekly or could_be_months or len(months) < FEWEST_DATES:
        table.reading.warn(
            f"The dates are four or five weeks apart, and each row goes whole into the {calendar.grain} that holds its "
            "date. If the rows are fiscal periods, import them into a new plan with that calendar."
        )
    elif fitting:
        raise UserError(
            f"{table.source}: its dates are those of a {PATTERNS[fitting[0].pattern]} fiscal calendar, whose periods "
            f"are not calendar {calendar.grain}s. Export it by day or week, or use a new plan with that calendar "
            f"({_options(fitting[0])}). {IF_DAYS}"
        )
    else:
        raise UserError(
            f"{table.source}: its dates are four or five weeks apart, so they are not calendar {calendar.grain}s. Nor "
            "do they fit a 4-4-5 or 13-period fiscal calendar that has a 53rd week every five or six years. Check the "
            f"dates, or export it by day or week. {IF_DAYS}"
        )


def _check_in_fiscal_periods(dates: Dates, calendar: Calendar, name: str) -> None:
    table, days = dates.table, dates.days
    if not _may_be_periods(dates) or dates.are_edges_of(calendar):
        return
    if len(days) == 1:
        if _could_date_a_period(days[0], calendar):
            table.reading.offer("period_dates")
            table.reading.warn(
                f"{_misfit(dates, calendar)} It is taken as a single day. If the rows stand for a whole period or "
                "month, check the date and the plan's calendar."
            )
    elif _are_months_apart(days):
        table.reading.offer("period_dates")
        raise UserError(
            f"{table.source}: its dates are calendar months, which do not fit the periods of a {name} calendar. "
            f"Export it by day, week or fiscal period, or use a plan that goes by months. {IF_DAYS}"
        )
    elif _are_periods_apart(dates, 2):
        table.reading.offer("period_dates")
        fitting = sorted(_fitting(dates), key=lambda each: _distance(each, calendar))
        own = f" The dates fit {_in_words(fitting[0])}." if fitting else ""
        raise UserError(
            f"{table.source}: its periods are not those of this {name} calendar. {_misfit(dates, calendar)}{own} "
            f"Correct the first day of the fiscal year (a plan has it in Settings), or use a new plan. {IF_DAYS}"
        )


def _could_date_a_period(day: date, calendar: Calendar) -> bool:
    """It starts or ends a month, or a period of a calendar that had its 53rd week in another year."""
    as_first_days = day, day + timedelta(1)
    a_week_off = (each + timedelta(days) for each in as_first_days for days in (-7, 7))
    return any(each.day == 1 for each in as_first_days) or any(
        calendar.first_day(calendar.period_of(each)) == each for each in a_week_off
    )


def _misfit(dates: Dates, calendar: Calendar) -> str:
    edge = calendar.last_day if _end_periods(dates) else calendar.first_day
    day = next((day for day in dates.days if edge(calendar.period_of(day)) != day), dates.days[0])
    period = calendar.period_of(day)
    return (
        f"{day} lies in {calendar.title(period)}, which runs from {calendar.first_day(period)} to "
        f"{calendar.last_day(period)}."
    )


def _distance(fiscal: FiscalPeriods, calendar: Calendar) -> tuple[bool, bool]:
    """So that the calendar which is suggested differs as little as it can from the plan's."""
    is_other_pattern = calendar.fiscal is None or fiscal.pattern != calendar.fiscal.pattern
    return is_other_pattern, fiscal.first_month != calendar.fiscal_year_start


def _in_words(fiscal: FiscalPeriods) -> str:
    return f"{PATTERNS[fiscal.pattern]} years of which one starts on {fiscal.year_start} ({_options(fiscal)})"


def _options(fiscal: FiscalPeriods) -> str:
    return f"--calendar {fiscal.pattern} --year-start {fiscal.year_start}"


def _may_be_periods(dates: Dates) -> bool:
    """Whether they are plain dates that nobody has called days or weeks."""
    choices, header = dates.table.choices, header_key(dates.table.columns[dates.role].header)
    if choices.weeks or choices.period_dates == "day" or WEEK_HEADERS.search(header) or dates.end_weeks:
        return False
    return {label.span for label in dates.labels} == {"day"}


def _are_periods_apart(dates: Dates, fewest: int) -> bool:
    """Some periods may have no rows."""
    gaps = np.diff([day.toordinal() for day in dates.days])
    if len(gaps) + 1 < fewest or not _may_be_periods(dates) or _are_months_apart(dates.days):
        return False
    return bool(not (gaps % 7).any() and gaps.min() >= 28 and np.mean(gaps <= 42) >= 0.5)


def _are_months_apart(days: list[date]) -> bool:
    """The same day of each month, or near enough to its start or end to be its first or last working day."""
    if any(before.replace(day=1) == after.replace(day=1) for before, after in pairwise(days)):
        return False
    if len({day.day for day in days}) == 1 or all((day + timedelta(1)).day == 1 for day in days):
        return True
    is_near_an_end = all(day.day <= 4 for day in days) or all((day + timedelta(4)).day <= 4 for day in days)
    return is_near_an_end and len({day.weekday() for day in days}) > 1


def _fitting(dates: Dates) -> list[FiscalPeriods]:
    days = dates.days
    if not _end_periods(dates):
        return calendars_starting_on(days, days[0], days[-1])
    return calendars_starting_on([day + timedelta(1) for day in days], days[0], days[-1])


def _end_periods(dates: Dates) -> bool:
    """Whether each date is its period's last day. The dates alone fit a calendar either way."""
    table = dates.table
    if table.choices.period_dates:
        return table.choices.period_dates == "end"
    header = words(table.columns[dates.role].header)
    if PERIOD_END.search(header) or PERIOD_START.search(header):
        return bool(PERIOD_END.search(header))
    as_first, as_last = _unevenness(dates)
    if min(as_first, as_last) < 0.6 * max(as_first, as_last):
        return as_last < as_first
    return dates.days[0].weekday() in (FRIDAY, SATURDAY)


def _unevenness(dates: Dates) -> tuple[float, float]:
    """Of sales per day, with the dates as first days and as last days. Longer periods sell more."""
    if "quantity" not in dates.table or len(dates.days) < 6:
        return 0.0, 0.0
    days, places = np.unique(dates.order, return_inverse=True)
    totals = np.bincount(places, np.nan_to_num(numbers(dates.table, "quantity")))
    if (totals <= 0).any():
        return 0.0, 0.0
    as_first, as_last = (np.abs(np.diff(np.log(own / np.diff(days)))) for own in (totals[:-1], totals[1:]))
    return float(np.median(as_first)), float(np.median(as_last))
