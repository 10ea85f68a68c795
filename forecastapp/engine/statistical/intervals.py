"""90% intervals: each series' own noise, times quantiles of out-of-sample error pooled over like series."""

from statistics import NormalDist

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.statistical.profile import KINDS, Profile

TAILS = (0.05, 0.95)
# Where there are few errors to learn from, these stand beside them. Real errors outrun in-sample ones.
PRIOR_ERRORS = 1.25 * np.array([NormalDist().inv_cdf((step + 0.5) / 40) for step in range(40)])
PRIOR_GROWTH = 0.05
# The first few periods say little about noise, so it starts at this share of the level.
FIRST_NOISE = 0.5


def noise(series: Profile, forecast: Floats) -> Floats:
    """(series, horizon): the spread that the series' own one-step errors suggest at each lag."""
    demand, alpha = series.own.demand, series.alpha
    recent = demand.last(4 * demand.season)
    level, errors = recent[:, 0], np.empty((len(demand), recent.shape[1] - 1))
    for t, sale in enumerate(recent.T[1:]):
        errors[:, t] = sale - level
        level = np.where(np.isnan(level), sale, level + alpha * errors[:, t])
    # Weighing by the index undoes what dividing by a small one does to an error.
    weight = 0.5 ** (np.arange(errors.shape[1])[::-1] / (1.5 * demand.season)) * ~np.isnan(errors)
    season = series.own.indices[:, np.arange(demand.periods - errors.shape[1], demand.periods) % demand.season]
    variance = ratio((weight * season * zero_filled(errors) ** 2).sum(axis=1), weight.sum(axis=1), 0.0)
    usual = ratio((weight * zero_filled(recent[:, 1:])).sum(axis=1), weight.sum(axis=1), 0.0)
    newness = np.maximum(1 - (demand.length - 1) / 6, 0.0) ** 2
    variance += newness * (FIRST_NOISE * mean(recent, otherwise=0.0)) ** 2
    size = np.clip(ratio(forecast, usual[:, None], 1.0), 0.1, 10.0)
    return np.sqrt(variance[:, None] * size * (1 + alpha[:, None] ** 2 * np.arange(forecast.shape[1])))


def learn_quantiles(errors: Floats, kind: Ints) -> Floats:
    """From (trials, lags) of actual less forecast, in units of `noise`, to (kinds, 3): low, high and growth.

    The bounds at a lag are the quantiles × lag^growth.
    """
    return np.array([quantiles_of(errors[kind == each]) for each in range(len(KINDS))])


def quantiles_of(errors: Floats) -> list[float]:
    lags = np.arange(1, errors.shape[1] + 1)
    growth = _growth(errors, lags)
    pooled = (errors / lags**growth).ravel()
    return [*np.quantile(np.append(pooled[~np.isnan(pooled)], PRIOR_ERRORS), TAILS), growth]


def bounds(forecast: Floats, spread: Floats, quantiles: Floats) -> tuple[Floats, Floats]:
    """`quantiles` has a row for each series."""
    low, high, growth = quantiles.T[:, :, None]
    spread = spread * np.arange(1, forecast.shape[1] + 1) ** growth
    return np.clip(forecast + low * spread, 0.0, forecast), forecast + np.maximum(high, 0.0) * spread


def _growth(errors: Floats, lags: Ints) -> float:
    """How much faster than `noise` the errors grow, as a power of the lag."""
    widths = [np.quantile(np.abs(seen), 0.9) if len(seen := lag[~np.isnan(lag)]) >= 10 else 0.0 for lag in errors.T]
    seen_lags = np.array(widths) > 0
    if seen_lags.sum() < 3:
        return PRIOR_GROWTH
    slope = np.polyfit(np.log(lags[seen_lags]), np.log(np.array(widths)[seen_lags]), 1)[0]
    trust = len(errors) / (len(errors) + 50)
    return float(trust * np.clip(slope, -0.2, 0.5) + (1 - trust) * PRIOR_GROWTH)
