"""Which window of sales gives the price that best foretells revenue: a backtest with the units taken as known."""

from typing import NamedTuple

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import padded, window
from forecastapp.finance.rates import MONTHS_A_YEAR, periods_in
from forecastapp.history.sales import Sales, current_sales

WINDOWS = (MONTHS_A_YEAR, 6, 3)  # in months
MOST_ORIGINS, FEWEST_ORIGINS = 12, 3
CLEARLY_BETTER = 0.98  # a shorter window must cut the error to this share of a year's
SMALLEST_GAIN = 0.005  # in points of error


class Score(NamedTuple):
    """In percent of what was invoiced."""

    months: int
    error: float  # series by series and period by period
    bias: float  # above zero where the price was too high


class WindowBacktest(NamedTuple):
    scores: tuple[Score, ...] = ()  # none without invoiced values, or with too short a history
    origins: int = 0
    ahead: int = 0  # the periods scored from each

    @property
    def winner(self) -> int:
        """The one with the least error, if that is clearly less than a year's."""
        if not self.scores:
            return MONTHS_A_YEAR
        year, best = self.scores[0], min(self.scores, key=lambda score: round(score.error, 6))
        return best.months if best.error < min(CLEARLY_BETTER * year.error, year.error - SMALLEST_GAIN) else year.months


def backtest_windows(plan: Plan) -> WindowBacktest:
    sales, catalog = current_sales(plan), catalog_of(plan)
    if sales is None or sales.value is None:
        return WindowBacktest()
    key = "price windows", sales.version.bundle_id, sales.through, catalog.stamp, plan.horizon
    return cache.remember(key, lambda: _backtest(plan, catalog, sales))


def _backtest(plan: Plan, catalog: Catalog, sales: Sales) -> WindowBacktest:
    """Each origin has a whole year before it. They are about a month apart, and all are scored as far ahead."""
    assert sales.value is not None
    season, earliest = plan.calendar.season, sales.first + plan.calendar.season - 1
    ahead = min(plan.horizon, season, (sales.through - earliest) // 2)
    origins = range(sales.through - ahead, earliest - 1, -periods_in(1, season))[:MOST_ORIGINS]
    if ahead < 1 or len(origins) < FEWEST_ORIGINS:
        return WindowBacktest()
    missed, over, invoiced = np.zeros(len(WINDOWS)), np.zeros(len(WINDOWS)), 0.0
    for origin in origins:
        units, value = (
            padded(window(each, origin + 1 - sales.first, ahead), len(catalog))
            for each in (sales.quantity, sales.value)
        )
        prices = [sales.realised_prices(catalog, origin, periods_in(months, season)) for months in WINDOWS]
        rows, columns = np.nonzero(~np.isnan(units + value + prices[0][:, None]) & ~catalog.removed[:, None])
        units, value = units[rows, columns], value[rows, columns]
        for place, price in enumerate(prices):
            errors = units * np.where(np.isnan(price), prices[0], price)[rows] - value
            missed[place] += np.abs(errors).sum()
            over[place] += errors.sum()
        invoiced += float(np.abs(value).sum())
    if not invoiced:
        return WindowBacktest()
    scores = map(Score, WINDOWS, (100 * missed / invoiced).tolist(), (100 * over / invoiced).tolist())
    return WindowBacktest(tuple(scores), len(origins), ahead)
