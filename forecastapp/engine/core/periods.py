"""Periods are consecutive integers. A calendar turns them into dates and labels, and back."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.calendars import Division, Months, Quarters, Weeks
from forecastapp.engine.core.fiscal_periods import PATTERNS, FiscalPeriods
from forecastapp.errors import UserError


class Grain(StrEnum):
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"
    PERIOD = "period"  # of a 4-4-5 or 13-period year


PLAIN_GRAINS = (Grain.WEEK, Grain.MONTH, Grain.QUARTER)  # those that need no fiscal calendar
DEFAULT_HORIZON: dict[str, int] = {Grain.WEEK: 26, Grain.MONTH: 18, Grain.QUARTER: 6, Grain.PERIOD: 18}
YEARS = range(1900, 2200)

_DAY = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[ T]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?)?")
_MONTH = re.compile(r"(\d{4})[-/](\d{1,2})")
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])")
_ISO_WEEK = re.compile(r"(\d{4})[- ]?W(\d{1,2})")


def days_within(edges: Ints, start: ArrayLike, end: ArrayLike) -> Ints:
    """How many of the days from `start` to `end`, both ordinals and both included, lie in each period."""
    first, last = (np.asarray(each)[..., None] for each in (start, end))
    return np.maximum(np.minimum(edges[1:], last + 1) - np.maximum(edges[:-1], first), 0)


def read_standard_label(text: str) -> tuple[str, date] | None:
    """What a label names (a day, week, month or quarter) and its first day, or None if it names none."""
    text = text.strip().upper()
    try:
        if match := _DAY.fullmatch(text):
            span, day = "day", date(int(match[1]), int(match[2]), int(match[3]))
        elif match := _MONTH.fullmatch(text):
            span, day = "month", date(int(match[1]), int(match[2]), 1)
        elif match := _QUARTER.fullmatch(text):
            span, day = "quarter", date(int(match[1]), 3 * int(match[2]) - 2, 1)
        elif match := _ISO_WEEK.fullmatch(text):
            span, day = "week", date.fromisocalendar(int(match[1]), int(match[2]), 1)
        else:
            return None
    except ValueError:
        return None
    return (span, day) if day.year in YEARS else None


@dataclass(frozen=True)
class Calendar:
    grain: str  # also the word for one period, as in “18 months”
    week_start: int = 0  # Monday is 0
    fiscal_year_start: int = 1  # January is 1
    quarter_shift: int = 0  # the months by which quarters start later than the calendar's: 0, 1 or 2
    fiscal: FiscalPeriods | None = None  # where the grain is the period

    def __post_init__(self) -> None:
        if (Grain(self.grain) == Grain.PERIOD) != (self.fiscal is not None):
            raise ValueError("Fiscal periods go with the grain “period”, and with no other.")

    @classmethod
    def of(cls, fiscal: FiscalPeriods) -> "Calendar":
        return cls(Grain.PERIOD, fiscal.year_start.weekday(), fiscal.first_month, fiscal=fiscal)

    @cached_property
    def _division(self) -> Division:
        plain: dict[str, Division] = {
            Grain.WEEK: Weeks(self.week_start),
            Grain.MONTH: Months(),
            Grain.QUARTER: Quarters(self.quarter_shift),
        }
        return self.fiscal or plain[self.grain]

    @property
    def season(self) -> int:
        """Periods in a year."""
        return self._division.season

    @property
    def example(self) -> str:
        return self._division.example

    @property
    def is_weekly(self) -> bool:
        """Then a period can lie in two months, quarters or years."""
        return self.grain == Grain.WEEK

    def period_of(self, day: date) -> int:
        return self._division.period_of(day)

    def first_day(self, period: int) -> date:
        return self._division.first_day(period)

    def last_day(self, period: int) -> date:
        return self.first_day(period + 1) - timedelta(days=1)

    def edges(self, first: int, count: int) -> Ints:
        """The ordinal of each period's first day, and of the day after the last."""
        return np.array([self.first_day(period).toordinal() for period in range(first, first + count + 1)])

    def middle_day(self, period: int) -> date:
        return self.first_day(period) + (self.last_day(period) - self.first_day(period)) // 2

    def label(self, period: int) -> str:
        """As written in files, URLs and commands."""
        return self._division.label(period)

    def title(self, period: int) -> str:
        """As shown on a page."""
        return self._division.title(period)

    def season_title(self, period: int) -> str:
        """Its place in the year."""
        return self._division.season_title(period)

    def span_title(self, first: int, last: int) -> str:
        return self.title(first) if first == last else f"{self.title(first)} – {self.title(last)}"

    def parse(self, text: str) -> int:
        if self.fiscal and (named := self.fiscal.period_named(text)) is not None:
            return named
        span, day = read_standard_label(text) or (None, None)
        if day is None or span not in ("day", "day" if self.quarter_shift else self.grain):
            raise UserError(f"“{text}” is not a {self.grain}. Write it like {self.example}.")
        return self.period_of(day)

    def fiscal_quarter(self, period: int) -> tuple[int, int]:
        """The fiscal year, named for the year it ends in, and its quarter. A period goes by its middle."""
        if self.fiscal:
            return self.fiscal.quarter(period)
        day = self.middle_day(period)
        year, month = divmod(day.year * 12 + day.month - self.fiscal_year_start, 12)
        return year + (self.fiscal_year_start > 1), month // 3 + 1


def chosen_fiscal_periods(
    grain: str, pattern: str, year_start: str, named_for_start: bool = False
) -> FiscalPeriods | None:
    """From what a user gave. None if that is neither a pattern nor a year's start."""
    if not pattern and not year_start:
        return None
    if pattern not in PATTERNS:
        raise UserError("Say how the fiscal year is divided: 445, 454, 544 or 13 (--calendar).")
    if grain not in ("", Grain.MONTH, Grain.PERIOD):
        raise UserError(
            f"A {PATTERNS[pattern]} calendar goes by its own periods, not by {grain}s. "
            "Choose month as the grain, or leave the calendar out."
        )
    span, day = read_standard_label(year_start) or (None, None)
    if day is None or span != "day":
        raise UserError(
            f"A {PATTERNS[pattern]} calendar needs the first day of one fiscal year, such as 2026-02-01 (--year-start)."
        )
    return FiscalPeriods(pattern, day, named_for_start)
