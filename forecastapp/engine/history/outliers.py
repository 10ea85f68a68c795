"""What each period would usually have sold, judged without that period itself, and which sales were outliers."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecastapp.engine.core.arrays import Bools, Floats, mean, median, ratio, window, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.evening import evened, opened
from forecastapp.engine.history.seasonality import by_year, repeated
from forecastapp.engine.statistical.profile import SPARSE_SHARE_OF_ZEROS, Profile

OUTLIER_TESTS = {"z": "Modified z-score", "band": "A band by year, and by period of the year"}
BAND_DEVIATIONS = 1.96
NEIGHBOURS_EACH_SIDE = {4: 3, 12: 6, 13: 6, 52: 8}
FEWEST_PERIODS = 8
LATEST_PERIODS = 3
MOST_ZEROS = 0.1  # of its periods. With more, an odd sale is just how the series sells.
SMALLEST_NOISE = 0.02  # of the level, so that the least wobble in a constant series is no outlier


class UsualSales:
    """Arrays are (series, periods)."""

    def __init__(self, demand: Demand, ignored: Bools | None = None) -> None:
        """Cells that are `ignored` say nothing of the level around them."""
        self.demand, self.ignored = opened(demand), ignored
        # The latest periods are the ones under suspicion, so the season is measured without them where it can be.
        spare = max(demand.periods - 2 * demand.season, 0)
        self.profile = Profile(evened(demand.before(min(LATEST_PERIODS, spare))), 1)

    @cached_property
    def season(self) -> Floats:
        return self.season_of(self.demand.periods)

    def season_of(self, count: int) -> Floats:
        """For that many columns, which may go past the history. It includes the periods' lengths."""
        timeline = self.demand.timeline
        if timeline is None:
            return repeated(self._indices, 0, count)
        return self._indices[:, timeline.places(count) % self.demand.season] * timeline.lengths(count)

    @cached_property
    def _indices(self) -> Floats:
        """Strictly shrunk: indices that fitted the noise would make the past look calmer than it was."""
        indices = self.profile.measured.shrunk(self.profile.group.indices, strict=True)
        indices[self.is_sparse] = 1.0  # a few sales over a tiny index would look like a flood
        return indices

    @cached_property
    def level(self) -> Floats:
        """The median of the neighbours, season aside. Unlike a mean, it follows a step."""
        side, adjusted = NEIGHBOURS_EACH_SIDE[self.demand.season], self.demand.values / self.season
        if self.ignored is not None:
            adjusted[self.ignored] = np.nan
        around = sliding_window_view(window(adjusted, -side, self.demand.periods + 2 * side), 2 * side + 1, axis=1)
        level = median(np.delete(around, side, axis=2))
        return np.where(np.isnan(level), median(adjusted)[:, None], level)

    @cached_property
    def expected(self) -> Floats:
        return self.level * self.season

    @cached_property
    def is_sparse(self) -> Bools:
        return self.zeros > SPARSE_SHARE_OF_ZEROS

    @cached_property
    def zeros(self) -> Floats:
        recent = self.demand.last(2 * self.demand.season)
        return ratio((recent == 0).sum(axis=1), (~np.isnan(recent)).sum(axis=1), 1.0)

    @cached_property
    def size(self) -> Floats:
        """What noise is in proportion to. It grows at a peak, but does not vanish in a trough."""
        return np.fmax(np.fmax(self.expected, self.level), 0.5 * mean(self.demand.values)[:, None])

    @cached_property
    def departure(self) -> Floats:
        left = ratio(self.demand.values - self.expected, self.size)
        return left - median(left)[:, None]

    @cached_property
    def spread(self) -> Floats:
        """(series,): the standard deviation of `departure`, from its median size, or its mean where that is zero."""
        sizes = np.abs(self.departure)
        typical = median(sizes) / 0.6745
        return np.fmax(np.where(typical > 1e-9, typical, 1.2533 * mean(sizes)), SMALLEST_NOISE)

    def outliers(self, test: str, limit: float) -> Bools:
        """A recurring peak, a level shift and an intermittent sale are none."""
        found = self._outside_bands() if test == "band" else np.abs(self.departure) > limit * self.spread[:, None]
        found &= ((self.zeros <= MOST_ZEROS) & (self.demand.length >= FEWEST_PERIODS))[:, None]
        # At a step, one of the neighbours is on the same level.
        adjusted, gap = self.demand.values / self.season, self.departure * self.size / self.season
        for step in (-1, 1):
            found &= ~((adjusted - window(adjusted, step, self.demand.periods)) * gap < 0.5 * gap**2)
        return found & ~self.recurs

    @cached_property
    def recurs(self) -> Bools:
        """Last year or next stood out likewise. A peak can come a week or month early or late."""
        season = self.demand.season
        slack = (-1, 0, 1) if season > 4 else (0,)
        offsets = [years * season + each for years in (-1, 1) for each in slack]
        others = np.array([window(self.departure, offset, self.demand.periods) for offset in offsets])
        return np.asarray((others * self.departure > 0.6 * self.departure**2).any(axis=0))

    def _outside_bands(self) -> Bools:
        """Outside the band of its own year, and outside that of the same period in the other years."""
        years = by_year(self.demand.values, self.demand.season)
        centre = mean(years)[:, :, None]
        in_year = np.abs(years - centre) > BAND_DEVIATIONS * np.sqrt(mean((years - centre) ** 2))[:, :, None]
        shares = ratio(years, centre)
        others = (~np.isnan(shares)).sum(axis=1, keepdims=True) - 1
        first, second = (
            ratio(zero_filled(each).sum(axis=1, keepdims=True) - each, others) for each in (shares, shares**2)
        )
        deviation = np.sqrt(np.maximum(second - first**2, 0.0) * ratio(others, others - 1))
        in_period = np.abs(shares - first) > BAND_DEVIATIONS * np.fmax(deviation, self.spread[:, None, None])
        return (in_year & in_period).reshape(len(years), -1)[:, -self.demand.periods :]
