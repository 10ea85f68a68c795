"""Saying how a header was understood, and refusing one that will not do."""

from forecastapp.errors import Ambiguous, UserError
from forecastapp.figures import counted, first_few
from forecastapp.tables.layout.sheet_view import View
from forecastapp.tables.meaning.budget_words import names_another_unit
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.sources.book import Book
from forecastapp.tables.sources.delimited import letters
from forecastapp.tables.table import Layout
from forecastapp.tables.text import header_key

ROLE_NAMES = {"sku": "SKU", "product_1": "product group", "product_2": "subgroup", "unit": "unit of measure"}
ROLE_WORDS = {"sku": "the SKU", "period": "the date of the sale", "quantity": "the units sold"}


def describe(book: Book, view: View) -> None:
    header, reading = view.header, view.reading
    if header.export.name:
        reading.note(f"Recognised as {header.export.name}.")
    if not view.sheet.is_turned and (
        guessed := [
            f"“{header.names[place]}” as {ROLE_NAMES.get(role, role.replace('_', ' '))}"
            for role, place in header.roles.items()
            if header_key(header.names[place]) != role.replace("_", "")
        ]
    ):
        reading.note(f"Read {', '.join(guessed)}.")
    above = view.whole.cells[: view.first_header_row]
    if (count := int(above.any(axis=1).sum())) and not reading.tables:
        reading.note(f"Skipped {counted(count, 'row')} above the header.")
    if others := [f"“{name}”" for name, sheet in book.sheets.items() if name != reading.sheet and sheet.cells.any()]:
        reading.note(f"Only the sheet “{reading.sheet}” is read, and not {first_few(others)}")
    if book.encoding:
        reading.note(f"The text is not UTF-8, and was read as {book.encoding}.")


def check_header(view: View, source: str, layout: Layout, mapping: dict[str, str]) -> None:
    header = view.header
    place = f"{source}, row {view.header_row + 1}"
    listed = ", ".join(f"“{name[:30]}”" for name in header.names[:12])
    for role, name in mapping.items():
        if name and role not in header.roles and not (header.across and role in layout.amounts):
            raise UserError(f"{place}: there is no column “{name}”. It has {listed}.")
    for role, column in header.roles.items():
        own, cells, texts = header.names[column], view.sheet.cells[header.row + 1 :][:1000], view.sheet.texts
        twins = [at for at, name in enumerate(header.names) if name.casefold().startswith(f"{own.casefold()} (column ")]
        differing = [at for at in twins if (texts[cells[:, at]] != texts[cells[:, column]]).any() or role == "sku"]
        if differing and role not in (*mapping, "value", "name"):
            answers = {f"{role}={header.names[at]}": f"column {letters(at)}" for at in (column, *differing[:7])}
            raise Ambiguous(f"{place}: two columns are called “{own}”.", "map", answers)
    for role, rivals in header.rivals.items():
        answers = {f"{role}={each.header}": each.examples for each in rivals[:8]}
        raise Ambiguous(f"{source}: more than one column could be {ROLE_WORDS[role]}.", "map", answers)
    if missing := header.missing(layout):
        if layout.is_budget:
            _check_budget(view, source, missing)
        money = header.roles.get("value") if missing[0] == "quantity" else None
        hint = (
            f" “{header.names[money]}” is taken for money; choose it to forecast money instead of units."
            if money is not None
            else ""
        )
        raise UserError(
            f"{place}: there is no “{missing[0]}” column, only {listed}. "
            f"Say which it is (--map {missing[0]}=COLUMN), or add it.{hint}"
        )


def _check_budget(view: View, source: str, missing: list[str]) -> None:
    """Where choosing a column is not the remedy."""
    for row, texts in enumerate(view.sheet.head if "period" in missing else ()):
        yearless = [text for text in texts if text[:1].isalpha() and is_label(f"{text} 2000") and not is_label(text)]
        if len(yearless) > 1:
            raise UserError(
                f"{source}, row {view.sheet.top + row + 1}: the year is missing from “{yearless[0]}” to "
                f"“{yearless[-1]}”. Head the columns like “{yearless[0]} 2026”, write the year in the cell above "
                f"“{yearless[0]}”, or add a “year” column."
            )
    if "quantity" in missing and (other := next(filter(names_another_unit, view.header.names), "")):
        raise UserError(
            f"{source}, row {view.header_row + 1}: a budget is in units or value, and “{other}” is neither. "
            "Add a “quantity” column with the units, or a “value” column with the sales in money."
        )
