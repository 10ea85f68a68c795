"""The range of dates in a report's address, and the menus that set it."""

from collections.abc import Sequence
from typing import NamedTuple

from forecastapp.engine.core.periods import Calendar
from forecastapp.pages.common.context import Visit
from forecastapp.reports.dates import Dates


class Option(NamedTuple):
    value: str
    title: str
    is_chosen: bool


def dates_asked(visit: Visit) -> Dates:
    return Dates.read(visit.plan.calendar, visit.request.GET.get("from"), visit.request.GET.get("to"))


def date_menus(calendar: Calendar, dates: Dates, scorable: Sequence[int]) -> dict[str, list[Option]]:
    """Neither offers a period that would put the start after the end. None where there is nothing to choose."""
    if len(scorable) < 2 and not dates:
        return {}
    starts, ends = Dates(None, dates.last), Dates(dates.first, None)
    return {
        "from": [Option("", "The start", False), *options(calendar, [p for p in scorable if p in starts], dates.first)],
        "to": [Option("", "The latest", False), *options(calendar, [p for p in scorable if p in ends], dates.last)],
    }


def options(calendar: Calendar, periods: Sequence[int], chosen: int | None) -> list[Option]:
    """The latest first."""
    offered = sorted({*periods, *([] if chosen is None else [chosen])}, reverse=True)
    return [Option(calendar.label(period), calendar.title(period), period == chosen) for period in offered]


def span_words(calendar: Calendar, periods: Sequence[int]) -> str:
    """For a file's name."""
    return " to ".join(dict.fromkeys(map(calendar.label, (min(periods), max(periods))))) if len(periods) else ""
