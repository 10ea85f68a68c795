"""Past sales in any unit. Their value is what was invoiced, and units × price only where the sales give none."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, window, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.finance.rates import Rates, prices_key, rates_of, todays_rates
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales


@dataclass(frozen=True)
class Sold:
    """Arrays are (series, periods) from the first period of the sales, for every series of the plan."""

    sales: Sales
    amounts: Floats  # zero where nothing was sold, and where `left_out`
    left_out: Bools  # sold, but without the price, cost or size that the unit needs
    not_invoiced: Bools | None = None  # sold with no value given, so that its money is units × price

    @property
    def nbytes(self) -> int:
        return self.amounts.nbytes + 2 * self.left_out.nbytes

    def totals(self, rows: Ints) -> Floats:
        """For each period, also the unfinished ones. NaN where it is missing, or all that sold is left out."""
        sums = np.bincount(rows, minlength=len(self.amounts)).astype(float) @ self.amounts
        is_unknown = (sums == 0) & self.left_out[rows].any(axis=0)
        return np.where(self.sales.missing | is_unknown, np.nan, sums)

    def cells(self, rows: Ints, first: int, count: int) -> Floats:
        """(rows, count), with NaN in periods that are unfinished, missing or still to come."""
        return window(self._within(self.amounts, first, count)[rows], min(first - self.sales.first, 0), count) + (
            np.where(is_closed(self.sales, first, count), 0.0, np.nan)
        )

    def left_out_in(self, rows: Ints, first: int, count: int) -> Bools:
        """(rows, count)."""
        return window(self._within(self.left_out, first, count)[rows], min(first - self.sales.first, 0), count) > 0

    def is_estimated(self, rows: Ints, first: int, count: int) -> bool:
        if self.not_invoiced is None or not self.not_invoiced.any():
            return False
        lacking, left_out = (self._within(each, first, count)[rows] for each in (self.not_invoiced, self.left_out))
        return bool((lacking & ~left_out).any())

    def depends_on_rates(self, unit: Unit) -> bool:
        """Units do not, and nor does value that was all invoiced."""
        return unit != Unit.UNITS and (unit != Unit.VALUE or self.not_invoiced is None or bool(self.not_invoiced.any()))

    def _within(self, cells: np.ndarray, first: int, count: int) -> np.ndarray:
        start = first - self.sales.first
        return cells[:, max(start, 0) : max(start + count, 0)]


def is_closed(sales: Sales, first: int, count: int) -> Bools:
    """For each period, whether its sales are there and complete."""
    known = ~sales.missing[None, : sales.through - sales.first + 1]
    return window(known.astype(float), first - sales.first, count)[0] > 0


def sold_in(plan: Plan, sales: Sales, unit: Unit, beside: Cycle | None = None) -> Sold:
    """`beside` a released cycle, they are counted at its prices and costs, so that its past and its forecast agree."""
    catalog, periods = catalog_of(plan), range(sales.first, sales.last + 1)
    rates = len(catalog) if unit == Unit.UNITS else (catalog.stamp, prices_key(plan))
    key = "sold in", sales.version.bundle_id, sales.through, unit, rates

    def of(amounts: Floats) -> Sold:
        not_invoiced = None
        if unit.is_money:
            not_invoiced = (zero_filled(sales.quantity) != 0) & (True if sales.value is None else np.isnan(sales.value))
            not_invoiced = padded(not_invoiced, len(catalog), False)
        return Sold(sales, zero_filled(amounts), np.isnan(amounts), not_invoiced)

    def as_of_today() -> Sold:
        if unit == Unit.UNITS:
            return of(zero_filled(padded(sales.quantity, len(catalog))))
        return of(amounts_sold(sales, periods, todays_rates(plan, sales, periods), unit))

    def as_released(release: Cycle) -> Sold:
        amounts = amounts_sold(sales, periods, rates_of(release, periods), unit)
        return of(np.vstack([amounts, np.where(today.left_out, np.nan, today.amounts)[len(amounts) :]]))

    today = cache.remember(key, as_of_today)
    if beside is None or beside.is_open or not today.depends_on_rates(unit):
        return today
    return cache.remember((*key, beside.frozen_id), partial(as_released, beside))


def amounts_sold(sales: Sales, periods: range, rates: Rates, unit: Unit) -> Floats:
    """(series of `rates`, periods): zero where nothing was sold, and NaN where it cannot be counted in the unit."""

    def stored(cells: Floats) -> Floats:
        is_all = (periods.start, len(periods)) == (sales.first, cells.shape[1])
        return padded(cells if is_all else window(cells, periods.start - sales.first, len(periods)), len(rates.price))

    invoiced = stored(sales.value) if unit.is_money and sales.value is not None else None
    return counted_in(unit, zero_filled(stored(sales.quantity)), invoiced, rates)


def counted_in(unit: Unit, quantity: Floats, invoiced: Floats | None, rates: Rates) -> Floats:
    """All are of one shape."""
    is_nothing = quantity == 0
    amounts = quantity * (rates.price if unit.is_money else rates.factor(unit))
    amounts[is_nothing] = 0.0
    if unit.is_money and invoiced is not None:
        np.copyto(amounts, invoiced, where=~np.isnan(invoiced))
    if unit == Unit.MARGIN:
        # A credit note for a series without a cost is left out with the rest of that series.
        np.subtract(amounts, quantity * rates.cost, out=amounts, where=~is_nothing | (amounts != 0))
    return amounts
