"""Importing a budget."""

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import NAME_LENGTH, Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Ints
from forecastapp.errors import Caution, UserError
from forecastapp.exchange.matching import nodes_named
from forecastapp.figures import counted
from forecastapp.finance.budget_changes import in_years_of, name_for, put_lines
from forecastapp.finance.budget_versions import lines_of, named, versions_of
from forecastapp.finance.budget_wording import Wording
from forecastapp.history.sales import required_sales
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.parsing.spans import spans
from forecastapp.tables.table import Layout, Table

BUDGET = Layout(
    "budget", ("period", "quantity"), ("sku", "product", "market", "value", "version"), ("quantity", "value")
)


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    required_sales(plan)
    catalog = catalog_of(plan)
    lines, rows = lines_in(plan, catalog, table)
    places, texts = values.texts(table, "version", longest=NAME_LENGTH)
    names = [name_for(plan, text, lines[places[rows] == place]) for place, text in enumerate(texts)]
    sentences = [f"{counted(len(lines), 'budget line')}."]
    for name in dict.fromkeys(names):
        own = np.isin(places[rows], [place for place, each in enumerate(names) if each == name])
        given = _added_up(plan, catalog, table, lines[own])
        absent = _absent(plan, catalog, table, name, given)
        try:
            sentences += [*put_lines(actor, plan, name, given, table.source, table.choices.replace), *absent]
        except UserError as error:
            whole = " If the file is the whole budget for its years, import it as that (--replace)." * bool(
                absent and not table.choices.replace
            )
            raise UserError(f"{table.source}: {error}{whole}") from error
    return sentences


def lines_in(plan: Plan, catalog: Catalog, table: Table) -> tuple[Lines, Ints]:
    """A line for each amount, and the row that it comes from."""
    skus, groups = (nodes_named(catalog, table, "product", role) for role in ("sku", "product"))
    products, markets = (
        np.where(skus == catalog.root("product"), groups, skus),
        nodes_named(catalog, table, "market", "market"),
    )
    first, last = spans(table, "period", plan.calendar)
    parts = [
        Lines(products, markets, first, last, np.full(len(table), role == "value"), numbers(table, role))
        for role in ("quantity", "value")
        if role in table
    ]
    lines = Lines.joined(*parts)
    if not (is_given := ~np.isnan(lines.amount)).any():
        raise UserError(f"{table.source} has no amounts. Give a quantity, a value or both.")
    return lines[is_given], np.flatnonzero(is_given) % len(table)


def _added_up(plan: Plan, catalog: Catalog, table: Table, lines: Lines) -> Lines:
    """A budget can be kept by customer or by day, of which the plan knows nothing."""
    subjects = lines.subjects()
    firsts, counts = np.unique(subjects, return_index=True, return_counts=True)[1:]
    if len(firsts) == len(lines):
        return lines
    summed = lines[firsts]
    summed.amount[:] = np.bincount(subjects, lines.amount)
    repeated = np.flatnonzero(counts > 1)
    table.reading.warn(
        f"Rows for the same product, market and period are added up: {Wording(plan, catalog, summed).listed(repeated)}."
    )
    return summed


def _absent(plan: Plan, catalog: Catalog, table: Table, name: str, given: Lines) -> list[str]:
    """About the stored lines of the same years that the file does not restate."""
    stored = lines_of(named(versions_of(plan), name))
    absent = np.flatnonzero((stored.places_in(given) < 0) & in_years_of(plan, stored, given))
    if not len(absent):
        return []
    table.reading.offer("replace")
    count, listed = counted(len(absent), "line"), Wording(plan, catalog, stored).listed(absent)
    if table.choices.replace:
        return [Caution(f"It removes {count} from “{name}”: {listed}.")]
    return [f"“{name}” keeps {count} that this file lacks: {listed}."]
