"""The order book as it was known."""

from dataclasses import fields

import numpy as np
import pandas as pd

from forecastapp.catalog import bundles
from forecastapp.catalog.models import Plan
from forecastapp.engine.known_ahead.orders import OrderBook
from forecastapp.history.models import OrderFile

COLUMNS = [field.name for field in fields(OrderBook)]


def stored_orders(plan: Plan, entry: int | None = None) -> pd.DataFrame:
    """A later file replaces what an earlier one gave for the same series in the same snapshot."""
    files = OrderFile.objects.filter(plan=plan).as_of(entry).values_list("bundle", flat=True)
    frames = [pd.DataFrame(bundles.read_all(bundle)).assign(file=number) for number, bundle in enumerate(files)]
    if not frames:
        return pd.DataFrame(columns=COLUMNS)
    orders = pd.concat(frames, ignore_index=True)
    return orders[orders["file"] == orders.groupby(["row", "as_of"])["file"].transform("max")][COLUMNS]


def order_book(plan: Plan, entry: int, first: int, known_until: float = np.inf) -> OrderBook | None:
    """With periods counted from `first`."""
    orders = stored_orders(plan, entry)
    orders = orders[orders["as_of"] <= known_until]
    if orders.empty:
        return None
    return OrderBook(**{name: orders[name].to_numpy() - first * (name in ("period", "as_of")) for name in COLUMNS})
