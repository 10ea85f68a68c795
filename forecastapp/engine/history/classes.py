"""Life cycle and variation: the two axes of the matrix."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.evening import evened, opened
from forecastapp.engine.core.periods import Calendar, Grain
from forecastapp.engine.history.seasonality import classical_indices, repeated, seasonal_line
from forecastapp.engine.scoring.confidence import student

# Stored arrays hold positions in these tuples, so they may only grow at the end.
LIFE_CYCLES = ("introduction", "growth", "mature", "decline", "end of life")
VARIATIONS = ("low", "medium", "high")
INTRODUCTION, GROWTH, MATURE, DECLINE, END_OF_LIFE = range(5)
HIGH = 2
MATRIX_CELLS = [(life_cycle, variation) for life_cycle in LIFE_CYCLES for variation in VARIATIONS]


@dataclass(frozen=True)
class Thresholds:
    introduction_months: int = 12
    end_of_life_months: int = 12
    growth_percent: float = 10
    decline_percent: float = 10
    significant_trend_only: bool = True
    low_variation_percent: float = 30
    medium_variation_percent: float = 50
    a_percent: float = 80
    b_percent: float = 15
    erratic_from: float = 1  # the coefficient of variation


@dataclass(frozen=True)
class Classes:
    life_cycle: Ints
    variation: Ints
    trend_percent: Floats  # a year
    variation_percent: Floats


def matrix_cell(life_cycle: ArrayLike, variation: ArrayLike) -> Ints:
    """The place in `MATRIX_CELLS`."""
    return np.asarray(life_cycle, dtype=int) * len(VARIATIONS) + np.asarray(variation, dtype=int)


def classify(demand: Demand, calendar: Calendar, origin: int, thresholds: Thresholds) -> Classes:
    """`demand` ends at the period `origin`."""
    trend, significant, noise = _trend_and_noise(
        _as_months(opened(demand), calendar, origin) if calendar.is_weekly else evened(demand)
    )
    trending = significant if thresholds.significant_trend_only else np.full(len(demand), True)
    months_a_period = 12 / demand.season
    quiet_periods = max(round(thresholds.end_of_life_months / months_a_period), 1)
    life_cycle = np.select(
        [
            (demand.length > 0) & ~(demand.last(quiet_periods) > 0).any(axis=1),
            demand.length * months_a_period < thresholds.introduction_months - 1e-9,
            trending & (trend > thresholds.growth_percent),
            trending & (trend < -thresholds.decline_percent),
        ],
        [END_OF_LIFE, INTRODUCTION, GROWTH, DECLINE],
        MATURE,
    )
    limits = [thresholds.low_variation_percent, thresholds.medium_variation_percent]
    variation = np.where(np.isnan(noise), HIGH, np.searchsorted(limits, noise))
    return Classes(life_cycle.astype(np.int8), variation.astype(np.int8), trend, noise)


def _trend_and_noise(demand: Demand) -> tuple[Floats, np.ndarray, Floats]:
    """From the last two years, with seasonal indices from the last three."""
    season = demand.season
    three_years, recent = Demand(demand.last(3 * season), season), demand.last(2 * season)
    indices = classical_indices(three_years)
    line = seasonal_line(recent, indices)
    seasonal = repeated(indices, 0, 2 * season)
    residuals = recent - line.at(np.arange(2 * season)) * seasonal

    count = (~np.isnan(recent)).sum(axis=1)
    has_season = three_years.length >= 2 * season
    # Indices that are partly fitted on the third year use up less of these two.
    freedom = count - 2 - has_season * (season - 1) * ratio(count, three_years.length, 0.0)
    level = mean(recent)
    deviation = np.sqrt(ratio(zero_filled(residuals**2).sum(axis=1), freedom))
    adjusted_deviation = np.sqrt(ratio(zero_filled(ratio(residuals, seasonal) ** 2).sum(axis=1), freedom))
    # With indices fitted alongside, a slope shows mainly in the step from one year to the next.
    time_spread = np.where(has_season, count * season**2 / 4, count * (count**2 - 1) / 12)
    slope_error = ratio(adjusted_deviation, np.sqrt(time_spread))
    significant = np.abs(line.slope) > student(0.95, np.maximum(freedom, 1)) * slope_error
    return 100 * ratio(line.slope * season, level), significant, 100 * ratio(deviation, level)


def _as_months(demand: Demand, calendar: Calendar, origin: int) -> Demand:
    """The last 36 whole months. Weeks are shared out by day, so that five-week months make no season."""
    months = Calendar(Grain.MONTH)
    last_month = months.period_of(calendar.first_day(origin + 1)) - 1
    first_day = calendar.first_day(origin + 1 - demand.periods)
    edges = np.array([(months.first_day(last_month + 1 - back) - first_day).days for back in range(36, -1, -1)])
    week_edges = 7 * np.arange(demand.periods + 1)[:, None]
    days = np.minimum(week_edges[1:], edges[1:]) - np.maximum(week_edges[:-1], edges[:-1])
    values = zero_filled(demand.values) @ (np.maximum(days, 0) / 7)
    values[edges[:-1] < 7 * demand.start[:, None]] = np.nan
    return Demand(values, 12)
