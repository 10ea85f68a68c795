"""Reading a column as periods."""

import re
from calendar import month_name
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.engine.core.fiscal_periods import PATTERNS, FiscalPeriods
from forecastapp.engine.core.periods import Calendar, Grain
from forecastapp.errors import Ambiguous
from forecastapp.tables.limits import MOST_YEARS
from forecastapp.tables.parsing.period_labels import (
    ORDERS,
    THIRTEEN_PERIODS,
    TIME_OF_DAY,
    Label,
    Style,
    parts_of,
    read_period_label,
)
from forecastapp.tables.parsing.period_words import FISCAL_HEADERS, QUARTER_HEADERS, WEEK_ENDING, WEEK_HEADERS
from forecastapp.tables.table import Column, Table
from forecastapp.tables.text import header_key, words

MONTHS = Calendar(Grain.MONTH)
PART_OF_A_DAY = re.compile(r"(?<![^\0])(\d{5})[.,]\d+(?![^\0])")  # after Excel's number for the day
MOST_LABELS = 100_000


@dataclass(frozen=True)
class Dates:
    """A period column, read but not yet tied to a calendar."""

    table: Table
    role: str
    labels: list[Label]  # distinct
    codes: Ints  # for each row, its place in `labels`; -1 where it is blank

    @property
    def days(self) -> list[date]:
        return sorted({label.day for label in self.labels})

    @property
    def order(self) -> Ints:
        """For each row, a number that is larger for a later date."""
        return np.array([label.day.toordinal() for label in self.labels], dtype=np.int32)[self.codes]

    @property
    def likely_grain(self) -> str:
        if named := [label.span for label in self.labels if label.span != "day"]:
            return named[0]
        gaps = np.diff([day.toordinal() for day in self.days])
        if len(gaps) and (gaps % 7 == 0).all() and gaps.min() < 28:
            return Grain.WEEK
        return Grain.QUARTER if len(gaps) and gaps.min() >= 89 else Grain.MONTH

    @property
    def likely_week_start(self) -> int:
        weekdays = {day.weekday() for day in self.days}
        return (weekdays.pop() + self.end_weeks) % 7 if len(weekdays) == 1 else 0

    @property
    def likely_quarter_shift(self) -> int:
        return next(((label.day.month - 1) % 3 for label in self.labels if label.span == "quarter"), 0)

    @property
    def end_weeks(self) -> bool:
        """Whether each date is the last day of its week."""
        column, chosen = self.table.columns[self.role], self.table.choices.weeks
        if any(label.span != "day" for label in self.labels):
            return False
        says_so = any(WEEK_ENDING.search(words(text)) for text in (column.header, *column.texts[:1]))
        return chosen == "end" if chosen else says_so

    def first_days(self) -> np.ndarray:
        """For each row; None where it is blank."""
        return np.array([*(label.day for label in self.labels), None])[self.codes]

    def last_days(self) -> np.ndarray:
        fiscal = self.table.choices.fiscal
        return np.array([*(last_day_of(label, fiscal) for label in self.labels), None])[self.codes]

    def are_edges_of(self, calendar: Calendar) -> bool:
        """Whether the dates are all first days of its periods, or all last days."""
        days = {label.day for label in self.labels if label.span == "day"}
        edges = {"start": calendar.first_day, "end": calendar.last_day}
        return any(
            all(edge(calendar.period_of(day)) == day for day in days)
            for name, edge in edges.items()
            if self.table.choices.period_dates in ("", name)
        )

    def are_daily(self, calendar: Calendar) -> bool:
        """Whether the dates are those of the sales themselves, rather than one label for each period."""
        days = {label.day for label in self.labels if label.span == "day"}
        if len({calendar.period_of(day) for day in days}) < len(days):
            return True
        if calendar.fiscal:
            return bool(days) and not self.are_edges_of(calendar)
        if calendar.is_weekly:
            is_lone_day = len(days) == 1 and min(days).weekday() != calendar.week_start and not self.end_weeks
            return len({day.weekday() for day in days}) > 1 or is_lone_day
        is_label = len(days) > 1 and len({day.day for day in days}) == 1
        return not is_label and any(day.day != 1 and (day + timedelta(4)).month == day.month for day in days)

    def periods(self, calendar: Calendar) -> Ints:
        if calendar.fiscal:
            self._check(
                [label.span == "month" for label in self.labels],
                f"{{}} is a calendar month, and this plan has a {PATTERNS[calendar.fiscal.pattern]} calendar. "
                f"Export the file by day, week or period. Write a period like {calendar.example}.",
            )
        allowed = {"day", calendar.grain} | ({Grain.MONTH} if calendar.grain == Grain.QUARTER else set())
        self._check(
            [label.span not in allowed for label in self.labels],
            f"{{}} is not a {calendar.grain}, and this plan goes by {calendar.grain}s. "
            f"Write it like {calendar.example}.",
        )
        self._check(
            [label.span == "quarter" and (label.day.month - 1) % 3 != calendar.quarter_shift for label in self.labels],
            f"{{}} is not one of this plan's quarters, which start in {month_name[1 + calendar.quarter_shift]}. "
            "Check the month that its fiscal year starts in, or export it by month.",
        )
        # A numbered week goes to the plan's week that holds most of it.
        periods = [calendar.period_of(day + timedelta(3 * (span == "week"))) for span, day in self.labels]
        return self.by_row(periods, calendar)

    def by_row(self, periods: list[int], calendar: Calendar) -> Ints:
        """From a period for each label."""
        found = np.array(periods)[self.codes]
        if np.ptp(periods) >= MOST_YEARS * calendar.season:
            distance = np.abs(found - np.median(found))
            self.table.refuse(
                self.role,
                distance == distance.max(),
                f"{{}} makes the file span over {MOST_YEARS} years. Check its year.",
            )
        return found

    def _check(self, bad: list[bool], problem: str) -> None:
        self.table.check(self.role, np.array([*bad, False])[self.codes], problem)


