"""From sales as recorded to the demand that methods are fitted to."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, group_totals, mean, ratio, window, zero_filled


@dataclass(frozen=True)
class Demand:
    """`values` is (series, periods): NaN before each series' first sale, then never missing or negative.

    `peers`, of the same shape, is what the rest of each series' product group sold.
    """

    values: Floats
    season: int
    peers: Floats | None = None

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

    def mapped(self, change: Callable[[Floats], Floats]) -> "Demand":
        return Demand(change(self.values), self.season, None if self.peers is None else change(self.peers))

    def in_groups(self, groups: Ints) -> "Demand":
        _, place = np.unique(groups, return_inverse=True)
        own = zero_filled(self.values)
        totals = group_totals(own, place, place.max(initial=0) + 1)
        peers = totals[place]
        peers -= own
        peers[peers <= (1e-9 * totals)[place]] = 0.0
        peers[~np.maximum.accumulate(peers > 0, axis=1)] = np.nan
        return Demand(self.values, self.season, peers)

    def summed(self, place: Ints, count: int) -> "Demand":
        """One series for each group."""
        return Demand(from_first_sale(group_totals(self.values, place, count)), self.season)


def from_first_sale(values: Floats) -> Floats:
    return np.where(np.maximum.accumulate(values > 0, axis=1), values, np.nan)


def without_first(sales: Floats) -> Floats:
    """The first period is made missing, unless it is all that there is."""
    return np.where(np.arange(sales.shape[1]) == 0, np.nan, sales) if (sales[:, 1:] > 0).any() else sales


def missing_periods(sales: Floats) -> Bools:
    """Periods that are absent for every series are missing data, not a time without sales."""
    return np.asarray(np.isnan(sales).all(axis=0))


def actuals(sales: Floats) -> Floats:
    """Sales as they are scored: an absent cell is zero, unless its whole period is missing."""
    return np.where(missing_periods(sales), np.nan, zero_filled(sales))


def to_demand(sales: Floats, season: int) -> Demand:
    """Net returns count as zero, a series starts at its first sale, and missing periods are estimated."""
    values = np.maximum(actuals(sales), 0.0)
    started = np.maximum.accumulate(values > 0, axis=1)
    values[~started] = np.nan
    for column in np.flatnonzero(missing_periods(sales)).tolist():
        values[:, column] = np.where(started[:, column], _estimate(values, column, season), np.nan)
    return Demand(values, season)


def _estimate(values: Floats, column: int, season: int) -> Floats:
    """Last year's period scaled to this year's level, else the recent mean. Looks only backward."""
    recent = mean(window(values, column - 4, 4), otherwise=0.0)
    this_year, last_year = (window(values, column - years * season, season) for years in (1, 2))
    shared = ~np.isnan(last_year)
    growth = ratio(np.where(shared, this_year, 0.0).sum(axis=1), zero_filled(last_year).sum(axis=1), 1.0)
    seasonal = this_year[:, 0] * np.clip(growth, 0.5, 2.0)
    return np.where(np.isnan(seasonal), recent, seasonal)
