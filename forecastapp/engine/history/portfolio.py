"""Which series matter most, and how each is best forecast."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.evening import evened
from forecastapp.engine.history.classes import Thresholds
from forecastapp.engine.history.cleaning import batches
from forecastapp.engine.history.seasonality import repeated
from forecastapp.engine.statistical.profile import PreparedProfile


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
    """Erratic is judged once a season that is beyond doubt has been taken out."""
    demand = evened(demand)
    is_erratic = _is_erratic(demand, np.ones((len(demand), 1)), thresholds)
    for rows in batches(np.flatnonzero(is_erratic & (demand.length > 0))):
        series = PreparedProfile(demand.take(rows), 1)
        is_erratic[rows] = _is_erratic(demand.take(rows), series.certain.indices * ~series.prepared.is_off, thresholds)
    return (2 * (abc > 0) + is_erratic).astype(np.int8)


def _is_erratic(demand: Demand, indices: Floats, thresholds: Thresholds) -> Bools:
    count = 2 * demand.season
    recent, shape = demand.last(count), repeated(indices, demand.periods - count, count)
    expected = shape * ratio(mean(recent), mean(shape + 0 * recent), 0.0)[:, None]
    return ~(np.sqrt(mean((recent - expected) ** 2)) < thresholds.erratic_from * zero_filled(mean(recent)))