def last_day_of(label: Label, fiscal: FiscalPeriods | None) -> date:
    if label.span in ("day", "week"):
        return label.day + timedelta(6 * (label.span == "week"))
    if fiscal and label.span in ("period", "fiscal quarter"):
        last = fiscal.period_of(label.day)
        while label.span != "period" and fiscal.quarter(last + 1) == fiscal.quarter(last):
            last += 1
        return fiscal.first_day(last + 1) - timedelta(1)
    return MONTHS.last_day(MONTHS.period_of(label.day) + 2 * (label.span == "quarter"))


def dates(table: Table, role: str, may_be_blank: bool = False) -> Dates:
    """A column is parsed once, however often it is asked for."""
    # The grain decides only whether 202507 is a week.
    choices = table.choices
    key = "dates", role, may_be_blank, choices.grain == Grain.WEEK, choices.fiscal_year_start, choices.fiscal
    if key not in table.parsed:
        table.parsed[key] = _parse(table, role, may_be_blank)
    return Dates(table, role, *table.parsed[key])


def _parse(table: Table, role: str, may_be_blank: bool) -> tuple[list[Label], Ints]:
    column = _without_times(table.columns[role])
    if not may_be_blank:
        table.check(role, column.blank, "it is empty. Fill it in, or remove the row.")
    texts = [text for text in column.texts.tolist() if text]
    codes = np.where(column.texts == "", -1, np.cumsum(column.texts != "") - 1)[column.codes]

    def rows(wanted: list[bool]) -> Bools:
        return np.array([*wanted, False])[codes]

    calendar, are_weeks = table.choices.fiscal, _are_weeks(table, column, texts[:MOST_LABELS])
    style = Style(
        weeks=are_weeks,
        fiscal_year_start=calendar.first_month if calendar else table.choices.fiscal_year_start or 1,
        quarters=_are_quarters(column, texts[:MOST_LABELS]),
        fiscal=calendar,
        periods=bool(calendar and not are_weeks and FISCAL_HEADERS.search(header_key(column.header))),
    )
    orders = [table.choices.dates] if table.choices.dates else _orders(texts[:MOST_LABELS])
    readings = {
        order: [read_period_label(text, style._replace(order=order)) for text in texts[:MOST_LABELS]]
        for order in orders
    }
    unread = min(([label is None for label in labels] for labels in readings.values()), key=sum)
    if any(unread) or len(texts) > MOST_LABELS:
        bad = rows(unread + [not any(unread)] * (len(texts) - len(unread)))
        table.refuse(role, bad, _why_unread(table, texts[codes[bad.argmax()]]))
    likely = _likeliest(
        {order: [each for each in labels if each] for order, labels in readings.items() if all(labels)}, texts
    )
    if len(likely) > 1:
        differs = [len(set(labels)) > 1 for labels in zip(*likely.values(), strict=True)]
        place = codes[rows(differs).argmax()]
        answers = {order: _in_words(labels[place]) for order, labels in likely.items()}
        raise Ambiguous(table.about(role, rows(differs), "{} can be read in more than one way."), "dates", answers)
    [labels] = likely.values()
    table.check(role, rows(_yearless(texts, labels)), "{} has no year. Export the dates with their year.")
    if fiscal := [
        (text, label)
        for text, label in zip(texts, labels, strict=True)
        if label.span == "period" or set("FP3") & set(parts_of(text).shape)
    ]:
        table.reading.note(f"{_fiscal_rule(style)}: “{fiscal[0][0]}” starts on {fiscal[0][1].day}.")
    return labels, codes


def _fiscal_rule(style: Style) -> str:
    if style.fiscal is None:
        return f"Fiscal years are taken to start in {month_name[style.fiscal_year_start]}"
    if style.fiscal_year_start == 1:
        return "Fiscal years start around New Year"
    return f"Fiscal years are named for the year that they {'start' if style.fiscal.named_for_start else 'end'} in"


