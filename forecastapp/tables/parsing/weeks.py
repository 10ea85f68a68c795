"""Weekly rows in a plan with longer periods. A week that lies in two of them is shared by its days."""

import re
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.engine.core.periods import Calendar
from forecastapp.tables.parsing.dates import Dates
from forecastapp.tables.parsing.period_words import WEEK_HEADERS
from forecastapp.tables.text import header_key

FEWEST_UNNAMED_WEEKS = 4


class Weeks(NamedTuple):
    periods: Ints  # for each row, the period that its first day is in
    shares: Floats  # and the part of it that lies in that period. The rest lies in the next.
    first_day: date
    last_day: date


def weeks_of(dates: Dates, calendar: Calendar, series: Ints) -> Weeks | None:
    """None unless the rows are weeks, and the calendar's periods are longer."""
    if calendar.is_weekly or not _are_weeks(dates, series):
        return None
    starts = first_days_of_weeks(dates, calendar)
    end_weeks = starts[0] != dates.labels[0].day
    periods = [calendar.period_of(day) for day in starts]
    inside = np.array(
        [min((calendar.last_day(each) - day).days + 1, 7) for each, day in zip(periods, starts, strict=True)]
    )
    shares, rows = (inside / 7)[dates.codes], dates.by_row(periods, calendar)
    column, reading = dates.table.columns[dates.role], dates.table.reading
    first, last = min(starts), max(starts) + timedelta(6)
    # SAP has already split such a week where the month ends: TW05a and TW05b.
    if (halves := column.where(lambda text: re.search(r"(?i)w\d\d[ab]\b", text))).any():
        second = column.where(lambda text: re.search(r"(?i)w\d\db\b", text))
        if (
            not second[dates.codes == starts.index(max(starts))].any()
            and halves[dates.codes == starts.index(max(starts))].any()
        ):
            last = min(last, calendar.last_day(max(periods)))
        shares = np.where(halves, np.where(second & (shares < 1), 0.0, 1.0), shares)
    sharing = f" A week that lies in two {calendar.grain}s is shared between them by its days."
    reading.note("The rows are weeks." + ("" if calendar.fiscal and (inside == 7).all() else sharing))
    if dates.labels[0].span == "day":
        reading.offer("weeks")
        reading.note(f"Each date is taken as the {'last' if end_weeks else 'first'} day of its week.")
    return Weeks(rows, shares, first, last)


def first_days_of_weeks(dates: Dates, calendar: Calendar) -> list[date]:
    """For each label, where the rows are weeks."""
    end_weeks = dates.end_weeks or _end_fiscal_weeks(dates, calendar)
    return [label.day - timedelta(6 * end_weeks) for label in dates.labels]


def _end_fiscal_weeks(dates: Dates, calendar: Calendar) -> bool:
    """Where periods start on Sundays, weeks dated by Saturdays are dated by their last day."""
    if not calendar.fiscal or dates.table.choices.weeks:
        return False
    return all(span == "day" and (day.weekday() + 1) % 7 == calendar.week_start for span, day in dates.labels)


def _are_weeks(dates: Dates, series: Ints) -> bool:
    spans, chosen = {label.span for label in dates.labels}, dates.table.choices.weeks
    if spans != {"day"} or chosen:
        return spans == {"week"} or (spans == {"day"} and chosen != "day")
    gaps = np.diff([day.toordinal() for day in dates.days])
    if (gaps % 7).any() or dates.table.choices.as_given:
        return False
    if dates.end_weeks or WEEK_HEADERS.search(header_key(dates.table.columns[dates.role].header)):
        return True
    if len(gaps) + 1 < FEWEST_UNNAMED_WEEKS or np.mean(gaps == 7) < 0.8:
        return False
    if pd.Series(series.astype(np.int64) * len(dates.labels) + dates.codes).duplicated().any():
        # Deliveries on one day of the week, or weeks by customer: the file does not tell.
        dates.table.reading.offer("weeks")
        dates.table.reading.note(
            "The dates are a week apart, and are taken as days. If they are weeks, say so (--weeks)."
        )
        return False
    return True
