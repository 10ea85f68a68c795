"""90% intervals: each series' own noise, times quantiles of out-of-sample error pooled over like series."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.statistical.backtesting import Trials
from forecastapp.engine.statistical.profile import KINDS, SPARSE, Profile

TAILS = (0.05, 0.95)
# Before anything is learned. Real errors outrun in-sample ones, so the quantiles are a quarter over the normal's.
PRIOR = np.array([-2.05, 2.05, 0.05, 0.4, 0.4])
TOGETHER = slice(3, 5)
SERIES_FOR_HALF_TRUST, ERRORS_FOR_HALF_TRUST = 6, 3
SHOULDER, TAIL_OVER_SHOULDER = 0.15, 2.1  # the normal distribution's is 1.6
SMALLEST_NOISE = 0.001  # of the level
LARGEST_ERROR = 6.0  # in units of noise
TIMES_HIGHEST_SALE = 4.0  # the most that an upper bound lies above its forecast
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
    # Indices that were fitted to few years have taken up some of the noise, and will bring it back as error.
    variance *= 1 + np.isfinite(series.measured.noise) * ratio(demand.season, demand.length, 0.0)
    newness = np.maximum(1 - (demand.length - 1) / 6, 0.0) ** 2
    variance += newness * (FIRST_NOISE * mean(recent, otherwise=0.0)) ** 2
    size = np.clip(ratio(forecast, usual[:, None], 1.0), 0.1, 10.0)
    return (
        np.sqrt(variance[:, None] * size * (1 + alpha[:, None] ** 2 * np.arange(forecast.shape[1]))) * series.in_season
    )


def learn_quantiles(trials: Trials, series: Profile, point: Floats) -> Floats:
    """(kinds, 5): the low and high quantile of error in units of `noise`, their growth with the lag, and TOGETHER.

    The bounds at a lag are the quantiles × lag^growth.
    """
    spread = noise(series, point)
    # Against a noise near zero, any change is a vast error that says nothing about other series.
    is_telling = spread > SMALLEST_NOISE * point
    errors = np.clip(np.where(is_telling, ratio(trials.future - point, spread), np.nan), -LARGEST_ERROR, LARGEST_ERROR)
    plan = _toward(PRIOR[:3], _quantiles_of(errors), _trust(trials, errors))
    quantiles = np.tile(PRIOR, (len(KINDS), 1))
    for kind, own in enumerate(quantiles):
        rows = series.kind == kind
        trust = _trust(trials, np.where(rows[:, None], errors, np.nan))
        own[:3] = _toward(plan, _quantiles_of(errors[rows], is_lumpy=kind == SPARSE), trust)
        lower, upper = bounds(point[rows], spread[rows], own[None])
        together = _together(trials.future[rows], lower, point[rows], upper, series.demand.season)
        own[TOGETHER] = _toward(PRIOR[TOGETHER], together, trust)
    return quantiles


def of_series(series: Profile, forecast: Floats, quantiles: Floats) -> tuple[Floats, Floats]:
    """`quantiles` has a row for each series."""
    lower, upper = bounds(forecast, noise(series, forecast), quantiles)
    return lower, np.minimum(upper, forecast + TIMES_HIGHEST_SALE * series.highest[:, None])


def bounds(forecast: Floats, spread: Floats, quantiles: Floats) -> tuple[Floats, Floats]:
    low, high, growth = quantiles.T[:3, :, None]
    spread = spread * np.arange(1, forecast.shape[1] + 1) ** growth
    return np.clip(forecast + low * spread, 0.0, forecast), forecast + np.maximum(high, 0.0) * spread


def of_total(lower: Floats, point: Floats, upper: Floats, together: Floats) -> tuple[Floats, Floats]:
    """The bounds of each row's sum over its periods. Their errors cancel only in part.

    `together` is (rows, 2), below and above: 0 if they were independent, and 1 if they all went the same way.
    """
    below, above = (
        np.sqrt((1 - share) * (widths**2).sum(axis=1) + share * widths.sum(axis=1) ** 2)
        for widths, share in zip((point - lower, upper - point), together.T, strict=True)
    )
    total = point.sum(axis=1)
    # A slow mover may well sell nothing at all, which a bound just above zero would rule out.
    return np.where(below < 0.8 * total, total - below, 0.0), total + above


def _together(actual: Floats, lower: Floats, point: Floats, upper: Floats, season: int) -> Floats:
    """The shares with which `of_total` leaves a tail of the trials' totals, of up to a year, out on each side."""
    known = ~np.isnan(actual + point) & (np.arange(actual.shape[1]) < season)
    known &= (known.sum(axis=1) >= max(known.sum(axis=1).max(initial=0) / 2, 2))[:, None]
    missed, shares = np.where(known, actual - point, 0.0).sum(axis=1), []
    for widths, miss in ((point - lower, -missed), (upper - point, missed)):
        widths = np.where(known, widths, 0.0)
        apart = (widths**2).sum(axis=1)
        needed = ratio(miss * np.abs(miss) - apart, widths.sum(axis=1) ** 2 - apart * (1 + 1e-9))
        shares.append(np.quantile(seen, TAILS[1]) if len(seen := needed[~np.isnan(needed)]) else np.nan)
    return np.clip(np.array(shares), 0.0, 1.0)


def _trust(trials: Trials, errors: Floats) -> float:
    """From 0 to 1. A few series earn little, however odd they are, and so do a few periods, which all series share."""
    series = len(np.unique(trials.series[~np.isnan(errors).all(axis=1)]))
    each = (~np.isnan(errors)).sum() / max(series, 1)
    return float(series / (series + SERIES_FOR_HALF_TRUST) * each**2 / (each**2 + ERRORS_FOR_HALF_TRUST**2))


def _toward(prior: Floats, found: Floats, trust: float) -> Floats:
    return np.where(np.isnan(found), prior, prior + (found - prior) * trust)


def _quantiles_of(errors: Floats, is_lumpy: bool = False) -> Floats:
    lags = np.arange(1, errors.shape[1] + 1)
    growth = _growth(errors, lags)
    pooled = (errors / lags**growth)[~np.isnan(errors)]
    if not len(pooled):
        return np.full(3, np.nan)
    # A few series that stepped or died can fill a whole tail, but not the shoulder beside it. Lumps have long tails.
    low, below, middle, above, high = np.quantile(pooled, (TAILS[0], SHOULDER, 0.5, 1 - SHOULDER, TAILS[1]))
    reach = np.inf if is_lumpy else TAIL_OVER_SHOULDER * max(above - middle, middle - below)
    return np.array([max(low, middle - reach), min(high, middle + reach), growth])


def _growth(errors: Floats, lags: Ints) -> float:
    """How much faster than `noise` the errors grow, as a power of the lag."""
    widths = [np.quantile(np.abs(seen), 0.75) if len(seen := lag[~np.isnan(lag)]) >= 10 else 0.0 for lag in errors.T]
    seen_lags = np.array(widths) > 0
    if seen_lags.sum() < 3:
        return PRIOR[2]
    return float(np.clip(np.polyfit(np.log(lags[seen_lags]), np.log(np.array(widths)[seen_lags]), 1)[0], -0.2, 0.5))
