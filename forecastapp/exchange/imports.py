"""The way in for every kind of file."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import NamedTuple

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.attributes import values_in_use
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import Caution, UserError
from forecastapp.exchange import adjustments, events, forecasts, markets, orders, products, sales
from forecastapp.exchange.changes import Before
from forecastapp.exchange.drivers import loading as drivers
from forecastapp.exchange.models import Import
from forecastapp.exchange.money import budgets, prices
from forecastapp.exchange.money.budget_signs import is_a_budget
from forecastapp.forecasting.cycles import is_empty
from forecastapp.review.consequences import Standing
from forecastapp.tables.account import Reading
from forecastapp.tables.drivers.statements import DRIVERS
from forecastapp.tables.layout.reading import table_of
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.parsing.sales import SALES
from forecastapp.tables.sources.book import Book
from forecastapp.tables.sources.files import Content, open_book
from forecastapp.tables.table import Choices, Layout, Table


class Kind(NamedTuple):
    label: str
    layout: Layout
    load: Callable[[Actor, Plan, Table], list[str]]  # gives what went in, then sentences on what that did


KINDS = {
    "sales": Kind("Sales", SALES, sales.load),
    "forecasts": Kind("Past forecasts", forecasts.FORECASTS, forecasts.load),
    "products": Kind("Products", products.PRODUCTS, products.load),
    "markets": Kind("Markets", markets.MARKETS, markets.load),
    "events": Kind("Promotions and events", events.EVENTS, events.load),
    "drivers": Kind("Shelf prices and other drivers", DRIVERS, drivers.load),
    "prices": Kind("Price list and costs", prices.PRICES, prices.load),
    "budget": Kind("Budget", budgets.BUDGET, budgets.load),
    "orders": Kind("Orders on hand", orders.ORDERS, orders.load),
    "adjustments": Kind("Adjustments", adjustments.ADJUSTMENTS, adjustments.load),
}


def import_file(
    actor: Actor, plan: Plan, content: Content, source: str, kind: str = "", choices: Choices | None = None
) -> str:
    """Import all of the file or none of it, and say what was done. Without a kind it is sales."""
    require(actor, plan, Role.PLANNER, "import")
    choices = choices or Choices()
    book = open_book(content, source, choices.encoding)
    is_doubtful, kind = not kind and is_a_budget(book), kind or "sales"
    advice = f"{source} looks like a budget, and was read as sales."
    try:
        table = read(plan, book, kind, choices, Reading())
    except UserError as error:
        if is_doubtful:
            raise UserError(f"{error} {advice} If it is one, give --kind budget.") from None
        raise
    if is_doubtful:  # it is not refused, since a script that has always sent this file must go on working
        table.reading.warn(f"{advice} If it is one, undo the import under Data, and give --kind budget.")
    del book  # a large file's cells need not stay in memory while it is stored
    table.reading.draw = None  # it holds the file's cells, which only a preview shows
    return report(load(actor, plan, table, kind, choices), table.reading)


def read(plan: Plan, book: Book, kind: str, choices: Choices, reading: Reading) -> Table:
    """The slow part, which needs no lock."""
    if choices.through and kind != "sales":
        raise UserError("The last complete period can be given with a sales file only.")
    if choices.replace and kind not in ("sales", "events", "drivers", "budget"):
        raise UserError(
            "Only a sales, events, drivers or budget file can replace what is stored. Leave that option out."
        )
    if (choices.drivers or (choices.ignore and kind != "products")) and kind not in ("sales", "drivers"):
        raise UserError("Only a sales file or a drivers file has drivers. Leave that option out.")
    if choices.unit and kind != "budget":
        raise UserError("A unit can be given with a budget file only. Leave that option out.")
    settled = replace(
        choices,
        grain=choices.grain or plan.grain,
        named_for_start=plan.named_for_start,
        fiscal_year_start=choices.fiscal_year_start or plan.fiscal_year_start,
    )
    if plan.year_start and settled.grain == plan.grain and not (choices.calendar or choices.year_start):
        settled = replace(settled, calendar=plan.pattern, year_start=plan.year_start.isoformat())
    if kind == "adjustments":
        return adjustments.read(book, settled, reading)
    catalog = catalog_of(plan)
    layout = replace(KINDS[kind].layout, attributes=tuple(values_in_use(catalog)))
    table = table_of(book, layout, settled, reading, catalog.leaf_ids("product"))
    for role in {"quantity", "value"} & table.columns.keys():
        numbers(table, role)
    return table


def load(actor: Actor, plan: Plan, table: Table, kind: str, choices: Choices) -> list[str]:
    require(actor, plan, Role.PLANNER, "import")
    with changing(plan):
        _check_calendar(plan, table, kind)
        before, standing = Before.of(plan), Standing.of(plan, actor)
        sentences = KINDS[kind].load(actor, plan, table)
        if kind == "sales":
            sentences += drivers.load_beside_sales(actor, plan, table)
        changes = before.changes()
        sentences += [*table.reading.cautions, *standing.consequences()]
        warnings = [each for each in sentences if isinstance(each, Caution)]
        details = {"source": table.source, "warnings": warnings} if changes.any() else {"scopes": []}
        if kind == "budget":  # it moves no forecast, so nobody's draft is out of date
            details["scopes"] = []
        entry = log(actor, plan, Action.IMPORT, f"{table.source}: {sentences[0]}", **details)
        if changes.any():
            headers = sorted(column.header for column in table.reading.columns if column.role not in ("", "attribute"))
            Import.objects.create(
                plan=plan,
                kind=kind,
                source=table.source[:255],
                headers=headers,
                choices=asdict(choices),
                changes=changes._asdict(),
                entry=entry,
            )
    return sentences if changes.any() else [*sentences, "Nothing in it differs from what is stored."]


def _check_calendar(plan: Plan, table: Table, kind: str) -> None:
    """The file's labels were read in the calendar of its choices, so that must be the plan's."""
    if table.choices.fiscal != plan.calendar.fiscal and not (kind == "sales" and is_empty(plan)):
        raise UserError(
            f"Only its first sales file can give {plan.name} another calendar. "
            "Leave out --calendar and --year-start, or import the file into a new plan."
        )


def report(sentences: list[str], reading: Reading) -> str:
    return "\n".join(
        [
            f"Imported {sentences[0]}",
            *(f"Check: {each}" if isinstance(each, Caution) else each for each in sentences[1:]),
            *reading.sentences(),
        ]
    )
