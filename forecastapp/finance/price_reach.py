"""Which series each line of the price list reaches, what overrides it, and how it compares with the invoices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, ratio, window, zero_filled
from forecastapp.engine.known_ahead.prices import Cover, covered
from forecastapp.finance.price_list import ListLine, PriceList, price_list_of
from forecastapp.finance.rates import periods_in, rates_under
from forecastapp.history.sales import Sales, required_sales

LATELY_MONTHS = 3
FAR_PERCENT = 10


@dataclass(frozen=True)
class Reach:
    """Each array has an item for each line of `listed`."""

    listed: PriceList
    series: Ints  # in use, that it covers
    counted: Ints  # of those, the ones that it acts on: a percent needs a price
    overridden: Ints  # and the ones whose amount another line sets afterwards
    superseded: Ints  # and those for which that has happened by the first period ahead
    planned: Floats  # its mean price, over what has lately been invoiced. NaN where there is nothing to compare.
    invoiced: Floats

    @property
    def nbytes(self) -> int:
        return 6 * self.series.nbytes

    @property
    def from_invoiced(self) -> Floats:
        """In percent."""
        return 100 * (ratio(self.planned, self.invoiced) - 1)

    @property
    def is_far(self) -> Bools:
        return np.abs(self.from_invoiced) > FAR_PERCENT + 1e-6


class Idle(NamedTuple):
    line: ListLine
    has_series: bool

    def why(self, catalog: Catalog) -> str:
        """As the end of a sentence."""
        scope = catalog.scope_label(*self.line.scope)
        lack = f"nothing in {scope} has a price to change" if self.has_series else f"{scope} has none"
        return f"reaches no series, because {lack}"


def reach_of(plan: Plan) -> Reach:
    catalog, listed, sales = catalog_of(plan), price_list_of(plan), required_sales(plan)
    key = "price reach", catalog.stamp, listed.key, sales.version.bundle_id, sales.through
    return cache.remember(key, lambda: _reach(plan, catalog, listed, sales))


def idle_lines(plan: Plan) -> list[Idle]:
    """Those that act on no series, in order of entry."""
    if not price_list_of(plan).lines:
        return []
    reach = reach_of(plan)
    numbers = np.flatnonzero(reach.counted == 0).tolist()
    return [Idle(reach.listed.lines[number], bool(reach.series[number])) for number in numbers]


def cover_of(catalog: Catalog, listed: PriceList, wanted: Bools) -> Cover:
    """Lines are given by their places in `listed`. Prices and costs do not follow or override each other."""
    parts = []
    for numbers in (np.flatnonzero(~listed.is_cost), np.flatnonzero(listed.is_cost)):
        own = covered(listed.arrays.take(numbers), catalog.hierarchy, ~catalog.removed, wanted[numbers])
        place = np.append(numbers, -1).astype(np.int32)
        parts.append([place[own.lines], own.rows, place[own.followed_by], place[own.overridden_by]])
    return Cover(*np.hstack(parts))


def _reach(plan: Plan, catalog: Catalog, listed: PriceList, sales: Sales) -> Reach:
    lines, count, now = listed.arrays, len(listed.lines), sales.through + 1
    cover = cover_of(catalog, listed, np.ones(count, dtype=bool))
    price = rates_under(plan, catalog, listed, sales, range(now, now + 1)).price[cover.rows, 0]
    start_of = np.append(lines.starts, np.iinfo(int).max)
    starts, is_percent = lines.starts[cover.lines], lines.is_percent[cover.lines]

    def each_line(values: np.ndarray) -> Floats:
        return np.bincount(cover.lines, values, count).astype(float)

    # A percent is meant to differ from the invoices until it has begun. After that, and for a price, they should agree.
    is_compared = ~listed.is_cost[cover.lines] & (start_of[cover.followed_by] > np.maximum(starts, now))
    is_compared &= ~is_percent | ((starts < now) & ~np.isnan(price))
    units, value = (each * is_compared for each in _lately(plan, catalog, sales, cover.rows, starts))
    planned = np.where(is_percent, zero_filled(price), lines.amounts[cover.lines])
    # A series without a price today has one from the first line that sets it.
    first_set, sets_price = np.full(len(catalog), start_of[-1]), ~is_percent & ~listed.is_cost[cover.lines]
    np.minimum.at(first_set, cover.rows[sets_price], starts[sets_price])
    return Reach(
        listed,
        np.bincount(cover.lines, minlength=count),
        each_line(~is_percent | ~np.isnan(price) | (first_set[cover.rows] <= starts)).astype(int),
        each_line(cover.overridden_by >= 0).astype(int),
        each_line(start_of[cover.overridden_by] <= np.maximum(starts, now)).astype(int),
        ratio(each_line(units * planned), each_line(units)),
        ratio(each_line(value), each_line(units)),
    )


def _lately(plan: Plan, catalog: Catalog, sales: Sales, rows: Ints, starts: Ints) -> tuple[Floats, Floats]:
    """The units and value invoiced of each row in the last months: only those since its start, if that has passed."""
    if sales.value is None:
        return np.zeros(len(rows)), np.zeros(len(rows))
    count = periods_in(LATELY_MONTHS, plan.calendar.season)
    first = sales.through - count + 1
    units, value = (
        padded(window(each, first - sales.first, count), len(catalog)) for each in (sales.quantity, sales.value)
    )
    is_sale = (units > 0) & (value > 0)
    since = np.where(starts > sales.through, 0, np.maximum(starts - first, 0))

    def summed(cells: Floats) -> Floats:
        return np.cumsum(np.where(is_sale, cells, 0)[:, ::-1], axis=1)[:, ::-1][rows, since]

    return summed(units), summed(value)
