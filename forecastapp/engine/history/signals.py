"""What a run notices in each series' cleaned history. The review's rules decide which of it is worth a flag."""

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Bools, Floats, mean, ratio, window, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.least_squares import fit_line
from forecastapp.engine.history.cleaning import Rules
from forecastapp.engine.history.outliers import FEWEST_PERIODS, LATEST_PERIODS, SMALLEST_NOISE, UsualSales

ERRORS_KEPT = 12
SHIFT_LENGTHS = {4: (2, 3, 4), 12: (2, 3, 4, 6, 9, 12), 13: (2, 3, 4, 6, 9, 13), 52: (2, 3, 4, 6, 9, 13)}
LONGEST_SHIFT, PERIODS_BEFORE_A_SHIFT = 13, 36


def signals(demand: Demand, settled: Bools, rules: Rules) -> Arrays:
    """`settled` cells were cleaned or kept on purpose. Amounts are in units; `_ago` counts back from the origin."""
    usual = UsualSales(demand)
    demand = usual.demand
    recent = demand.last(2 * demand.season)
    scatter = np.sqrt(mean((recent - mean(recent)[:, None]) ** 2, otherwise=0.0))
    noise = np.where(usual.is_sparse, scatter, zero_filled(usual.spread * usual.size[:, -1]))
    return (
        {"noise": noise, "sparse": usual.is_sparse}
        | _outlier(usual, settled, rules)
        | _errors(usual)
        | _shift(usual)
        | _silence(demand)
    )


