"""Importing promotions and other events."""

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.inputs import replace_all
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.exchange.matching import scopes
from forecastapp.figures import counted
from forecastapp.history.events import LONGEST_DAYS
from forecastapp.history.models import Event
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.table import Layout, Table

EVENTS = Layout("events", ("start", "end"), ("sku", "product", "market", "kind", "name", "uplift", "uplift_percent"))


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    """A file replaces the stored events that have the same scope, dates and name."""
    products, markets = scopes(catalog_of(plan), table)
    starts, ends = dates(table, "start").first_days(), dates(table, "end").last_days()
    length = np.array([(end - start).days for start, end in zip(starts, ends, strict=True)])
    table.check(
        "end", (length < 0) | (length >= LONGEST_DAYS), "{} must be on or after the start, and within a year of it."
    )
    units, percent = (
        numbers(table, role, percent=role != "uplift") if role in table else np.full(len(table), np.nan)
        for role in ("uplift", "uplift_percent")
    )
    table.check("uplift_percent", percent < -100, "demand cannot fall by {}. Give −100 at the least.")
    kinds, names = (
        [known[place] for place in places] for places, known in (values.texts(table, role) for role in ("kind", "name"))
    )
    given = [
        Event(
            product_id=int(products[row]),
            market_id=int(markets[row]),
            kind=kinds[row] or "promotion",
            name=names[row],
            start=starts[row],
            end=ends[row],
            uplift=None if np.isnan(units[row]) else float(units[row]),
            uplift_percent=None if np.isnan(percent[row]) or not np.isnan(units[row]) else float(percent[row]),
        )
        for row in range(len(table))
    ]
    keys = set(map(_key, given))
    stored = [each for each in Event.objects.filter(plan=plan).as_of() if _key(each) in keys]
    new = replace_all(actor, plan, stored, given, f"Events from {table.source}")
    return [f"{counted(len(given), 'event')}, {new:,} of them new or changed."]


def _key(event: Event) -> tuple[object, ...]:
    return *event.scope, event.start, event.end, event.name
