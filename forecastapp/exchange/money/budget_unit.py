"""Whether a file's amounts are units or money, where its header says only “Budget”, or nothing at all."""

from dataclasses import replace

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Ambiguous, UserError
from forecastapp.finance.budget_basis import basis_of
from forecastapp.finance.budget_spans import year_holding
from forecastapp.finance.budgets import shared_out
from forecastapp.finance.sold import sold_in
from forecastapp.history.sales import required_sales
from forecastapp.tables.meaning.budget_words import names_a_size, says_units
from forecastapp.tables.table import AMOUNTS_IN, Table

FURTHEST = np.log(2)  # from last year's sales in the unit that it is taken for
CLEARER_BY = np.log(2)  # than the other unit


def in_their_unit(plan: Plan, table: Table, lines: Lines) -> Lines:
    chosen = table.choices.unit
    if "quantity" in table and names_a_size(header := table.columns["quantity"].header):
        table.reading.warn(f"A budget is in units or value, and “{header}” is not converted from litres or kilos.")
    if "value" in table or says_units(table.columns["quantity"].header) or table.choices.mapping.get("quantity"):
        said = {"value" if is_value else "units" for is_value in np.unique(lines.is_value)}
        if chosen and said != {chosen}:
            raise UserError(f"{table.source}: its header says what it is counted in. Leave the unit out (--unit).")
        return lines
    table.reading.offer("unit")
    unit = Unit(chosen) if chosen else _likeliest(plan, table, lines)
    return replace(lines, is_value=np.full(len(lines), unit == Unit.VALUE))


def _likeliest(plan: Plan, table: Table, lines: Lines) -> Unit:
    sales, catalog, question = required_sales(plan), catalog_of(plan), "does not say whether it is in units or money"
    if not sold_in(plan, sales, Unit.VALUE).amounts.any():
        table.reading.warn(f"The file {question}. It is read as units, since the plan has no prices (--unit).")
        return Unit.UNITS
    year = year_holding(plan.calendar, int(lines.first[0] + lines.last[0]) // 2)
    own = lines[lines.touch(year.span.start, year.span.end)]
    shared = shared_out(plan, own[np.unique(own.subjects(), return_index=True)[1]], year, Unit.UNITS)
    distances = {}
    for unit in (Unit.UNITS, Unit.VALUE):
        sold = (basis_of(plan, catalog, sales, year, unit).sold * year.shares).sum(where=~np.isnan(shared.cells))
        budget = np.nansum(shared.cells)
        distances[unit] = abs(np.log(budget / sold)) if budget > 0 and sold > 0 else np.inf
    nearer, other = sorted(distances, key=distances.__getitem__)
    if distances[nearer] > FURTHEST or distances[other] < distances[nearer] + CLEARER_BY:
        raise Ambiguous(f"{table.source} {question}.", "unit", AMOUNTS_IN)
    table.reading.warn(
        f"The file {question}. It is read as {AMOUNTS_IN[nearer]}, since that fits last year's sales (--unit)."
    )
    return nearer
