"""The way in for every kind of file."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import UserError
from forecastapp.exchange import events, forecasts, orders, products, sales
from forecastapp.tables.reading import Layout, Table, read_table
from forecastapp.tables.sales import SALES


class Kind(NamedTuple):
    label: str
    layout: Layout
    load: Callable[..., list[str]]  # (actor, plan, table) to sentences: what was done, then any warnings


KINDS = {
    "sales": Kind("Sales", SALES, sales.load),
    "forecasts": Kind("Past forecasts", forecasts.FORECASTS, forecasts.load),
    "products": Kind("Products", products.PRODUCTS, products.load),
    "events": Kind("Promotions and events", events.EVENTS, events.load),
    "orders": Kind("Orders on hand", orders.ORDERS, orders.load),
}


def import_file(
    actor: Actor,
    plan: Plan,
    content: bytes,
    source: str,
    kind: str = "sales",
    mapping: Mapping[str, str] | None = None,
    through: str | None = None,
) -> str:
    """Import all of the file or none of it, and say what was done."""
    require(actor, plan, Role.PLANNER, "import")
    if through and kind != "sales":
        raise UserError("The last complete period can be given with a sales file only.")
    table: Table = read_table(content, source, KINDS[kind].layout, mapping)
    with changing(plan):
        sentences = KINDS[kind].load(actor, plan, table, **({"through": through} if through else {}))
        log(actor, plan, "import", f"{source}: {sentences[0]}")
    return "\n".join(sentences)
