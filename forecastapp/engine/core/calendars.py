"""The ways to divide time into periods. Each numbers its periods, gives their first days, and names them."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Protocol


class Division(Protocol):
    """What `periods.Calendar` needs of each. Stored data holds the periods' numbers, so they must never change."""

    @property
    def season(self) -> int:
        """Periods in a year."""

    @property
    def example(self) -> str:
        """Of a label."""

    def period_of(self, day: date) -> int: ...

    def first_day(self, period: int) -> date: ...

    def label(self, period: int) -> str: ...

    def title(self, period: int) -> str: ...

    def season_title(self, period: int) -> str: ...


@dataclass(frozen=True)
class Weeks:
    weekday: int  # of their first day; Monday is 0
    season = 52
    example = "2026-03-02, the week's first day"

    def period_of(self, day: date) -> int:
        return (day.toordinal() - 1 - self.weekday) // 7

    def first_day(self, period: int) -> date:
        return date.fromordinal(period * 7 + 1 + self.weekday)

    def label(self, period: int) -> str:
        return self.first_day(period).isoformat()

    def title(self, period: int) -> str:
        return day_title(self.first_day(period))

    def season_title(self, period: int) -> str:
        return f"week {(self.first_day(period) + timedelta(3)).isocalendar().week}"


@dataclass(frozen=True)
class Months:
    season = 12
    example = "2026-03"

    def period_of(self, day: date) -> int:
        return day.year * 12 + day.month - 1

    def first_day(self, period: int) -> date:
        return date(period // 12, period % 12 + 1, 1)

    def label(self, period: int) -> str:
        return f"{self.first_day(period):%Y-%m}"

    def title(self, period: int) -> str:
        return f"{self.first_day(period):%b %Y}"

    def season_title(self, period: int) -> str:
        return f"{self.first_day(period):%b}"


@dataclass(frozen=True)
class Quarters:
    shift: int  # the months by which they start later than the calendar's: 0, 1 or 2
    season = 4

    @property
    def example(self) -> str:
        return f"2026-0{1 + self.shift}-01, the quarter's first day" if self.shift else "2026-Q1"

    def period_of(self, day: date) -> int:
        return (Months().period_of(day) - self.shift) // 3

    def first_day(self, period: int) -> date:
        return Months().first_day(3 * period + self.shift)

    def label(self, period: int) -> str:
        return self.first_day(period).isoformat() if self.shift else f"{period // 4}-Q{period % 4 + 1}"

    def title(self, period: int) -> str:
        first, last = self.first_day(period), self.first_day(period + 1) - timedelta(1)
        return f"{first:%b}–{last:%b %Y}" if self.shift else f"Q{period % 4 + 1} {first.year}"

    def season_title(self, period: int) -> str:
        return self.title(period).split()[0]


def day_title(day: date) -> str:
    return f"{day.day} {day:%b %Y}"
