"""Importing names, groups, prices, costs and attributes. A blank cell leaves what is stored."""

import re
from typing import Any

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.placement import update_skus
from forecastapp.catalog.snapshot import SKU_AMOUNTS, catalog_of
from forecastapp.engine.core.arrays import Ints
from forecastapp.exchange.attributes import load_attributes
from forecastapp.exchange.placing import place
from forecastapp.figures import counted
from forecastapp.history.launches import add_successions
from forecastapp.history.models import Succession
from forecastapp.history.sales import required_sales
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.numbers import numbers, shares
from forecastapp.tables.parsing.spans import warn_of_weeks
from forecastapp.tables.table import Layout, Table
from forecastapp.tables.text import code_key

PRODUCTS = Layout(
    "products",
    ("sku",),
    (
        "name",
        "product_",
        "price",
        "cost",
        "lead_time",
        "litres",
        "kilos",
        "units_per_case",
        "made_to_order",
        "end",
        "replaces",
        "share",
    ),
)


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    places, skus = values.leaves(table, "product")
    placed, sentences = place(plan, table, "product", skus)
    columns = {role: _amounts(table, role) for role in SKU_AMOUNTS if role in table}
    if "made_to_order" in table:
        columns["made_to_order"] = values.yes_or_no(table, "made_to_order")
    if "end" in table:
        columns["end"] = warn_of_weeks(dates(table, "end", may_be_blank=True)).last_days().tolist()
    fields: dict[int, dict[str, Any]] = {sku: {} for sku in placed.ids.tolist()}
    for row, sku in enumerate(placed.ids[places].tolist()):
        fields[sku] |= {role: cells[row] for role, cells in columns.items() if cells[row] is not None}
    update_skus(plan, fields)
    sentences += load_attributes(plan, table, PRODUCTS, placed.ids[places])
    summary = f"{counted(len(skus), 'SKU')}: {len(placed.new):,} new, {placed.moved:,} moved to another group."
    if "replaces" not in table:
        return [summary, *sentences]
    count = add_successions(
        actor, plan, _successions(plan, table, placed.ids[places]), f"Successions from {table.source}"
    )
    return [summary, *sentences, f"{counted(count, 'new succession')}."]


def _successions(plan: Plan, table: Table, skus: Ints) -> list[Succession]:
    """The new SKU takes over after the old one's end date; with none, next period. Or from its first sale."""
    catalog, sales, calendar = catalog_of(plan), required_sales(plan), plan.calendar
    known, everywhere = catalog.leaf_ids("product"), catalog.root("market")
    passed = np.nan_to_num(shares(table, "share"), nan=1.0) if "share" in table else np.ones(len(table))
    stored = {
        (each.old_id, each.product_id): each for each in Succession.objects.filter(plan=plan, market=everywhere).as_of()
    }
    places, texts = values.texts(table, "replaces")
    found = []
    for row, new in enumerate(skus.tolist()):
        text = texts[places[row]]
        for code in [text] if code_key(text) in known else filter(str.strip, re.split(r"[;|,]", text)):
            if (old := known.get(code_key(code))) is None:
                table.refuse(
                    "replaces", places == places[row], "{} is not a SKU of this plan. Separate several with semicolons."
                )
            end, earlier = catalog.skus["end"][old], stored.get((old, new))
            last = calendar.period_of(end.date()) if pd.notna(end) else earlier.phase_out if earlier else sales.through
            own = catalog.hierarchy.rows(new, everywhere)
            first = int(sales.first_sale[own[own < len(sales.first_sale)]].min(initial=sales.last + 1))
            start = min(first, last + 1) if sales.first < first <= sales.last else last + 1
            found.append(
                Succession(
                    product_id=new,
                    market_id=everywhere,
                    old_id=old,
                    share=float(passed[row]),
                    phase_in=start,
                    phase_out=last,
                )
            )
    return found


def _amounts(table: Table, role: str) -> list[Any]:
    amounts = numbers(table, role)
    table.check(role, amounts < 0, "{} is negative. Correct it, or leave it blank.")
    if (is_zero := amounts == 0).any():
        problem = "{} is read as a blank, so whatever is stored stays."
        problem += f" The same goes for {counted(int(is_zero.sum()) - 1, 'more row')}." * bool(is_zero.sum() > 1)
        problem += " If a unit really costs nothing, enter a cost of 0 under Outlook › Prices." * (role == "cost")
        table.reading.warn(table.about(role, is_zero, problem))
    return [amount if amount > 0 else None for amount in amounts.tolist()]
