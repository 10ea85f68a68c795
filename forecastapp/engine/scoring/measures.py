"""Measures of forecast error.

Each takes the forecasts and actuals of the same cells, none missing, and gives NaN where it is not defined.
Signed measures are positive when the forecast is too high.
"""

from statistics import NormalDist

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio

TRACKING_ALPHA = 0.1
TRACKING_WARM_UP = 4
TRACKING_TO_WATCH = 0.35


def wape(forecast: Floats, actual: Floats) -> float:
    return float(100 * ratio(np.abs(forecast - actual).sum(), actual.sum()))


def bias(forecast: Floats, actual: Floats) -> float:
    return float(100 * ratio((forecast - actual).sum(), actual.sum()))


def mae(forecast: Floats, actual: Floats) -> float:
    return float(ratio(np.abs(forecast - actual).sum(), actual.size))


def rmse(forecast: Floats, actual: Floats) -> float:
    return float(np.sqrt(ratio(((forecast - actual) ** 2).sum(), actual.size)))


def mape(forecast: Floats, actual: Floats) -> float:
    """Cells that sold nothing are left out."""
    sold = actual > 0
    return float(100 * ratio((np.abs(forecast - actual)[sold] / actual[sold]).sum(), sold.sum()))


def mpe(forecast: Floats, actual: Floats) -> float:
    """Cells that sold nothing are left out."""
    sold = actual > 0
    return float(100 * ratio(((forecast - actual)[sold] / actual[sold]).sum(), sold.sum()))


def r_squared(forecast: Floats, actual: Floats) -> float:
    spread = ((actual - ratio(actual.sum(), actual.size, 0.0)) ** 2).sum()
    return float(1 - ratio(((forecast - actual) ** 2).sum(), spread))


def mase(forecast: Floats, actual: Floats, scale: Floats) -> float:
    """`scale` is each cell's series' `naive_error`. Cells with none are left out."""
    return float(mean(ratio(np.abs(forecast - actual), scale)))


def naive_error(history: Floats, season: int) -> Floats:
    """For each series, the mean absolute change on last year, or on the last period with no more than a year."""
    seasonal, plain = (mean(np.abs(history[:, lag:] - history[:, :-lag])) for lag in (season, 1))
    return np.where(np.isnan(seasonal), plain, seasonal)


def relative_mae(forecast: Floats, actual: Floats, other: Floats) -> float:
    return float(ratio(np.abs(forecast - actual).sum(), np.abs(other - actual).sum()))


def average_relative_mae(forecast: Floats, actual: Floats, other: Floats, series: Ints) -> float:
    """The geometric mean of the series' ratios, weighted by their cells.

    A series where both are perfect counts as 1, and a ratio is held within 1/100 to 100, so that a zero cannot rule.
    """
    ours, theirs = (np.bincount(series, np.abs(each - actual)) for each in (forecast, other))
    ratios = np.clip(np.where(ours == theirs, 1.0, ratio(ours, theirs, np.inf)), 0.01, 100)
    return float(np.exp(ratio(np.log(ratios) @ np.bincount(series), len(series))))


def tracking_signal(errors: Floats) -> Floats:
    """Trigg's, for each row of (series, periods) of forecast less actual. NaN is skipped, and so is a warm-up.

    The smoothed absolute error starts at the warm-up's mean, and the smoothed error at zero.
    """
    seen = np.cumsum(~np.isnan(errors), axis=1)
    signed, absolute = np.zeros(len(errors)), mean(np.where(seen <= TRACKING_WARM_UP, np.abs(errors), np.nan))
    for error in errors.T:
        signed += np.nan_to_num(TRACKING_ALPHA * (error - signed))
        absolute += np.nan_to_num(TRACKING_ALPHA * (np.abs(error) - absolute))
    return np.where(seen.max(axis=1, initial=0) > TRACKING_WARM_UP, ratio(signed, absolute, 0.0), np.nan)


def safety_stock(errors: Floats, lead_time: Floats, service_percent: float) -> Floats:
    """For each row of (series, periods) of one-period errors. `lead_time` is in periods."""
    count = (~np.isnan(errors)).sum(axis=1)
    variance = mean((errors - mean(errors)[:, None]) ** 2) * ratio(count, count - 1)
    return NormalDist().inv_cdf(service_percent / 100) * np.sqrt(variance * lead_time)
