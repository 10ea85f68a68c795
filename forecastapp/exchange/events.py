"""Importing promotions and other events."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.inputs import content_of, replace_all
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Floats
from forecastapp.errors import Ambiguous, Caution, UserError
from forecastapp.exchange.matching import scopes
from forecastapp.figures import counted, first_few
from forecastapp.history.events import LONGEST_DAYS
from forecastapp.history.models import Event
from forecastapp.history.sales import current_sales
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.numbers import CURRENCY, numbers
from forecastapp.tables.parsing.spans import warn_of_weeks
from forecastapp.tables.table import Layout, Table
from forecastapp.tables.text import header_key

EVENTS = Layout(
    "events", ("start", "end"), ("sku", "product", "market", "kind", "name", "uplift", "uplift_percent", "depth", "id")
)


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    """A file replaces the stored events that have the same id, or the same scope, dates and name."""
    if "id" in table and "sku" not in table and "product" not in table:
        table = replace(table, columns={"sku" if role == "id" else role: each for role, each in table.columns.items()})
    products, markets = scopes(catalog_of(plan), table)
    starts, ends = warn_of_weeks(dates(table, "start")).first_days(), warn_of_weeks(dates(table, "end")).last_days()
    length = np.array([(end - start).days for start, end in zip(starts, ends, strict=True)])
    table.check(
        "end", (length < 0) | (length >= LONGEST_DAYS), "{} must be on or after the start, and within a year of it."
    )
    units, percent = (
        numbers(table, role, percent=role != "uplift") if role in table else np.full(len(table), np.nan)
        for role in ("uplift", "uplift_percent")
    )
    table.check("uplift_percent", percent < -100, "demand cannot fall by {}. Give −100 at the least.")
    depths = _depths(table)
    kinds, names, references = (
        [known[place] for place in places]
        for places, known in (values.texts(table, role) for role in ("kind", "name", "id"))
    )
    given = [
        Event(
            product_id=int(products[row]),
            market_id=int(markets[row]),
            kind=kinds[row] or "promotion",
            name=names[row],
            reference=references[row],
            is_imported=True,
            start=starts[row],
            end=ends[row],
            uplift=None if np.isnan(units[row]) else float(units[row]),
            uplift_percent=None if np.isnan(percent[row]) or not np.isnan(units[row]) else float(percent[row]),
            depth=None if depths is None or np.isnan(depths[row]) else float(depths[row]),
        )
        for row in range(len(table))
    ]
    return _store(actor, plan, table, given, has_depths=depths is not None)


def _depths(table: Table) -> Floats | None:
    """The percent off. A column such as “Discount” can hold other things, and is then left out."""
    if "depth" not in table:
        return None
    column = table.columns["depth"]
    try:
        table.check("depth", column.where(CURRENCY.search), "{} is money. Give the percent off, such as 20.")
        depths = numbers(table, "depth", percent=True)
        table.check("depth", (depths < 0) | (depths > 100), "{} is not a price cut. Give the percent off, 0 to 100.")
    except UserError as error:
        if isinstance(error, Ambiguous) or header_key(column.header) == "depth" or "depth" in table.choices.mapping:
            raise
        table.reading.warn(f"“{column.header}” is left out, as it does not hold price cuts in percent. {error}")
        return None
    if (depths > 0).any() and np.nanmax(depths) < 1 and not column.where(lambda text: "%" in text).any():
        table.reading.note(f"“{column.header}” is read as shares, so 0.2 is 20% off.")
        return np.round(100 * depths, 6)
    return depths


def _store(actor: Actor, plan: Plan, table: Table, given: list[Event], has_depths: bool) -> list[str]:
    stored: list[Any] = list(Event.objects.filter(plan=plan).as_of().select_related("made"))
    by_key, by_id = (
        {each.key: each for each in given},
        {each.reference.casefold(): each for each in given if each.reference},
    )
    successors = {old: new for old in stored if (new := by_key.get(old.key) or by_id.get(old.reference.casefold()))}
    for old, new in successors.items():
        # A file has no columns for these, so they were added by hand.
        new.lead_days, new.donor_id, new.donor_percent = old.lead_days, old.donor_id, old.donor_percent
        new.depth = new.depth if has_depths else old.depth
        new.reference = new.reference or old.reference
    sales = current_sales(plan)
    origin = plan.calendar.last_day(sales.through) if sales else date.min
    absent = [each for each in stored if each.is_imported and each.end > origin and each not in successors]
    gone = [*successors, *(absent if table.choices.replace else ())]
    count = replace_all(actor, plan, gone, given, f"Events from {table.source}")
    sentences = [f"{counted(len(given), 'event')}, {count:,} of them new or changed."]
    if moved := [old for old, new in successors.items() if old.key != new.key]:
        sentences.append(f"By their ids, it moves or replaces {_named(plan, moved)}")
    contents = set(map(content_of, given))
    if edited := [old for old in successors if "scope" in old.made.details and content_of(old) not in contents]:
        sentences.append(Caution(f"It overwrites what was entered by hand for {_named(plan, edited)}"))
    if absent:
        table.reading.offer("replace")
        sentences.append(
            Caution(
                f"It cancels {_named(plan, absent)}"
                if table.choices.replace
                else f"Earlier files gave {_named(plan, absent)} This file lacks them, but they stay in the "
                "forecast. If they were cancelled or have moved, import it as the whole calendar (--replace)."
            )
        )
    return sentences


def _named(plan: Plan, events: list[Event]) -> str:
    label = catalog_of(plan).scope_label
    named = [f"{each.title} for {label(*each.scope)} from {each.start}" for each in events[:6]]
    return f"{counted(len(events), 'event')}: {first_few(named)}"
