"""A gap in sales that is followed by a large delivery: the same demand, shipped late."""

from dataclasses import replace
from statistics import median

import numpy as np

from forecastapp.engine.core.arrays import Floats, window
from forecastapp.engine.core.demand import Demand, estimate
from forecastapp.engine.statistical.preparation.findings import Found, Kind
from forecastapp.engine.statistical.preparation.model import LONGEST_RUN

# Against the usual: a period of the gap sells less than the first, and the delivery more than the second.
GAP_BELOW, DELIVERY_ABOVE = 0.25, 1.5
STEADY_PERIODS, STEADY_WITHIN = 6, 1.6  # before the gap, as a factor of their median


def without_catch_ups(demand: Demand) -> tuple[Demand, Found]:
    """The gap and the delivery both take the usual. Few series have one, so they are taken one at a time."""
    values, found = demand.values, []
    is_jump = values[:, :-1] * DELIVERY_ABOVE < values[:, 1:] * GAP_BELOW
    is_jump[(values == 0).sum(axis=1) > LONGEST_RUN[demand.season] + 0.1 * demand.length] = False
    for row, last in np.argwhere(is_jump).tolist():
        start, stop = _gap_start(values[row], last, demand.season), last + 2
        if start is None or (demand.kept is not None and demand.kept[row, start:stop].any()):
            continue
        values, sold = values.copy() if values is demand.values else values, values[row, last + 1]
        for column in range(start, stop):
            values[row, column] = estimate(values[row, None], column, demand.season)[0]
        found.append((row, start, stop, sold, values[row, start:stop].mean()))
    rows, starts, stops, delivered, usual = np.array(found).reshape(-1, 5).T
    places = (each.astype(int) for each in (starts, stops))
    return replace(demand, values=values), Found.of(rows.astype(int), Kind.CATCH_UP, *places, delivered, usual, usual)


def _gap_start(sales: Floats, last: int, season: int) -> int | None:
    """Of the gap that ends at `last`, if a steady series had one there, and did not a year before."""
    start, delivery = last, sales[last + 1]
    while (
        start > 0
        and sales[start - 1] * DELIVERY_ABOVE < delivery * GAP_BELOW
        and sales[start - 1] < 2 * sales[last] + 1e-9 * delivery
    ):
        start -= 1
    before, gap = sorted(sales[max(start - STEADY_PERIODS, 0) : start].tolist()), sales[start : last + 1]
    if len(before) < STEADY_PERIODS or not sum(before) > 0 or len(gap) > LONGEST_RUN[season]:
        return None
    usual = median(before)
    is_steady = usual / STEADY_WITHIN < before[0] and before[-1] < usual * STEADY_WITHIN
    makes_up = DELIVERY_ABOVE * usual < delivery < DELIVERY_ABOVE * usual * (len(gap) + 1)
    if not (is_steady and makes_up and gap.max() < GAP_BELOW * usual):
        return None
    other_years = (window(sales[None], start + years * season, len(gap)).mean() for years in (-1, 1))
    return None if any(each < 2 * GAP_BELOW * usual for each in other_years) else start
