"""Importing drivers: from a file of their own, or from columns that stand beside the sales."""

import numpy as np
from django.utils import timezone

from forecastapp.accounts.models import Actor
from forecastapp.catalog.inputs import replace_all
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.known_ahead.drivers.given import MOST_DRIVERS, Statement
from forecastapp.errors import Caution, UserError
from forecastapp.exchange.drivers.comparing import Comparison, compare
from forecastapp.exchange.matching import nodes_named
from forecastapp.figures import counted, first_few
from forecastapp.history.drivers import as_values, drivers_of, prices_said, set_driver, stored_values
from forecastapp.history.models import DriverValues
from forecastapp.history.sales import Sales, current_sales, required_sales
from forecastapp.tables.drivers.remarks import Sold, remarks
from forecastapp.tables.drivers.scopes import Scopes
from forecastapp.tables.drivers.statements import Given, read_drivers
from forecastapp.tables.meaning.driver_words import names_a_price
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.sales import check_extent
from forecastapp.tables.table import Table
from forecastapp.tables.text import code_key


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    if current_sales(plan) is None:
        raise UserError(f"{plan.name} has no sales yet, and drivers go by their periods. Import the sales first.")
    catalog = catalog_of(plan)
    scopes = Scopes.of(catalog.hierarchy, _products(catalog, table), nodes_named(catalog, table, "market", "market"))
    summary, *sentences = _store(actor, plan, table, scopes)
    if (idle := ~scopes.reach[scopes.of_rows]).any():
        scope = scopes.of_rows[idle.argmax()]
        label = catalog.scope_label(int(scopes.products[scope]), int(scopes.markets[scope]))
        sentences.append(
            Caution(
                f"It has {counted(int(idle.sum()), 'row')} for what has not been sold, such as {label}. "
                "Their values are stored, and count once there are sales."
            )
        )
    return [summary, *sentences, *_passed_over(plan, table, "is left out")]


def load_beside_sales(actor: Actor, plan: Plan, table: Table) -> list[str]:
    """The sales must be in, so that the plan has their SKUs and markets."""
    sentences = []
    if table.levels("driver"):
        catalog = catalog_of(plan)
        markets = _leaves(catalog, table, "market") if catalog.has_markets else np.array(catalog.root("market"))
        scopes = Scopes.of(catalog.hierarchy, _leaves(catalog, table, "product"), markets)
        summary, *rest = _store(actor, plan, table, scopes)
        sentences = [f"With the sales come {summary}", *rest]
    return sentences + _passed_over(plan, table, "is not taken as a driver (--driver COLUMN)")


def _products(catalog: Catalog, table: Table) -> Ints:
    """A row's SKU goes before its group."""
    products = nodes_named(catalog, table, "product", "sku")
    if "product" in table and len(rows := np.flatnonzero(products == catalog.root("product"))):
        products[rows] = nodes_named(catalog, table.part("product", rows), "product", "product")
    return products


def _leaves(catalog: Catalog, table: Table, dimension: str) -> Ints:
    places, leaves = values.leaves(table, dimension)
    known = catalog.leaf_ids(dimension)
    return np.array([known[code_key(leaf.code)] for leaf in leaves])[places]


