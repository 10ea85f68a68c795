"""Seasonal indices. They are (series, season), and column t of a history takes index t mod season."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, mean, ratio, window, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.least_squares import Line, fit_line


def by_year(values: Floats, season: int) -> Floats:
    """(series, years, season), the last year ending with the last period; NaN pads the first."""
    years = max(-(-values.shape[1] // season), 1)
    return window(values, values.shape[1] - years * season, years * season).reshape(-1, years, season)


def mean_by_position(values: Floats, season: int, otherwise: float = np.nan) -> Floats:
    return np.roll(mean(by_year(values, season), axis=1, otherwise=otherwise), values.shape[1], axis=1)


def repeated(indices: np.ndarray, first: int, count: int) -> np.ndarray:
    """The index of each column from `first` on: (series, count)."""
    return indices[:, np.arange(first, first + count) % indices.shape[1]]


def yearly_line(demand: Demand) -> Line:
    """The line through the means of whole years, which the seasonal pattern cannot tilt."""
    years = by_year(demand.values, demand.season).mean(axis=2)
    line = fit_line(years)
    first_middle = demand.periods - years.shape[1] * demand.season + (demand.season - 1) / 2
    slope = line.slope / demand.season
    return Line(line.intercept - slope * first_middle, slope)


def classical_indices(demand: Demand) -> Floats:
    """Mean ratios to the trend, scaled to average 1. All 1 with less than two seasons of history."""
    level = mean(demand.values)[:, None]
    # A steep line can reach zero inside the history, where ratios to it mean nothing.
    trend = np.maximum(yearly_line(demand).at(np.arange(demand.periods)), 0.1 * level)
    indices = mean_by_position(ratio(demand.values, trend), demand.season, otherwise=1.0)
    indices = ratio(indices, indices.mean(axis=1, keepdims=True), 1.0)
    indices[demand.length < 2 * demand.season] = 1.0
    return indices


def seasonal_line(values: Floats, indices: Floats) -> Line:
    """The line through `values` once the season is removed. Periods with an index of zero say nothing."""
    return fit_line(ratio(values, repeated(indices, 0, values.shape[1])))


# Each year back counts this much less toward the indices, as seasons drift.
YEARLY_DISCOUNT = 0.8
# Neighbouring periods' errors are alike, so the measured noise understates what chance can do.
NOISE_MARGIN = 1.6
SMALLEST_INDEX = 0.02
LEAST_YEARS = 1.75
ONCE_OVER_AGAIN = 1.5
PRIOR_ODDS = 9.0  # that a new series has its group's season
# A season's variance over the noise in its indices: it is in doubt up to the first, and certain from the second.
CERTAINTY = (4.0, 12.0)


class Indices(NamedTuple):
    """Indices as measured, and the variance that noise alone puts in each."""

    measured: Floats  # (series, season)
    noise: Floats  # (series,), infinite with well under two seasons of history

    def certainty(self) -> Floats:
        """(series,) from 0 to 1."""
        return np.interp(ratio(self.measured.var(axis=1), self.noise + 1e-9, 0.0), CERTAINTY, (0.0, 1.0))

    def shrunk(self, toward: Floats | float = 1.0, strict: bool = False) -> Floats:
        """Keep as much of each harmonic as stands out from the noise.

        A smooth season needs few harmonics, which is what makes 52 weekly indices usable after two years.
        Unless `strict`, a strong harmonic vouches for the others.
        """
        season = self.measured.shape[1]
        harmonics = np.fft.rfft(self.measured - toward, axis=1)[:, 1:]
        power = np.abs(harmonics) ** 2 / season
        likely_power = power if strict else (power + power.mean(axis=1, keepdims=True)) / 2
        kept = np.maximum(1 - NOISE_MARGIN * ratio(self.noise[:, None], likely_power, 1.0), 0.0)
        pattern = np.fft.irfft(np.pad(harmonics * kept, ((0, 0), (1, 0))), season, axis=1)
        indices = np.maximum(toward + pattern, SMALLEST_INDEX)
        return indices / indices.mean(axis=1, keepdims=True)


def measure_indices(demand: Demand) -> Indices:
    """Ratios to a centred moving average of one year, the recent years counting most."""
    season = demand.season
    trend = moving_year(demand)
    ratios = by_year(ratio(demand.values, trend), season)
    discount = YEARLY_DISCOUNT ** np.arange(ratios.shape[1])[::-1, None]
    # A ratio to a small level is noisier.
    weights = np.where(np.isnan(ratios), 0.0, discount * np.sqrt(by_year(trend, season)))
    weights, ratios = ratio(weights, weights.sum(axis=1, keepdims=True), 0.0), zero_filled(ratios)
    measured = (weights * ratios).sum(axis=1)
    concentration = (weights**2).sum(axis=1)
    # A period that has been seen only once may not stand far above all those that have come again.
    again = np.where((concentration > 0) & (concentration < 1 - 1e-9), measured, np.nan)
    measured = np.fmin(measured, ONCE_OVER_AGAIN * np.fmax.reduce(again, axis=1, keepdims=True))
    scatter = (weights * (ratios - measured[:, None]) ** 2).sum(axis=(1, 2))
    noise = ratio(scatter, (1 - concentration).sum(axis=1) - 1e-9, np.inf) * concentration.mean(axis=1)
    usable = (demand.length >= LEAST_YEARS * season) & (concentration > 0).all(axis=1)
    measured = np.where(usable[:, None], ratio(measured, measured.mean(axis=1, keepdims=True), 1.0), 1.0)
    return Indices(np.roll(measured, demand.periods, axis=1), np.where(usable, noise, np.inf))


class GroupSeason(NamedTuple):
    """The season of the rest of each series' group."""

    indices: Floats
    certainty: Floats


