"""Which series matter most, and how each is best forecast."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.history.classes import Thresholds


class Strategy(NamedTuple):
    name: str
    advice: str


# Stored arrays hold positions in these.
ABC = ("A", "B", "C")
STRATEGIES = (
    Strategy("high volume, stable", "Statistics plus market knowledge"),
    Strategy("high volume, erratic", "Work with the customer, or forecast higher up"),
    Strategy("low volume, stable", "Statistics alone"),
    Strategy("low volume, erratic", "One-year moving average"),
)
LOW_AND_ERRATIC = 3


def volumes(last_year: Floats, price: Floats) -> Floats:
    """In value, with the median price where one is missing; in units where all are."""
    return last_year if np.isnan(price).all() else last_year * np.where(np.isnan(price), np.nanmedian(price), price)


def abc_classes(volume: Floats, thresholds: Thresholds) -> Ints:
    """The series that carries the running total past a limit is still inside it."""
    order = np.argsort(-volume, kind="stable")
    reached = np.empty(len(volume))
    reached[order] = 100 * ratio(np.cumsum(volume[order]) - volume[order], volume.sum(), 1.0)
    limits = [thresholds.a_percent, thresholds.a_percent + thresholds.b_percent]
    return np.searchsorted(limits, reached + 1e-9).astype(np.int8)


def strategies(demand: Demand, abc: Ints, thresholds: Thresholds) -> Ints:
    recent = demand.last(2 * demand.season)
    level = mean(recent)
    is_stable = np.sqrt(mean((recent - level[:, None]) ** 2)) < thresholds.erratic_from * zero_filled(level)
    return (2 * (abc > 0) + ~is_stable).astype(np.int8)
