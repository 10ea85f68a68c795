"""A first guess at what a file holds and how to read it. The user sees the guess before anything is imported."""

from collections.abc import Collection
from dataclasses import replace

from forecastapp.catalog.models import Plan
from forecastapp.exchange.imports import KINDS
from forecastapp.exchange.money.budget_signs import is_a_budget
from forecastapp.exchange.workbook import AS_EXPORTED
from forecastapp.tables.layout.driver_columns import sales_columns
from forecastapp.tables.layout.header import Header
from forecastapp.tables.layout.reading import header_of
from forecastapp.tables.layout.rows.telling_columns import HEADINGS_NAME
from forecastapp.tables.meaning.driver_words import could_name_sales, is_a_label, names_a_driver
from forecastapp.tables.meaning.header_words import COUNTS, DATES, SALES
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.sources.book import Book
from forecastapp.tables.table import Choices
from forecastapp.tables.text import code_key, words

# In the order tried: each kind, and the roles of which any one gives it away.
TELLING: dict[str, set[str]] = {
    "forecasts": {"lag", "origin"},
    "orders": {"as_of", "tag"},
    "adjustments": {"judgment", "stage"},
    "sales": {"sku"},
    "prices": {"price", "percent", "cost"},
    "events": {"start"},
    "products": {"price", "cost", "lead_time", "litres", "kilos", "units_per_case", "made_to_order", "replaces"},
    "markets": set(),
}
REMEMBERED = (
    "mapping", "decimal", "dates", "table", "keep", "returns", "drop", "signs", "totals", "weeks", "period_dates",
    "drivers", "ignore",
)  # fmt: skip


def guess_kind(book: Book, drivers: Collection[str] = ()) -> str:
    """`drivers` holds the `code_key` of the names of the plan's drivers."""
    if AS_EXPORTED in book.sheets:
        return "adjustments"
    if is_a_budget(book):
        return "budget"
    headers = {kind: header for kind in TELLING if (header := header_of(book, KINDS[kind].layout))}
    if "sales" in headers and "adjustments" in headers and not headers["sales"].across:
        del headers["adjustments"]
    if "events" in headers:  # a promotion can have a price too, but a price list has no end
        headers.pop("prices", None)
    for kind, header in headers.items():
        if kind == "prices" and _holds_drivers(book, drivers):
            continue
        if kind in ("products", "markets") and _holds_drivers(book, drivers):
            break
        if kind in ("products", "markets") and header_of(book, KINDS["sales"].layout, by_values=True):
            break
        if TELLING[kind] & header.roles.keys() or (
            kind in ("products", "markets") and len(header.roles) == len(header.names)
        ):
            return kind
    if _holds_drivers(book, drivers):
        return "drivers"
    return "products" if "products" in headers and _holds_attributes(book, headers["products"]) else "sales"


def _holds_attributes(book: Book, header: Header) -> bool:
    """It names SKUs, and has nothing that could be a period or an amount sold."""
    said = [words(name) for place, name in enumerate(header.names) if place not in header.roles.values()]
    if any(DATES.search(each) or COUNTS.search(each) or SALES.search(each) or each[:1].isdigit() for each in said):
        return False
    return not any(map(is_label, header.names)) and not header_of(book, KINDS["sales"].layout, by_values=True)


def _holds_drivers(book: Book, known: Collection[str]) -> bool:
    """Whether it has periods, and further columns of which none could be sales."""
    if (header := header_of(book, KINDS["drivers"].layout)) is None or sales_columns(header):
        return False
    others = [name for place, name in enumerate(header.names) if place not in header.roles.values()]
    unknown = [name for name in others if code_key(name) not in known and not is_a_label(name)]
    if any(map(could_name_sales, unknown)):
        return False
    if any(code_key(name) in known or names_a_driver(name) for name in others):
        sales = header_of(book, KINDS["sales"].layout, by_values=True)
        sold = sales.names[sales.roles["quantity"]] if sales and "quantity" in sales.roles else ""
        return not (sales and sales.across) and (sold not in unknown or names_a_driver(sold))
    return False


def remembered(plan: Plan, book: Book) -> tuple[str, Choices] | None:
    """The kind and choices of the latest import whose columns this file has too."""
    texts = _keys([row for sheet in book.sheets.values() for row in sheet.head])
    for record in plan.imports.filter(is_undone=False).order_by("-id")[:50]:
        old = Choices(**record.choices)
        kept = Choices(**{name: getattr(old, name) for name in REMEMBERED})
        # A command's --keep leaves every other value out. Here the user is asked about them instead.
        kept = replace(kept, drop={header: [] for header in old.keep} | old.drop)
        filtered = {*old.keep, *old.returns, *old.drop} - {HEADINGS_NAME}
        named = {
            code_key(header)
            for header in (*record.headers, *old.mapping.values(), *filtered, *old.ignore)
            if header and not header.startswith("column ")
        }
        if old.sheet in book.sheets:
            kept = replace(kept, sheet=old.sheet)
        # The titles above the header can be more or fewer this time.
        if old.header_row and any(
            named & _keys(sheet.head[old.header_row - 1 : old.header_row]) for sheet in book.sheets.values()
        ):
            kept = replace(kept, header_row=old.header_row)
        if record.kind in ("sales", "budget") and (record.kind == "budget") != is_a_budget(book):
            continue  # the two can have the same columns
        if record.kind == "drivers" and _has_sales(book, old):
            continue
        if kept != Choices() and named and named <= texts:
            return record.kind, kept
    return None


def _has_sales(book: Book, choices: Choices) -> bool:
    """A sales file can have every column that a drivers file had. Those that were settled then do not count."""
    header, settled = header_of(book, KINDS["drivers"].layout), set(map(code_key, (*choices.drivers, *choices.ignore)))
    return bool(header and {code_key(header.names[place]) for place in sales_columns(header)} - settled)


def _keys(rows: list[list[str]]) -> set[str]:
    return {code_key(" ".join(text.split())) for row in rows for text in row}
