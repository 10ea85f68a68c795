"""What was ordered beside what was shipped, where the sales file says so."""

from typing import NamedTuple

import numpy as np

from forecastapp.catalog import cache
from forecastapp.engine.core.arrays import Bools, Floats, padded, ratio
from forecastapp.engine.history.cleaning import known_orders
from forecastapp.history.sales import Sales


class Service(NamedTuple):
    fill_rate: float  # in percent of the units wanted
    cells_with_orders: int


def has_orders(sales: Sales | None) -> bool:
    if sales is None or (ordered := sales.extra("ordered")) is None:
        return False
    return cache.remember(("has orders", sales.version.bundle_id), lambda: bool((ordered > 0).any()))


def ordered_in(sales: Sales | None, periods: list[int], series: int) -> Floats:
    """(periods, series), read as a run reads them. NaN where they are not known."""
    if sales is None or (ordered := sales.extra("ordered")) is None:
        return np.full((len(periods), series), np.nan)
    known = cache.remember(("known orders", sales.version.bundle_id), lambda: np.maximum(known_orders(ordered), 0.0))
    return in_periods(sales, known, periods, series)


def in_periods(sales: Sales, cells: Floats, periods: list[int], series: int) -> Floats:
    """One of the sales' arrays as (periods, series)."""
    return padded(cells[:, np.array(periods, dtype=int) - sales.first], series).T


def service(sales: Sales | None, periods: list[int], shipped: Floats, is_scored: Bools) -> Service | None:
    """A late delivery does not make up for the period that went short. None where the files say nothing of it."""
    if sales is None or (sales.extra("ordered") is None and sales.extra("fill_rate") is None):
        return None
    wanted = ordered = ordered_in(sales, periods, shipped.shape[1])
    if (stated := sales.extra("fill_rate")) is not None:
        implied = ratio(shipped, in_periods(sales, stated, periods, shipped.shape[1]))
        wanted = np.where(np.isnan(ordered), implied, ordered)
    if not (is_known := is_scored & (wanted > 0)).any():
        return None
    filled = np.clip(shipped[is_known], 0, wanted[is_known]).sum()
    return Service(float(100 * filled / wanted[is_known].sum()), int((is_scored & ~np.isnan(ordered)).sum()))
