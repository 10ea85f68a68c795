"""Fiscal years of whole weeks, divided 4-4-5, 4-5-4, 5-4-4 or into 13 periods. A 53rd week goes in the last period."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, count

from forecastapp.engine.core.calendars import day_title

WEEKS_IN_PERIODS = {"445": (4, 4, 5) * 4, "454": (4, 5, 4) * 4, "544": (5, 4, 4) * 4, "13": (4,) * 13}
PATTERNS = {"445": "4-4-5", "454": "4-5-4", "544": "5-4-4", "13": "13-period"}

_DAYS_BEFORE = {pattern: [0, *accumulate(7 * n for n in weeks[:-1])] for pattern, weeks in WEEKS_IN_PERIODS.items()}
_YEAR, _PERIOD = r"(?:FY ?)?(?P<year>(?:19|2[01])?\d\d)", r"P ?(?P<place>\d{1,3})"
_NAMES = re.compile(rf"{_YEAR}[-/ ]?{_PERIOD}"), re.compile(rf"{_PERIOD}(?:[-/ ]|(?=F)){_YEAR}")


@dataclass(frozen=True)
class FiscalPeriods:
    """Each year starts on the weekday of `year_start`, as near as can be to its month and day.

    A year is named for the year that it ends in, but one that starts around New Year for the year that it covers.
    """

    pattern: str
    year_start: date
    named_for_start: bool = False  # as retailers do: FY23 is the year from February 2023

    @property
    def season(self) -> int:
        return len(WEEKS_IN_PERIODS[self.pattern])

    @property
    def example(self) -> str:
        return f"FY26 P03, or as its first day, {self.label(self.period_at(2026, 3))}"

    @property
    def first_month(self) -> int:
        """The month whose first day is nearest to the year's. January is 1."""
        return self._parts_before(12) % 12 + 1

    def period_at(self, year: int, place: int) -> int:
        """Such as 2026 and 3 for FY26 P03."""
        # Numbered by where they lie in time, so that periods keep their numbers if the year's start is corrected.
        return (year - self._is_named_later) * self.season + self._parts_before(self.season) + place - 1

    def year_and_place(self, period: int) -> tuple[int, int]:
        year, before = divmod(period - self.period_at(0, 1), self.season)
        return year, before + 1

    def quarter(self, period: int) -> tuple[int, int]:
        """Its year and quarter. The fourth quarter takes a 13th period."""
        year, place = self.year_and_place(period)
        return year, min((place + 2) // 3, 4)

    def period_of(self, day: date) -> int:
        year = day.year + 2
        while (days := day.toordinal() - self._start_of(year)) < 0:
            year -= 1
        return self.period_at(year, bisect_right(_DAYS_BEFORE[self.pattern], days))

    def first_day(self, period: int) -> date:
        year, place = self.year_and_place(period)
        return date.fromordinal(self._start_of(year) + _DAYS_BEFORE[self.pattern][place - 1])

    def label(self, period: int) -> str:
        """A date, because companies differ on which year is FY26."""
        return self.first_day(period).isoformat()

    def title(self, period: int) -> str:
        year, place = self.year_and_place(period)
        return f"P{place:02} FY{year % 100:02}"

    def season_title(self, period: int) -> str:
        return self.title(period).split()[0]

    def period_named(self, text: str) -> int | None:
        """From a name such as FY26 P03, 2026-P03 or P03 FY26."""
        found = next(filter(None, (name.fullmatch(text.strip().upper()) for name in _NAMES)), None)
        if found is None or not 1 <= int(found["place"]) <= self.season:
            return None
        return self.period_at(full_year(int(found["year"])), int(found["place"]))

    def next_long_year(self, day: date) -> int:
        """The first year of 53 weeks that ends on or after the day."""
        year, _ = self.year_and_place(self.period_of(day))
        return next(each for each in count(year) if self._start_of(each + 1) - self._start_of(each) > 364)

    def describe_year(self, day: date) -> str:
        """The year that holds the day, and the next long one: what a planner can check against the company's own."""
        year, _ = self.year_and_place(self.period_of(day))
        first, long = date.fromordinal(self._start_of(year)), self.next_long_year(day)
        last = date.fromordinal(self._start_of(long + 1) - 1)
        return (
            f"FY{year % 100:02} starts on {first:%A} {day_title(first)}, and the next year of 53 weeks is "
            f"FY{long % 100:02}, which ends on {day_title(last)}"
        )

    def _start_of(self, year: int) -> int:
        """As an ordinal."""
        aim = date(year - self._is_named_later, self.year_start.month, 1).toordinal() + self.year_start.day - 1
        return aim + (self.year_start.toordinal() - aim + 3) % 7 - 3

    @property
    def _is_named_later(self) -> bool:
        months = self._parts_before(12)
        return months == 12 or (months > 0 and not self.named_for_start)

    def _parts_before(self, parts: int) -> int:
        """With the calendar year cut into equal parts, how many lie before the fiscal year's start."""
        return round(parts * (self.year_start.month - 1 + (self.year_start.day - 1) / 31) / 12)


def full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 69 else 1900)
