"""The range of periods that a report scores."""

from dataclasses import dataclass

from forecastapp.engine.core.periods import Calendar
from forecastapp.errors import UserError


@dataclass(frozen=True)
class Dates:
    """Both ends are included, and either can be open."""

    first: int | None = None
    last: int | None = None

    @classmethod
    def read(cls, calendar: Calendar, first: str | None, last: str | None) -> "Dates":
        start, end = (calendar.parse(text) if text else None for text in (first, last))
        if start is not None and end is not None and start > end:
            raise UserError(
                f"The range starts in {calendar.title(start)}, after it ends in {calendar.title(end)}. "
                "Give the earlier date first."
            )
        return cls(start, end)

    def __bool__(self) -> bool:
        return (self.first, self.last) != (None, None)

    def __contains__(self, period: int) -> bool:
        return (self.first is None or self.first <= period) and (self.last is None or period <= self.last)


ALL_DATES = Dates()
