"""What is worked out once about a batch of series, and then shared by `auto`'s members and the intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, ratio, window, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.least_squares import Line, fit_line
from forecastapp.engine.history.seasonality import (
    GroupSeason,
    Indices,
    following,
    group_season,
    measure_indices,
    repeated,
)
from forecastapp.engine.statistical.methods.intermittent import with_wait
from forecastapp.engine.statistical.methods.smoothing import CANDIDATES, Smoothed, with_drift
from forecastapp.engine.statistical.preparation import prepare

# Weights and intervals are learned for each kind. Stored runs keep them in this order.
KINDS = ("sparse", "short", "noisy", "smooth", "trending")
SPARSE, SHORT, NOISY, SMOOTH, TRENDING = range(5)
SPARSE_SHARE_OF_ZEROS = 0.25
# A smooth series moves this much more in a year than in a period.
SMOOTH_RATIO = 1.5
# A trending series' changes on a year before go one way: their sum is this share of the sum of their sizes.
ONE_WAY = 0.8
TROUGH = 0.15  # an index


def _year_sums(values: Floats, season: int) -> Floats:
    """Of the year that ends with each period."""
    running = np.cumsum(values, axis=1)
    return np.maximum(running - zero_filled(window(running, -season, values.shape[1])), 0.0)


@dataclass(frozen=True)
class Adjusted:
    """Demand with its season taken out."""

    demand: Demand
    indices: Floats  # (series, season)

    @classmethod
    def of(cls, demand: Demand, indices: Floats) -> "Adjusted":
        """A sale in a deep trough says little about the level, so the year around it makes up the difference."""
        values, season = demand.values / repeated(indices, 0, demand.periods), demand.season
        if len(rows := np.flatnonzero(indices.min(axis=1) < TROUGH)):
            sold, index = demand.values[rows], repeated(indices[rows], 0, demand.periods)
            level = ratio(_year_sums(zero_filled(sold), season), _year_sums(index * ~np.isnan(sold), season))
            values[rows] = np.where(index < TROUGH, (sold + (TROUGH - index) * level) / TROUGH, values[rows])
        return cls(Demand(values, season), indices)

    @cached_property
    def line(self) -> Line:
        return fit_line(self.demand.values)

    def seasonal(self, forecast: Floats) -> Floats:
        """With the season put back."""
        return forecast * repeated(self.indices, self.demand.periods, forecast.shape[1])


class Profile:
    """`demand` is evened."""

    def __init__(self, demand: Demand, horizon: int) -> None:
        self.given, self.horizon = demand, horizon
        self.demand = with_wait(demand)

    @property
    def in_season(self) -> Floats | float:
        return 1.0

    @cached_property
    def measured(self) -> Indices:
        # The wait is not history, so it earns a series no indices of its own.
        return measure_indices(self.given)

    @cached_property
    def own(self) -> Adjusted:
        """Its own season, and its group's only as far as that is beyond doubt."""
        sure = np.where(np.isinf(self.measured.noise), self.following, self.group.certainty)[:, None]
        return Adjusted.of(self.demand, self.measured.shrunk(toward=1 + sure * (self.group.indices - 1)))

    @cached_property
    def certain(self) -> Adjusted:
        """Only a season that is beyond doubt."""
        return Adjusted.of(self.demand, self._certain_indices)

    @cached_property
    def group(self) -> GroupSeason:
        return group_season(self.given)

    @cached_property
    def following(self) -> Floats:
        return following(self.given, self.group)

    @cached_property
    def _certain_indices(self) -> Floats:
        is_young = np.isinf(self.measured.noise)
        certainty = np.where(is_young, self.following, self.measured.certainty())
        return 1 + certainty[:, None] * (self.pooled.indices - 1)

    @cached_property
    def pooled(self) -> Adjusted:
        """The group's season, and as much of the series' own departure from it as the evidence supports."""
        return Adjusted.of(self.demand, self.measured.shrunk(toward=self.group.indices))

    @cached_property
    def theta(self) -> Smoothed:
        """Of the seasonally adjusted demand."""
        return with_drift(self.own.demand, self.horizon, self.own.line.slope / 2, {})

    @cached_property
    def alpha(self) -> Floats:
        """How quickly each series' level moves."""
        return np.array(CANDIDATES["alpha"])[self.theta.best]

    @cached_property
    def highest(self) -> Floats:
        return zero_filled(self.demand.values).max(axis=1, initial=0.0)

    @cached_property
    def kind(self) -> Ints:
        season = self.demand.season
        recent, adjusted, year = self.demand.last(2 * season), self.own.demand.values, min(season, 12)
        in_season = repeated(self._certain_indices, self.demand.periods, 2 * season) >= TROUGH + 1e-9
        zeros = ratio(((recent == 0) & in_season).sum(axis=1), (~np.isnan(recent) & in_season).sum(axis=1), 1.0)
        yearly = adjusted[:, year:] - adjusted[:, :-year]
        is_smooth = mean(np.abs(yearly)) > (SMOOTH_RATIO + 1e-9) * mean(np.abs(np.diff(adjusted)))
        is_trending = np.abs(mean(yearly[:, -4 * season :])) > (ONE_WAY + 1e-9) * mean(np.abs(yearly[:, -4 * season :]))
        is_trending &= self.given.length >= 3 * season
        return np.select(
            [zeros > SPARSE_SHARE_OF_ZEROS, self.given.length < 2 * season, is_trending, is_smooth],
            [SPARSE, SHORT, TRENDING, SMOOTH],
            NOISY,
        )

    def implausible(self, forecast: Floats, times: float = 2.0) -> Bools:
        """Not finite, or far above anything sold so far. One such series would ruin a total."""
        ceiling = self.highest[:, None] * (times + np.arange(self.horizon) / self.demand.season)
        return np.asarray(~(np.isfinite(forecast) & (forecast <= ceiling)).all(axis=-1))


class PreparedProfile(Profile):
    """Of the history as `auto` is fitted to it."""

    def __init__(self, demand: Demand, horizon: int) -> None:
        self.unprepared, self.group = demand, group_season(demand)
        self.following = following(demand, self.group)
        self.prepared = prepare(demand, horizon, 1 + self.following[:, None] * (self.group.indices - 1))
        super().__init__(self.prepared.demand, horizon)

    @property
    def in_season(self) -> Floats:
        return 1.0 - repeated(self.prepared.is_off, self.demand.periods, self.horizon)
