"""Importing names, groups, prices and costs. A blank cell leaves what is stored."""

from typing import Any

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.upkeep import place_leaves, update_skus
from forecastapp.engine.periods import Calendar, read_label
from forecastapp.figures import counted
from forecastapp.tables import values
from forecastapp.tables.reading import Layout, Table

PRODUCTS = Layout("products", ("sku",), ("name", "product_", "price", "cost", "lead_time", "made_to_order", "end"))


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    places, skus = values.leaves(table, "product")
    placed = place_leaves(plan, "product", skus)
    columns = {role: _amounts(table, role) for role in ("price", "cost", "lead_time") if role in table}
    if "made_to_order" in table:
        columns["made_to_order"] = values.yes_or_no(table, "made_to_order")
    if "end" in table:
        columns["end"] = _last_days(table, "end")
    fields: dict[int, dict[str, Any]] = {sku: {} for sku in placed.ids.tolist()}
    for row, sku in enumerate(placed.ids[places].tolist()):
        fields[sku] |= {role: cells[row] for role, cells in columns.items() if cells[row] is not None}
    update_skus(plan, fields)
    return [f"Imported {counted(len(skus), 'SKU')}: {placed.new:,} new, {placed.moved:,} moved to another group."]


def _amounts(table: Table, role: str) -> list[Any]:
    amounts = values.numbers(table, role)
    table.check(role, amounts < 0, "{} is negative. Correct it, or leave it blank.")
    return [amount if amount > 0 else None for amount in amounts.tolist()]


def _last_days(table: Table, role: str) -> list[Any]:
    column = table.columns[role]
    labels = [read_label(text) for text in column.texts]
    unreadable = np.array([label is None for label in labels])[column.codes] & ~column.blank
    table.check(role, unreadable, "{} is not a date. Write it like 2026-03-31.")
    days = [
        label and (label[1] if label[0] == "day" else (c := Calendar(label[0])).last_day(c.period_of(label[1])))
        for label in labels
    ]
    return [days[code] for code in column.codes]
