"""A first guess at what a file holds and how to read it. The user sees the guess before anything is imported."""

from forecastapp.catalog.models import Plan
from forecastapp.exchange.imports import KINDS
from forecastapp.exchange.workbook import AS_EXPORTED
from forecastapp.tables.layout.reading import header_of
from forecastapp.tables.sources.book import Book
from forecastapp.tables.table import Choices
from forecastapp.tables.text import code_key

# In the order tried: each kind, and the roles of which any one gives it away.
TELLING: dict[str, set[str]] = {
    "forecasts": {"lag", "origin"},
    "orders": {"as_of", "tag"},
    "adjustments": {"judgment", "stage"},
    "sales": {"sku"},
    "events": {"start"},
    "products": {"price", "cost", "lead_time", "litres", "kilos", "made_to_order", "replaces"},
    "markets": set(),
}


def guess_kind(book: Book) -> str:
    if AS_EXPORTED in book.sheets:
        return "adjustments"
    headers = {kind: header for kind in TELLING if (header := header_of(book, KINDS[kind].layout))}
    if "sales" in headers and "adjustments" in headers and not headers["sales"].across:
        del headers["adjustments"]
    for kind, header in headers.items():
        if TELLING[kind] & header.roles.keys() or (
            kind in ("products", "markets") and len(header.roles) == len(header.names)
        ):
            return kind
    return "sales"


def remembered(plan: Plan, book: Book) -> tuple[str, Choices] | None:
    """The kind and choices of the latest import whose columns this file has too."""
    texts = {code_key(" ".join(text.split())) for sheet in book.sheets.values() for row in sheet.head for text in row}
    for record in plan.imports.filter(is_undone=False).order_by("-id")[:50]:
        old = Choices(**record.choices)
        kept = Choices(old.mapping, old.sheet if old.sheet in book.sheets else "", decimal=old.decimal, dates=old.dates)
        named = [
            code_key(header)
            for header in (*record.headers, *old.mapping.values())
            if header and not header.startswith("column ")
        ]
        if kept != Choices() and named and set(named) <= texts:
            return record.kind, kept
    return None
