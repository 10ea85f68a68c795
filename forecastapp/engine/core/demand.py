"""From sales as recorded to the demand that methods are fitted to."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints, group_totals, mean, ratio, window, zero_filled
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.timeline import Timeline

LOUDEST_PEER = 2.0  # times the highest sale of the group's middle series


@dataclass(frozen=True)
class Demand:
    """`values` is (series, periods): NaN before each series' first sale, then never missing or negative.

    `peers` and `kept` have the same shape. `peers` is what the rest of each series' product group sold, and `kept`
    marks the cells that a planner wants counted as they are. Without a `timeline`, all years have the same periods.
    """

    values: Floats
    season: int
    peers: Floats | None = None
    kept: Bools | None = None
    timeline: Timeline | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def nbytes(self) -> int:
        return 2 * self.values.nbytes

    @property
    def periods(self) -> int:
        return self.values.shape[1]

    @cached_property
    def length(self) -> Ints:
        """Periods since each series' first sale, that one included."""
        return (~np.isnan(self.values)).sum(axis=1)

    @cached_property
    def start(self) -> Ints:
        return self.periods - self.length

    def last(self, count: int) -> Floats:
        return window(self.values, self.periods - count, count)

    def take(self, rows: Ints | Bools | slice) -> "Demand":
        return self.mapped(lambda cells: cells[rows])

    def before(self, periods_back: int) -> "Demand":
        """What was known that many periods ago."""
        return self.mapped(lambda cells: cells[:, : self.periods - periods_back])

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "Demand":
        peers, kept = None if self.peers is None else change(self.peers), self.kept
        return replace(self, values=change(self.values), peers=peers, kept=None if kept is None else change(kept) > 0)

    def like(self, values: Floats) -> "Demand":
        """Other series, over the same periods."""
        return Demand(values, self.season, timeline=self.timeline)

    def in_groups(self, groups: Ints) -> "Demand":
        _, place = np.unique(groups, return_inverse=True)
        own = zero_filled(self.values)
        own *= _voices(own, place)[:, None]
        totals = group_totals(own, place, place.max(initial=0) + 1)
        peers = totals[place]
        peers -= own
        peers[peers <= (1e-9 * totals)[place]] = 0.0
        peers[~np.maximum.accumulate(peers > 0, axis=1)] = np.nan
        return replace(self, peers=peers)

    def summed(self, place: Ints, count: int) -> "Demand":
        """One series for each group."""
        return self.like(from_first_sale(group_totals(self.values, place, count)))


def _voices(values: Floats, place: Ints) -> Floats:
    """What each series is scaled by, so that none can outweigh the rest of its group."""
    peak = np.fmax.reduce(values, axis=1, initial=0.0)
    typical = pd.Series(np.where(peak > 0, peak, np.nan)).groupby(place).transform("quantile", 0.5, "lower").to_numpy()
    return np.fmin(ratio(LOUDEST_PEER * typical, peak), 1.0)


def from_first_sale(values: Floats) -> Floats:
    return np.where(np.maximum.accumulate(values > 0, axis=1), values, np.nan)


def without_first(sales: Floats) -> Floats:
    """The first period is made missing, unless it is all that there is."""
    return np.where(np.arange(sales.shape[1]) == 0, np.nan, sales) if (sales[:, 1:] > 0).any() else sales


def missing_periods(sales: Floats, timeline: Timeline | None = None) -> Bools:
    """Periods that are absent for every series are missing data, not a time without sales, unless they are closures."""
    is_absent = np.asarray(np.isnan(sales).all(axis=0))
    return is_absent & ~timeline.is_closed(len(is_absent)) if timeline else is_absent


def timeline_of(sales: Floats, calendar: Calendar, first: int) -> Timeline:
    sold = (sales > 0).any(axis=0)
    return Timeline(calendar, first).with_closures(~sold & np.maximum.accumulate(sold))


def to_demand(sales: Floats, season: int, timeline: Timeline | None = None) -> Demand:
    """Net returns count as zero, a series starts at its first sale, and missing periods are estimated."""
    values, missing = np.fmax(sales, 0.0), missing_periods(sales, timeline)
    started = np.maximum.accumulate(values > 0, axis=1)
    values[~started] = np.nan
    for column in np.flatnonzero(missing).tolist():
        values[:, column] = np.where(started[:, column], estimate(values, column, season), np.nan)
    return Demand(values, season, timeline=timeline)


def estimate(values: Floats, column: int, season: int) -> Floats:
    """Last year's period scaled to this year's level, else the recent mean. Looks only backward."""
    recent = mean(window(values, column - 4, 4), otherwise=0.0)
    this_year, last_year = (window(values, column - years * season, season) for years in (1, 2))
    shared = ~np.isnan(last_year)
    growth = ratio(np.where(shared, this_year, 0.0).sum(axis=1), zero_filled(last_year).sum(axis=1), 1.0)
    seasonal = this_year[:, 0] * np.clip(growth, 0.5, 2.0)
    return np.where(np.isnan(seasonal), recent, seasonal)
