"""What a budget is shared by: last year's sales of each series in each period."""

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.budget.sharing import Basis
from forecastapp.engine.core.arrays import Floats, padded, zero_filled
from forecastapp.engine.core.spans import FiscalYear
from forecastapp.engine.core.units import Unit
from forecastapp.finance.rates import todays_rates
from forecastapp.finance.sold import sold_in
from forecastapp.history.sales import Sales


def basis_of(plan: Plan, catalog: Catalog, sales: Sales | None, year: FiscalYear, unit: Unit) -> Basis:
    calendar, periods = plan.calendar, year.periods
    edges = calendar.edges(periods.start, len(periods))
    # Months count alike, but a five-week period is longer than a four-week one.
    lengths = np.diff(edges) / np.diff(edges).mean() if calendar.fiscal else np.ones(len(periods))
    sold = _last_year(plan, sales, periods, unit, lengths) if sales else np.zeros((len(catalog), len(periods)))
    is_live, in_use = ~catalog.ended(calendar, periods), np.flatnonzero(~catalog.removed)
    return Basis(year.span.start, year.span.end, edges, lengths, padded(sold, len(catalog), 0), is_live, in_use)


def _last_year(plan: Plan, sales: Sales, periods: range, unit: Unit, lengths: Floats) -> Floats:
    """For each period, the latest one like it that is over, a year earlier at least unless the sales start later."""
    season, past = plan.calendar.season, sold_in(plan, sales, unit)
    amounts = past.amounts
    if past.left_out.any():  # a series that has been given a price only since must still get its share
        price = zero_filled(todays_rates(plan, sales, periods).price[:, -1:])
        amounts = np.where(past.left_out, sold_in(plan, sales, Unit.UNITS).amounts * price, amounts)
    if not amounts.any():  # nothing has a price
        amounts = sold_in(plan, sales, Unit.UNITS).amounts
    sources = np.array(periods) - season
    sources += season * np.maximum(-((sources - sales.first) // season), 0)
    sources -= season * np.maximum(-((sales.through - sources) // season), 0)
    columns = np.maximum(sources - sales.first, 0)
    is_known = (sources >= sales.first) & ~sales.missing[columns]
    sold = np.maximum(amounts[:, columns], 0)
    if not is_known.any():
        return np.zeros(sold.shape)
    if not is_known.all():
        sold[:, ~is_known] = sold[:, is_known].mean(axis=1, keepdims=True)
    # A series that was launched since has no shape for a whole year, so it keeps its total and is spread evenly.
    is_new = padded(sales.first_sale, len(sold), 0) > sources[is_known].min()
    is_new &= sources[is_known].min() > sales.first
    sold[is_new] = sold[is_new].mean(axis=1, keepdims=True) * lengths
    return sold
