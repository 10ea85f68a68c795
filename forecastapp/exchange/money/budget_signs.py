"""Telling a budget from sales, which can have just the same columns."""

from forecastapp.exchange.money.budgets import BUDGET
from forecastapp.tables.layout.finding import find_header
from forecastapp.tables.meaning.budget_words import amount_role, names_a_budget, names_other_figures
from forecastapp.tables.meaning.header_words import HEADERS
from forecastapp.tables.meaning.value_words import is_actual
from forecastapp.tables.parsing.period_labels import year_named
from forecastapp.tables.sources.book import Book
from forecastapp.tables.sources.delimited import Sheet
from forecastapp.tables.text import header_key


def is_a_budget(book: Book) -> bool:
    """A workbook with a budget on one sheet and sales on another is left for the user to choose from."""
    sheets = {name: sheet for name, sheet in book.sheets.items() if name not in book.hidden and sheet.cells.any()}
    return bool(sheets) and all(
        _holds_a_budget(sheet, names_a_budget(book.source) or names_a_budget(name)) for name, sheet in sheets.items()
    )


def _holds_a_budget(sheet: Sheet, is_named_so: bool) -> bool:
    header = find_header(sheet, BUDGET, {})
    if header.missing(BUDGET):
        return False
    above, below = sheet.head[: header.first_row], sheet.head[header.row + 1 :]

    def column(role: str) -> set[str]:
        return {row[header.roles[role]] for row in below} - {""} if role in header.roles else set()

    periods = {label for label, _ in header.across.values()} or column("period") or column("year")
    if periods and all(year_named(text) for text in periods) and not header.across and "sku" not in header.roles:
        return True  # sales are never by year
    kinds = [place for place in range(len(header.names)) if place not in (*header.roles.values(), *header.across)]
    said = {*header.names, *header.measures.values(), *column("version"), *(row[at] for row in below for at in kinds)}
    if any(map(is_actual, said)):
        return False
    others = [name for place, name in enumerate(header.names) if place in kinds]
    amounts = set(header.measures.values()) or {
        *(header.names[place] for role, place in header.roles.items() if role in BUDGET.amounts),
        *(name for name in others if amount_role(name) or names_other_figures(name)),
    }
    versions = column("version")
    return (
        is_named_so
        or any(names_a_budget(text) for row in above for text in row)
        or all(map(names_a_budget, amounts))
        or (bool(versions) and (all(map(names_a_budget, versions)) or _is_headed_so(header.names)))
    )


def _is_headed_so(names: list[str]) -> bool:
    return any(header_key(name) in HEADERS["version"] and names_a_budget(name) for name in names)
