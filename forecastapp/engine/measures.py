"""Measures of forecast error.

Each takes the forecasts and actuals of the same cells, none missing, and gives NaN where it is not defined.
Signed measures are positive when the forecast is too high.
"""

import numpy as np

from forecastapp.engine.arrays import Floats, ratio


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
