"""Importing snapshots of the order book."""

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog import bundles, inputs
from forecastapp.catalog.models import Plan
from forecastapp.engine.known_ahead.orders import TAGS
from forecastapp.exchange.matching import opened_rows
from forecastapp.figures import counted, quantity
from forecastapp.history.models import OrderFile
from forecastapp.history.orders import COLUMNS
from forecastapp.history.sales import required_sales
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.table import Layout, Table

ORDERS = Layout("orders", ("sku", "period", "quantity"), ("market", "as_of", "tag"), ("quantity",))


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    """Of several snapshots in one period, each series' latest is kept."""
    through, amounts = required_sales(plan).through, np.nan_to_num(numbers(table, "quantity"))
    table.check("quantity", amounts < 0, "{} is negative. Give what is still on order.")
    places, texts = values.texts(table, "tag")
    known = {tag.replace("-", ""): number for number, tag in enumerate(TAGS)}
    tags = np.array([known.get("".join(filter(str.isalpha, text.casefold())), -1) for text in texts])[places]
    table.check("tag", tags < 0, "{} is not a tag. Write pre-season or one-off, or leave it blank.")
    orders = pd.DataFrame({"row": opened_rows(plan, table), "tag": tags, "quantity": amounts, "as_of": through})
    orders["period"] = dates(table, "period").periods(plan.calendar)
    if "as_of" in table:
        taken = dates(table, "as_of")
        orders = orders.assign(as_of=taken.periods(plan.calendar), day=pd.DatetimeIndex(taken.last_days()))
        orders = orders[orders["day"] == orders.groupby(["row", "as_of"])["day"].transform("max")]
    summed = orders.groupby(COLUMNS[:-1])["quantity"].sum().reset_index()
    snapshots, latest = summed["as_of"].nunique(), summed[summed["as_of"] == summed["as_of"].max()]
    summary = (
        f"{counted(snapshots, 'snapshot')} of the order book. The latest holds "
        f"{quantity(latest['quantity'].sum())} units."
    )
    bundle = bundles.store(plan, {name: summed[name].to_numpy() for name in COLUMNS})
    inputs.enter(actor, plan, OrderFile(bundle=bundle), f"{table.source}: {counted(snapshots, 'snapshot')} of orders")
    return [summary]
