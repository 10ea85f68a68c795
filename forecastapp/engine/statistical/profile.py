"""What is worked out once about a batch of series, and then shared by `auto`'s members and the intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, ratio, window, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.least_squares import Line, fit_line
from forecastapp.engine.history.seasonality import (
    Indices,
    agreement,
    group_season,
    measure_indices,
    repeated,
)
from forecastapp.engine.statistical.methods.intermittent import with_wait
from forecastapp.engine.statistical.methods.smoothing import CANDIDATES, Smoothed, with_drift
from forecastapp.engine.statistical.preparation import Prepared, prepare

# Weights and intervals are learned for each kind. Regular series are noisy around a level, or smooth and drifting.
KINDS = ("sparse", "short", "noisy", "smooth")
SPARSE, SHORT, NOISY, SMOOTH = range(4)
SPARSE_SHARE_OF_ZEROS = 0.25
# A smooth series moves this much more in a year than in a period.
SMOOTH_RATIO = 1.5
TROUGH = 0.25  # an index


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

    def __init__(self, demand: Demand, horizon: int, prepared: Prepared | None = None) -> None:
        self.given, self.horizon, self.prepared = demand, horizon, prepared
        self.demand = with_wait(demand)

    @classmethod
    def for_auto(cls, demand: Demand, horizon: int) -> "Profile":
        prepared = prepare(demand, horizon)
        return cls(prepared.demand, horizon, prepared)

    @property
    def in_season(self) -> Floats | float:
        return self.prepared.in_season if self.prepared else 1.0

    @cached_property
    def measured(self) -> Indices:
        # The wait is not history, so it earns a series no indices of its own.
        return measure_indices(self.given)

    @cached_property
    def own(self) -> Adjusted:
        """A series with too little history for a season of its own has its group's, as far as that is beyond doubt."""
        is_young = np.isinf(self.measured.noise)[:, None]
        return Adjusted.of(self.demand, np.where(is_young, self._certain_indices, self.measured.shrunk()))

    @cached_property
    def certain(self) -> Adjusted:
        """Only a season that is beyond doubt."""
        return Adjusted.of(self.demand, self._certain_indices)

    @cached_property
    def group(self) -> Indices:
        return group_season(self.given)

    @cached_property
    def _certain_indices(self) -> Floats:
        certainty = self.measured.certainty()
        if len(young := np.flatnonzero(np.isinf(self.measured.noise))):
            group = Indices(self.group.measured[young], self.group.noise[young])
            certainty[young] = group.certainty() * agreement(self.given.take(young), group.shrunk())
        return 1 + certainty[:, None] * (self.pooled.indices - 1)

    @cached_property
    def pooled(self) -> Adjusted:
        """The group's season, and as much of the series' own departure from it as the evidence supports."""
        return Adjusted.of(self.demand, self.measured.shrunk(toward=self.group.shrunk()))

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
        in_season = repeated(self._certain_indices, self.demand.periods, 2 * season) >= TROUGH
        zeros = ratio(((recent == 0) & in_season).sum(axis=1), (~np.isnan(recent) & in_season).sum(axis=1), 1.0)
        in_a_year, in_a_period = (mean(np.abs(adjusted[:, lag:] - adjusted[:, :-lag])) for lag in (year, 1))
        return np.select(
            [zeros > SPARSE_SHARE_OF_ZEROS, self.given.length < 2 * season, in_a_year > SMOOTH_RATIO * in_a_period],
            [SPARSE, SHORT, SMOOTH],
            NOISY,
        )

    def implausible(self, forecast: Floats, times: float = 2.0) -> Bools:
        """Not finite, or far above anything sold so far. One such series would ruin a total."""
        ceiling = self.highest[:, None] * (times + np.arange(forecast.shape[1]) / self.demand.season)
        return np.asarray(~(np.isfinite(forecast) & (forecast <= ceiling)).all(axis=1))