def group_season(demand: Demand) -> GroupSeason:
    if demand.peers is None:
        return GroupSeason(np.ones((len(demand), demand.season)), np.zeros(len(demand)))
    measured = measure_indices(Demand(demand.peers, demand.season))
    return GroupSeason(measured.shrunk(), measured.certainty())


def following(demand: Demand, group: GroupSeason) -> Floats:
    """(series,): how sure it is that a young series has its group's season, from its sales so far. 0 for the others."""
    season, sureness = demand.season, np.zeros(len(demand))
    rows = np.flatnonzero((demand.length < LEAST_YEARS * season) & (group.certainty > 0))
    sold = demand.take(rows).last(2 * season)
    shape = repeated(group.indices[rows], demand.periods, 2 * season) + 0 * sold
    logs, shape = (np.log(ratio(each, mean(each)[:, None]) + 0.1) for each in (sold, shape))
    plain, seasonal = (zero_filled(each - mean(each)[:, None]) ** 2 for each in (logs, logs - shape))
    least = (demand.length[rows] + 3) * 0.1**2  # so that a few calm periods prove nothing
    odds = ((plain.sum(axis=1) + least) / (seasonal.sum(axis=1) + least)) ** np.minimum(demand.length[rows] / 2, 6)
    sureness[rows] = group.certainty[rows] * (1 - 1 / (1 + PRIOR_ODDS * odds))
    return sureness


def moving_year(demand: Demand) -> Floats:
    """The centred mean of a year. In the first and last half year it follows the nearest year-on-year slope."""
    season, half, periods = demand.season, demand.season // 2, demand.periods
    if periods <= season:
        return np.full(demand.values.shape, np.nan)
    running = np.cumsum(np.pad(zero_filled(demand.values), ((0, 0), (1, 0))), axis=1)
    years = running[:, season:] - running[:, :-season]
    centred = np.maximum(years[:, 1:] + years[:, :-1], 0.0) / (2 * season)  # column c is centred on c + half
    first, last = np.minimum(demand.start, centred.shape[1] - 1)[:, None], centred.shape[1] - 1
    wanted = np.arange(periods) - half
    nearest = np.clip(wanted, first, last)
    inward = np.clip(nearest + np.sign(nearest - wanted) * half, first, last)
    level, other = np.take_along_axis(centred, nearest, axis=1), np.take_along_axis(centred, inward, axis=1)
    step = ratio(level - other, np.abs(nearest - inward), 0.0)
    return np.clip(level + step * np.abs(wanted - nearest), level / 2, 2 * level)
