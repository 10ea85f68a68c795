"""Periods are consecutive integers. A calendar turns them into dates and labels, and back."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from forecastapp.engine.core.arrays import Ints
from forecastapp.errors import UserError


class Grain(StrEnum):
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"


PERIODS_A_YEAR: dict[str, int] = {Grain.WEEK: 52, Grain.MONTH: 12, Grain.QUARTER: 4}
DEFAULT_HORIZON: dict[str, int] = {Grain.WEEK: 26, Grain.MONTH: 18, Grain.QUARTER: 6}
EXAMPLE_LABEL: dict[str, str] = {
    Grain.WEEK: "2026-03-02, the week's first day",
    Grain.MONTH: "2026-03",
    Grain.QUARTER: "2026-Q1",
}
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
    grain: str
    week_start: int = 0  # Monday is 0
    fiscal_year_start: int = 1  # January is 1
    quarter_shift: int = 0  # the months by which quarters start later than the calendar's: 0, 1 or 2

    def __post_init__(self) -> None:
        Grain(self.grain)

    @property
    def season(self) -> int:
        return PERIODS_A_YEAR[self.grain]

    @property
    def example(self) -> str:
        shifted = f"2026-0{1 + self.quarter_shift}-01, the quarter's first day"
        return shifted if self.quarter_shift else EXAMPLE_LABEL[self.grain]

    def period_of(self, day: date) -> int:
        if self.grain == Grain.WEEK:
            return (day.toordinal() - 1 - self.week_start) // 7
        return (day.year * 12 + day.month - 1 - self.quarter_shift) // (12 // self.season)

    def first_day(self, period: int) -> date:
        if self.grain == Grain.WEEK:
            return date.fromordinal(period * 7 + 1 + self.week_start)
        year, month = divmod(period * (12 // self.season) + self.quarter_shift, 12)
        return date(year, month + 1, 1)

    def last_day(self, period: int) -> date:
        return self.first_day(period + 1) - timedelta(days=1)

    def edges(self, first: int, count: int) -> Ints:
        """The ordinal of each period's first day, and of the day after the last."""
        return np.array([self.first_day(period).toordinal() for period in range(first, first + count + 1)])

    def middle_day(self, period: int) -> date:
        return self.first_day(period) + (self.last_day(period) - self.first_day(period)) // 2

    def label(self, period: int) -> str:
        """As written in files, URLs and commands."""
        day = self.first_day(period)
        if self.grain == Grain.QUARTER:
            return day.isoformat() if self.quarter_shift else f"{day.year}-Q{period % 4 + 1}"
        return day.isoformat() if self.grain == Grain.WEEK else f"{day:%Y-%m}"

    def title(self, period: int) -> str:
        """As shown on a page."""
        day = self.first_day(period)
        if self.grain == Grain.QUARTER:
            last = self.last_day(period)
            return f"{day:%b}–{last:%b %Y}" if self.quarter_shift else f"Q{period % 4 + 1} {day.year}"
        return f"{day.day} {day:%b %Y}" if self.grain == Grain.WEEK else f"{day:%b %Y}"

    def season_title(self, period: int) -> str:
        """Its place in the year."""
        if self.grain == Grain.WEEK:
            return f"week {self.middle_day(period).isocalendar().week}"
        return self.title(period).split()[0]

    def span_title(self, first: int, last: int) -> str:
        return self.title(first) if first == last else f"{self.title(first)} – {self.title(last)}"

    def parse(self, text: str) -> int:
        span, day = read_standard_label(text) or (None, None)
        if day is None or span not in ("day", "day" if self.quarter_shift else self.grain):
            raise UserError(f"“{text}” is not a {self.grain}. Write it like {self.example}.")
        return self.period_of(day)

    def fiscal_quarter(self, period: int) -> tuple[int, int]:
        """The fiscal year, named for the year it ends in, and its quarter. A period goes by its middle."""
        day = self.middle_day(period)
        year, month = divmod(day.year * 12 + day.month - self.fiscal_year_start, 12)
        return year + (self.fiscal_year_start > 1), month // 3 + 1
