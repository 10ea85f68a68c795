"""The check on a budget file: whether its amounts are of the size of last year's sales."""

from collections.abc import Iterator

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.spans import FiscalYear
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Caution
from forecastapp.figures import quantity
from forecastapp.finance.budget_basis import basis_of
from forecastapp.finance.budget_spans import years_over
from forecastapp.finance.budget_versions import BUDGET_UNITS, extents
from forecastapp.finance.budgets import shared_out
from forecastapp.finance.sold import sold_in
from forecastapp.history.sales import required_sales

# How many times too large or too small a figure must be at the least.
WHOLE_FILE, ONE_PART = 3.0, 10.0
MOST_PARTS_CHECKED, MOST_NAMED = 300, 3


def check_size(plan: Plan, catalog: Catalog, name: str, lines: Lines) -> Iterator[str]:
    middles = [((first + last) // 2,) * 2 for first, last, _ in extents(lines)]
    for year in years_over(plan.calendar, middles):
        for unit in BUDGET_UNITS:
            own = lines[lines.touch(year.span.start, year.span.end) & (lines.is_value == (unit == Unit.VALUE))]
            if len(own) and (odd := _out_of_line(plan, catalog, own, year, unit)):
                more = f"; and {quantity(len(odd) - MOST_NAMED)} more" * (len(odd) > MOST_NAMED)
                yield Caution(
                    f"“{name}” for {year.title} is far from last year's sales of the same products, markets and "
                    f"periods: {'; '.join(odd[:MOST_NAMED])}{more}. "
                    "Check that it is not in thousands, in another currency or in another unit."
                )


def _out_of_line(plan: Plan, catalog: Catalog, lines: Lines, year: FiscalYear, unit: Unit) -> list[str]:
    sales = required_sales(plan)
    if not (known := sold_in(plan, sales, unit)).amounts.any():
        return []
    cells = shared_out(plan, lines, year, unit).cells
    # A series without a price would make any budget in money look large.
    is_compared = ~np.isnan(cells) & ~known.left_out[:, -plan.calendar.season :].any(axis=1, keepdims=True)
    budget = cells.sum(axis=1, where=is_compared)
    sold = (basis_of(plan, catalog, sales, year, unit).sold * year.shares).sum(axis=1, where=is_compared)

    def compared(label: str, given: float, before: float, times: float) -> list[str]:
        is_odd = given > 0 and before > 0 and not 1 / times < given / before < times
        return [f"{label} {quantity(given)} {unit.suffix(plan.currency)}, against {quantity(before)}"] * bool(is_odd)

    if whole := compared("the file gives", budget.sum(), sold.sum(), WHOLE_FILE):
        return whole
    scopes = dict.fromkeys(zip(lines.product.tolist(), lines.market.tolist(), strict=True))
    found = []
    for scope in scopes if len(scopes) <= MOST_PARTS_CHECKED else ():
        rows = catalog.rows_in_use(*scope)
        found += compared(f"{catalog.scope_label(*scope)} has", budget[rows].sum(), sold[rows].sum(), ONE_PART)
    return found