def _outlier(usual: UsualSales, settled: Bools, rules: Rules) -> Arrays:
    """The largest in the last half year."""
    found = usual.outliers(rules.outlier_test, rules.outlier_limit) & ~settled
    excess = np.where(found, usual.demand.values - usual.expected, 0.0)[:, ::-1][:, : usual.demand.season // 2]
    ago = np.abs(excess).argmax(axis=1)
    return {"outlier": excess[np.arange(len(ago)), ago], "outlier_ago": ago}


def _errors(usual: UsualSales) -> Arrays:
    """A quick backtest: smoothing with half the trend, one period ahead, as forecast less demand."""
    demand, profile = usual.demand, usual.profile
    adjusted, step = demand.values / usual.season, zero_filled(profile.own.line.slope) / 2
    level, errors = np.full(len(demand), np.nan), np.empty(adjusted.shape)
    for t, sale in enumerate(adjusted.T):
        errors[:, t] = np.maximum(level + step, 0.0) - sale
        gain = np.maximum(profile.alpha, ratio(1.0, t + 1 - demand.start, 1.0))  # a plain mean at first
        level = np.where(np.isnan(level), sale, sale + (1 - gain) * errors[:, t])
    errors[np.arange(demand.periods) < demand.start[:, None] + 3] = np.nan
    errors *= usual.season
    # What the latest errors are set against: the earlier ones, at today's size and season.
    size = np.where(usual.is_sparse[:, None], 1.0, usual.size)
    years = max(2 * demand.season, 24)
    earlier = window(ratio(np.abs(errors), size), demand.periods - LATEST_PERIODS - years, years)
    known = np.where((~np.isnan(earlier)).sum(axis=1) >= FEWEST_PERIODS, 1.0, np.nan)[:, None]
    latest_size = window(size, demand.periods - LATEST_PERIODS, LATEST_PERIODS) * known
    return {
        "errors": window(errors, demand.periods - ERRORS_KEPT, ERRORS_KEPT),
        "usual_error": np.fmax(np.sqrt(mean(earlier**2)), SMALLEST_NOISE)[:, None] * latest_size,
        "worst_error": zero_filled(earlier).max(axis=1, keepdims=True) * latest_size,
        "recurs": window(usual.recurs.astype(float), demand.periods - LATEST_PERIODS, LATEST_PERIODS) > 0,
    }


def _shift(usual: UsualSales) -> Arrays:
    """The run of latest periods that stands furthest, in standard errors, from the line through those before."""
    demand, adjusted = usual.demand, usual.demand.values / usual.season
    best = np.zeros((4, len(demand)))
    for length in SHIFT_LENGTHS[demand.season]:
        before = window(adjusted, demand.periods - length - PERIODS_BEFORE_A_SHIFT, PERIODS_BEFORE_A_SHIFT)
        count, line, level = (~np.isnan(before)).sum(axis=1), fit_line(before), mean(before)
        variance = ratio(np.nansum((before - line.at(np.arange(PERIODS_BEFORE_A_SHIFT))) ** 2, axis=1), count - 2)
        variance = np.maximum(variance, (SMALLEST_NOISE * level) ** 2)
        slope_variance = ratio(12 * variance, count * (count**2 - 1))
        trust = np.maximum(1 - 2 * ratio(slope_variance, line.slope**2, 1.0), 0.0)
        distance = (count[:, None] + 1) / 2 + np.arange(length)
        expected = np.maximum(level[:, None] + (trust * line.slope)[:, None] * distance, 0.0)
        gaps = window(adjusted, demand.periods - length, length) - expected
        # The gap that is furthest out is left out of the mean, or a single spike would pass for a shift.
        side = np.sign(gaps.sum(axis=1))
        shift = side * np.maximum(np.sort(gaps * side[:, None])[:, :-1].mean(axis=1), 0.0)
        error = np.sqrt(
            variance * (1 / length + ratio(1.0, count)) + trust * slope_variance * distance.mean(axis=1) ** 2
        )
        holds = (count >= FEWEST_PERIODS) & ~usual.is_sparse & (gaps[:, -1] * side > 0.25 * np.abs(shift))
        # A trend that merely levels off is no shift.
        holds &= (mean(gaps + expected) - mean(before[:, -12:])) * side > 0.5 * np.abs(shift)
        found = np.array(
            [np.where(holds, ratio(np.abs(shift), error, 0.0), 0.0), shift, expected.mean(axis=1), 0 * count + length]
        )
        best = np.where(found[0] > best[0], found, best)
    return dict(zip(("shift_score", "shift", "shift_from", "shift_periods"), _dated(best, adjusted), strict=True))


def _dated(found: Floats, adjusted: Floats) -> Floats:
    """Only a few lengths were tried. Of all those up to the longest, this takes the one that fits the shift best."""
    score, shift, before, _ = found
    lengths = np.arange(1, LONGEST_SHIFT + 1)
    gaps = np.cumsum(
        window(adjusted, adjusted.shape[1] - LONGEST_SHIFT, LONGEST_SHIFT)[:, ::-1] - before[:, None], axis=1
    )
    place = 1 + zero_filled(gaps * np.sign(shift)[:, None] / np.sqrt(lengths))[:, 1:].argmax(axis=1)
    dated = np.array([score, gaps[np.arange(len(place)), place] / lengths[place], before, lengths[place]])
    return np.where(score > 0, dated, found)


def _silence(demand: Demand) -> Arrays:
    """How long it has sold nothing, and the chance of that in a series that sold as it did in the year before."""
    silent = (demand.values > 0)[:, ::-1].argmax(axis=1)
    ago = np.arange(demand.periods)[::-1] - silent[:, None]
    year_before: Floats = np.where((ago >= 0) & (ago < max(demand.season, 12)), demand.values, np.nan)
    sold, count = (year_before > 0).sum(axis=1), (~np.isnan(year_before)).sum(axis=1)
    # Laplace's rule of succession, period by period, allows for a rate that is itself uncertain.
    step = np.arange(demand.periods)
    chances = np.where(step < silent[:, None], ((count - sold + 1)[:, None] + step) / (count[:, None] + 2 + step), 1.0)
    same_time = np.where((ago + silent[:, None] >= demand.season) & (ago < demand.season), demand.values, np.nan)
    out_of_season = mean(same_time, otherwise=np.inf) < 0.2 * mean(year_before)
    chance = np.where(out_of_season, 1.0, chances.prod(axis=1))
    return {"silent": silent, "silence_chance": chance, "rate_before": mean(year_before, otherwise=0.0)}