def _why_unread(table: Table, text: str) -> str:
    if fiscal := table.choices.fiscal:
        return f"{{}} is not a period of a {PATTERNS[fiscal.pattern]} year. Write it like {fiscal.example}."
    advice = "Write a month as 2026-03, a quarter as 2026-Q1, or a week or day as 2026-03-02."
    if read_period_label(text, THIRTEEN_PERIODS):
        table.reading.offer("calendar")
        advice += " If your year has 13 periods, a new plan can go by them (--calendar 13 --year-start DATE)."
    return "{} is not a period. " + advice


def _without_times(column: Column) -> Column:
    """Invoice lines can each have their own time of day. And a number cell drops the last 0 of 2025.10 and 10.2020."""
    texts, is_quarter = column.texts.copy(), QUARTER_HEADERS.search(header_key(column.header))
    lost_zero = r"^\d\d?\.20\d$" if is_quarter else r"^\d{4}\.1$|^\d\d?\.20\d$"
    if column.exact.any():
        texts[column.exact] = [re.sub(lost_zero, r"\g<0>0", text) for text in texts[column.exact]]
    joined = PART_OF_A_DAY.sub(r"\1", TIME_OF_DAY.sub("", "\0".join(texts)))
    places, distinct = pd.factorize(np.array(joined.split("\0"), dtype=object))
    return replace(column, texts=distinct, codes=places[column.codes])


def _are_weeks(table: Table, column: Column, texts: list[str]) -> bool:
    """Whether 202507 is a week. One stray 13 is a typing error."""
    numbered = [parts.numbers for parts in map(parts_of, texts) if parts.shape in ("Yn", "nY")]
    years, beyond = {max(each) for each in numbered}, {min(each) for each in numbered if min(each) > 12}
    could_be = table.choices.grain == Grain.WEEK and (bool(beyond) or len(years) == 1)
    return bool(WEEK_HEADERS.search(header_key(column.header))) or len(beyond) > 2 or could_be


def _are_quarters(column: Column, texts: list[str]) -> bool:
    """Whether 2.2025 is a quarter. Under such a header, 1, 4, 7 and 10 would be its first months."""
    numbered = [min(parts.numbers) for parts in map(parts_of, texts) if parts.shape in ("Yn", "nY")]
    return bool(QUARTER_HEADERS.search(header_key(column.header))) and max(numbered, default=0) <= 4


def _orders(texts: list[str]) -> tuple[str, ...]:
    return ORDERS if {parts_of(text).shape for text in texts} & {"nnY", "nnn", "nn", "8"} else ORDERS[:1]


def _likeliest(readings: dict[str, list[Label]], texts: list[str]) -> dict[str, list[Label]]:
    """Of the readings that fit every label, those that a person would still hesitate between."""
    distinct = {tuple(labels): order for order, labels in reversed(readings.items())}
    found = {order: labels for order, labels in readings.items() if order in distinct.values()}
    if len(found) == 1:
        return found
    if "dmy" in found and all("." in text for text in texts):
        return {"dmy": found["dmy"]}
    if all("/" in text and parts_of(text).shape != "nn" for text in texts):
        found.pop("ymd", None)
    spans = {
        order: (max(days) - min(days)).days
        for order, labels in found.items()
        if (days := [each.day for each in labels])
    }
    found = {order: labels for order, labels in found.items() if spans[order] <= 2 * min(spans.values()) + 366}
    monthly = {order: labels for order, labels in found.items() if _is_run_of_months(labels)}
    return monthly if len(monthly) == 1 else found


def _is_run_of_months(labels: list[Label]) -> bool:
    """The first of every month or quarter for over a year, rather than a few days of each January."""
    months = sorted({MONTHS.period_of(label.day) for label in labels})
    return (
        all(label.day.day == 1 for label in labels) and months[-1] - months[0] >= 12 and int(np.diff(months).max()) <= 3
    )


def _yearless(texts: list[str], labels: list[Label]) -> list[bool]:
    """22-Jan is January 2022 in a run of months, and a day with no year among other days."""
    short = [parts_of(text).shape in ("nA", "An") for text in texts]
    days = [label.day for label, is_short in zip(labels, short, strict=True) if is_short]
    same_month = sum(before.month == after.month for before, after in pairwise(days))
    months = sorted({MONTHS.period_of(day) for day in days})
    is_scattered = len({day.year for day in days}) > 2 and np.median(np.diff(months)) > 3
    is_daily = 2 * same_month > len(days) and len({day.year for day in days}) >= 28
    return short if is_scattered or is_daily else [False] * len(texts)


def _in_words(label: Label) -> str:
    return f"{label.day.day} {label.day:%B %Y}" if label.span == "day" else f"{label.day:%B %Y}"