def _store(actor: Actor, plan: Plan, table: Table, scopes: Scopes) -> list[str]:
    sales, stored, said = required_sales(plan), stored_values(plan), prices_said(plan)
    _check_count(plan, table, stored)
    # A full extract of sales says nothing of the prices and promotions that are planned.
    is_own_file = "quantity" not in table
    is_whole = table.choices.replace and is_own_file
    names, periods, count, gone, new, sentences = [], [], 0, [], [], []

    def is_price(name: str) -> bool:
        return said.get(code_key(name), names_a_price(name))

    sold = range(sales.first, sales.last + 1)
    for given in read_drivers(table, plan.calendar, scopes, sold, timezone.localdate(), is_price):
        statement, records = given.statement, stored.get(code_key(given.name), [])
        name = records[0].name if records else given.name
        found = compare(plan, records, statement, sales.through, table.source)
        if not found.is_same or (is_whole and not found.covers_all):
            gone += records if is_whole else found.covered
            new.append(as_values(plan, name, statement))
        if not records and _only_sounds_like_a_price(given, said):
            set_driver(actor, plan, name, is_on=True, is_price=False)
        sentences += _differences(table, name, found, is_whole, is_own_file, _may_be_whole(statement, found))
        names.append(name)
        periods += [statement.first, statement.first + statement.values.shape[1] - 1]
        count += int((~np.isnan(statement.values)).sum())
    if not names:
        raise UserError(f"{table.source}: its drivers have no values. Fill them in.")
    check_extent(
        len(scopes.hierarchy.products.leaves), int(np.ptp([*periods, sales.first, sales.last])) + 1, table.source
    )
    replace_all(actor, plan, gone, new, f"Drivers from {table.source}")
    listed = ", ".join(f"“{name}”" for name in names)
    span = plan.calendar.span_title(min(periods), max(periods))
    summary = f"{counted(count, 'value')} of {counted(len(names), 'driver')}, {span}: {listed}."
    return [summary, *sentences, *_remarks(plan, sales, names)]


def _may_be_whole(statement: Statement, found: Comparison) -> bool:
    """Whether what it lacks may have been cancelled: it lists only promotions, or is more than a small addition."""
    is_given = ~np.isnan(statement.values)
    return bool(not is_given.all() or (statement.values == 1).all() or is_given.sum() >= found.planned_absent)


def _only_sounds_like_a_price(given: Given, said: dict[str, bool]) -> bool:
    """Such as “Price promotion”, with yes or no."""
    return names_a_price(given.name) and not given.is_price and code_key(given.name) not in said


def _check_count(plan: Plan, table: Table, stored: dict[str, list[DriverValues]]) -> None:
    count = len({*stored, *(code_key(table.columns[role].header) for role in table.levels("driver"))})
    if count > MOST_DRIVERS:
        raise UserError(
            f"With {table.source}, {plan.name} would have {count} drivers, and a plan can have {MOST_DRIVERS}. "
            "Leave out those that matter least (--ignore COLUMN)."
        )


def _differences(
    table: Table, name: str, found: Comparison, is_whole: bool, is_own_file: bool, may_be_whole: bool
) -> list[str]:
    sentences: list[str] = []
    if found.changed:
        sentences.append(f"It changes {counted(found.changed, 'stored value')} of “{name}”.")
    if typed := found.typed_changed + is_whole * found.typed_absent:
        sentences.append(Caution(f"It overwrites {counted(typed, 'value')} of “{name}” typed by hand."))
    if found.absent and is_own_file:
        table.reading.offer("replace")
        if is_whole:
            sentences.append(Caution(f"It clears {counted(found.absent, 'stored value')} of “{name}” that it lacks."))
        elif found.planned_absent:
            sentences.append(
                (Caution if may_be_whole else str)(
                    f"Earlier files gave {counted(found.planned_absent, 'planned value')} of “{name}”, in "
                    f"{found.planned_span}. This file lacks them, but they stay in the forecast. If they no longer "
                    "hold, import a file with the driver's history too, as the whole truth (--replace)."
                )
            )
    return sentences


def _remarks(plan: Plan, sales: Sales, names: list[str]) -> list[str]:
    quantity, value = sales.until(sales.through), sales.value
    drivers = drivers_of(plan, range(sales.first, sales.through + plan.horizon + 1), len(catalog_of(plan)))
    sold = Sold(plan.calendar, sales.first, quantity, None if value is None else value[:, : quantity.shape[1]])
    off = [f"“{each.name}”" for each in drivers if each.name in names and not each.is_on]
    return remarks(drivers, names, sold) + [Caution(f"Switched off, so not used: {first_few(off)}")] * bool(off)


def _passed_over(plan: Plan, table: Table, what: str) -> list[str]:
    """A column that is named as one of the plan's drivers was probably meant to go in."""
    stored, declined = stored_values(plan), set(map(code_key, table.choices.ignore))
    return [
        Caution(f"The plan has a driver “{name}”. Its values stay as they are, since this file's column {what}.")
        for name in table.reading.unused
        if code_key(name) in stored.keys() - declined
    ]
