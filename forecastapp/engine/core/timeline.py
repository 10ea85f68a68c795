"""Where a history lies in the calendar. Methods want years of equal periods, so the calendar is taken out for them."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio
from forecastapp.engine.core.periods import Calendar

WEEKS, WORKING_DAYS_A_YEAR = 52, 261
YEARS_THAT_MAKE_A_CLOSURE = 2


@dataclass(frozen=True)
class Timeline:
    """Columns count from the period `first`, and go on past the end of the history."""

    calendar: Calendar
    first: int
    closed: tuple[int, ...] = ()  # the columns of the history in which the whole business was closed
    closed_share: tuple[float, ...] = ()  # for each place in the year, how often it is a closure

    def is_extra(self, count: int) -> Bools:
        """Week 53: one whose middle day comes after the year's first 52 × 7 days."""
        if not self.calendar.is_weekly:
            return np.zeros(count, dtype=bool)
        middles = (self.calendar.middle_day(self.first + column) for column in range(count))
        return np.array([day.timetuple().tm_yday > 7 * WEEKS for day in middles], dtype=bool)

    def places(self, count: int) -> Ints:
        """Each column's number if every year had the same periods. Week 53 shares that of week 1."""
        is_counted = ~self.is_extra(count)
        return np.cumsum(is_counted) - is_counted

    def lengths(self, count: int) -> Floats:
        """Against the mean period, where periods are four or five whole weeks. Other calendars' are all 1."""
        if not self.calendar.fiscal:
            return np.ones(count)
        return np.diff(self.calendar.edges(self.first, count)) / (7 * WEEKS / self.calendar.season)

    def working_share(self, count: int) -> Floats:
        """Each month's or quarter's days from Monday to Friday, against the mean period's. Whole weeks have 1."""
        if self.calendar.is_weekly or self.calendar.fiscal:
            return np.ones(count)
        days = (self.calendar.edges(self.first, count) - date(1970, 1, 1).toordinal()).astype("datetime64[D]")
        return np.busday_count(days[:-1], days[1:]) * self.calendar.season / WORKING_DAYS_A_YEAR

    def is_closed(self, count: int) -> Bools:
        return np.isin(np.arange(count), self.closed)

    def open_share(self, count: int) -> Floats:
        """How much of each period the business can be expected to be open."""
        if not self.closed:
            return np.ones(count)
        return 1 - np.array(self.closed_share)[self.places(count) % self.calendar.season]

    def with_closures(self, is_empty: Bools) -> "Timeline":
        """`is_empty` marks the periods in which nothing at all was sold.

        A closure is empty at the same time in each of the latest years, give or take a week.
        """
        season, places = self.calendar.season, self.places(len(is_empty))
        slack = int(self.calendar.is_weekly)
        age = (places[-1:] - places) // season if len(places) else places
        seen = (age < YEARS_THAT_MAKE_A_CLOSURE) & ~self.is_extra(len(is_empty))
        empty = np.zeros((YEARS_THAT_MAKE_A_CLOSURE, season), dtype=bool)
        empty[age[seen], places[seen] % season] = is_empty[seen]
        nearly = np.any([np.roll(empty, step, axis=1) for step in range(-slack, slack + 1)], axis=0)
        yearly = (empty & nearly.all(axis=0)).any(axis=0)
        closed = is_empty & yearly[places % season]
        # A business that often sells nothing repeats an empty period by chance.
        by_chance = (2 * slack + 1) * season * ratio((is_empty & ~closed).sum(), (~closed).sum(), 1.0) ** 2
        if not closed.any() or yearly.all() or by_chance > 0.25:
            return self
        share = (empty & yearly).mean(axis=0)
        return Timeline(self.calendar, self.first, tuple(np.flatnonzero(closed).tolist()), tuple(share.tolist()))
