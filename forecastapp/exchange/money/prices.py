"""Importing and exporting a price list: prices, changes in percent and costs, each from a period on."""

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.errors import UserError
from forecastapp.exchange.matching import scopes
from forecastapp.figures import counted
from forecastapp.finance import price_list
from forecastapp.finance.price_list import Kind, ListLine
from forecastapp.history.sales import required_sales
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.table import Layout, Table

PRICES = Layout("prices", ("start",), ("sku", "product", "market", "price", "percent", "cost"))


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    required_sales(plan)
    products, markets = scopes(catalog_of(plan), table)
    starts, amounts = _starts(plan, table), _amounts(table)
    given = [
        ListLine(int(products[row]), int(markets[row]), int(starts[row]), kind, float(own[row]))
        for kind, own in amounts.items()
        for row in np.flatnonzero(~np.isnan(own)).tolist()
    ]
    stored = price_list.store(actor, plan, given, f"Prices and costs from {table.source}")
    return [f"{counted(len(given), 'line')} of prices and costs, {len(stored.new):,} of them new or changed."]


def _starts(plan: Plan, table: Table) -> Ints:
    return np.array([plan.calendar.period_of(day) for day in dates(table, "start").first_days()])


def _amounts(table: Table) -> dict[str, Floats]:
    amounts = {kind: numbers(table, kind, percent=kind == Kind.PERCENT) for kind in Kind.values if kind in table}
    if not amounts:
        raise UserError(f"{table.source}: it needs a “price”, a “percent” or a “cost” column.")
    price, percent, cost = (amounts.get(kind, np.full(len(table), np.nan)) for kind in Kind.values)
    table.check("price", price <= 0, "{} is not a price. Give one above zero, or leave the cell blank.")
    table.check("percent", percent <= -100, "a price cannot fall by {}. Give a percent above −100.")
    table.check("cost", cost < 0, "{} is negative. Give what one unit costs.")
    table.check("percent", ~np.isnan(price + percent), "the row has both a price and a percent. Leave one blank.")
    return amounts
