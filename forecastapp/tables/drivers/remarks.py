"""What to tell a planner about drivers that have been read: how gaps are treated, and what cannot help."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.known_ahead.drivers.given import Driver, Gaps
from forecastapp.errors import Caution
from forecastapp.figures import counted

SERIES_COMPARED = 2000
A_CENT, ROUNDING, NEARLY_ALL = 0.0051, 0.001, 0.9
TREATMENTS = {
    Gaps.USUAL: "Its usual mix is assumed there.",
    Gaps.NONE: "It seems to be listed only where it applies, so they count as none.",
    Gaps.HOLDS: "It seems to be listed only where it changes, so each value holds until the next.",
}


class Sold(NamedTuple):
    """(series, complete periods) from `first`, which is also the drivers' first period."""

    calendar: Calendar
    first: int
    quantity: Floats
    value: Floats | None


def remarks(drivers: Sequence[Driver], names: Collection[str], sold: Sold) -> list[str]:
    """On those of the drivers that are named."""
    own = [each for each in drivers if each.name in names]
    found = [f"“{each.name}” is read as the product's own price." for each in own if each.is_price]
    if found and len(prices := [f"“{each.name}”" for each in drivers if each.is_price and each.is_on]) > 1:
        found.append(
            Caution(
                f"{' and '.join(prices)} are each read as the product's own price. If they are the same driver under "
                "two names, give the column its old name."
            )
        )
    for number, driver in enumerate(own):
        others = [*(each for each in drivers if each.name not in names), *own[:number]]
        found += filter(None, [_why_useless(driver, others, sold), _gaps(driver, sold)])
    return found + _unplanned(own, sold)


def _why_useless(driver: Driver, others: Sequence[Driver], sold: Sold) -> str:
    past = driver.values[:, : sold.quantity.shape[1]]
    if np.isnan(past).all():
        span = sold.calendar.span_title(sold.first, sold.first + past.shape[1] - 1)
        return Caution(
            f"“{driver.name}” has no values in the periods of the sales, {span}, so its effect cannot be learned. "
            "Add its past values."
        )
    if driver.gaps == Gaps.NONE:
        past = np.nan_to_num(past)
    if not (np.fmin.reduce(past, axis=1) < np.fmax.reduce(past, axis=1)).any():
        return Caution(f"“{driver.name}” never changes over the periods of the sales, so it can tell nothing.")
    if twin := next((each for each in others if _are_same(driver, each)), None):
        return Caution(f"“{driver.name}” is the same as “{twin.name}”, so it can tell nothing more.")
    return ""


def _are_same(one: Driver, other: Driver) -> bool:
    chunks = (slice(start, start + SERIES_COMPARED) for start in range(0, len(one.source), SERIES_COMPARED))
    return all(np.array_equal(one.of(rows), other.of(rows), equal_nan=True) for rows in chunks)


def _gaps(driver: Driver, sold: Sold) -> str:
    is_given = ~np.isnan(driver.values)
    since_first = np.logical_or.accumulate(is_given, axis=1)
    within = since_first & np.logical_or.accumulate(is_given[:, ::-1], axis=1)[:, ::-1]
    if not (count := int((within & ~is_given).sum())):
        return ""
    told = f"“{driver.name}” has {counted(count, 'gap')} between its {counted(int(is_given.sum()), 'value')}."
    if driver.is_price and driver.gaps == Gaps.HOLDS:
        return Caution(
            f"{told} Each price is taken to hold until the next. If the file lists only the promoted periods, that is "
            "wrong: add the regular price in the others, or give the percent off instead of the price."
        )
    return f"{told} {TREATMENTS[driver.gaps]}"


def _unplanned(drivers: Sequence[Driver], sold: Sold) -> list[str]:
    periods = sold.quantity.shape[1]
    if not (drivers := [each for each in drivers if np.isnan(each.values[:, periods:]).all()]):
        return []
    names, last = ", ".join(f"“{each.name}”" for each in drivers), sold.calendar.title(sold.first + periods - 1)
    return [
        f"Nothing is planned after {last} for {names}, so the forecast assumes the usual mix of recent values.",
        *(
            Caution(
                f"“{each.name}” equals value ÷ quantity, so it is the price that was realised. That is not known "
                "ahead, and it makes a backtest look better than the forecast will be. Give the list or shelf price, "
                "with its planned values."
            )
            for each in drivers
            if each.is_price and _is_realised(each, sold)
        ),
    ]


def _is_realised(price: Driver, sold: Sold) -> bool:
    if sold.value is None:
        return False
    rows = np.arange(0, len(sold.quantity), max(len(sold.quantity) // SERIES_COMPARED, 1))
    given, quantity, value = price.of(rows)[:, : sold.quantity.shape[1]], sold.quantity[rows], sold.value[rows]
    known = (quantity > 0) & (value > 0) & (given > 0)
    equal = np.isclose(given[known], value[known] / quantity[known], ROUNDING, A_CENT)
    return bool(known.any() and equal.mean() >= NEARLY_ALL)
