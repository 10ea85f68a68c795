"""The one way from a file to a table: whatever its format, its language and the way that it is laid out."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from forecastapp.errors import Ambiguous, UserError
from forecastapp.figures import counted
from forecastapp.tables.account import Reading
from forecastapp.tables.layout import several_tables
from forecastapp.tables.layout.across import DEEPEST_HEADER
from forecastapp.tables.layout.attribute_columns import with_attributes, without_attributes
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.checking import check_header, describe
from forecastapp.tables.layout.doubts import raise_doubts
from forecastapp.tables.layout.driver_columns import choose_drivers, sales_columns, with_drivers, with_groups
from forecastapp.tables.layout.finding import find_header, shape
from forecastapp.tables.layout.header import Header
from forecastapp.tables.layout.sheet_view import View
from forecastapp.tables.layout.tidying import tidy
from forecastapp.tables.layout.unpivot import WideBody
from forecastapp.tables.sources.book import Book
from forecastapp.tables.sources.delimited import Sheet
from forecastapp.tables.sources.files import Content, open_book
from forecastapp.tables.table import Choices, Layout, Table
from forecastapp.tables.text import code_key


def read_table(content: Content, source: str, layout: Layout, choices: Choices) -> Table:
    return table_of(open_book(content, source, choices.encoding), layout, choices, Reading())


def table_of(book: Book, layout: Layout, choices: Choices, reading: Reading, known: Collection[str] = ()) -> Table:
    """`reading` is filled in on the way, so that it shows what was understood even if this fails.

    `known` holds the `code_key` of the plan's SKUs, which can tell their column from others.
    """
    choices = replace(choices, mapping=_by_role(choices.mapping, layout))
    reading.sheets = [name for name in book.sheets if name and name not in book.hidden]
    reading.sheet = _choose_sheet(book, layout, choices)
    source = f"{book.source}, sheet “{reading.sheet}”" if len(reading.sheets) > 1 else book.source
    whole = book.sheets[reading.sheet]
    view = View(whole, *_from_header_row(whole, layout, choices, known, source), reading)
    if layout.is_drivers:
        view.header = with_groups(view.sheet, view.header, choices.mapping)
    if layout.is_products:
        view.header = without_attributes(view.sheet, view.header, layout, choices.mapping)
    _show(view)
    repeated = _settle_table(view, layout, choices, known, source) if layout.is_sales and not choices.as_given else []
    sheet, header = view.sheet, view.header
    describe(book, view)
    check_header(view, source, layout, choices.mapping)
    body = (WideBody if header.across else Body)(sheet, header, source, layout, choices, reading, skipped=view.skipped)
    if repeated:
        body.skip(np.isin(body.rows, repeated), "repeating the header")
    tidy(body)
    table = body.table()
    if layout.is_sales:
        raise_doubts(body, table)
    if layout.is_sales or layout.is_drivers:
        choose_drivers(body)
    if header.drivers or layout.is_drivers:
        _show(view)
        table = with_drivers(body, table)
    if layout.is_products:
        table = with_attributes(body, table)
        _show(view)
    return table


def header_of(book: Book, layout: Layout, by_values: bool = False) -> Header | None:
    """Of the first sheet that has all that this kind of file needs: by its header's words, or by its values too."""
    for name in _filled(book):
        header = find_header(book.sheets[name], layout, {})
        if header.missing(layout) and (by_values or not layout.is_sales):
            header = shape(book.sheets[name], layout, {})[1]
        if header.could_be(layout):
            return header
    return None


def _by_role(mapping: dict[str, str], layout: Layout) -> dict[str, str]:
    mapping = {
        "period" if role in ("month", "week", "quarter", "date") else role: header for role, header in mapping.items()
    }
    for role in mapping:
        if not layout.has(role):
            roles = ", ".join([*layout.required, *layout.optional_headers])
            raise UserError(f"A {layout.kind} file has no role “{role}”. Choose from {roles}.")
    return mapping


def _filled(book: Book) -> list[str]:
    return [name for name, sheet in book.sheets.items() if name not in book.hidden and sheet.cells.any()]


def _choose_sheet(book: Book, layout: Layout, choices: Choices) -> str:
    if not (names := _filled(book)):
        raise UserError(f"{book.source} is empty. Export it again with its data.")
    if choices.sheet:
        if found := [name for name in book.sheets if code_key(name) == code_key(choices.sheet)]:
            return found[0]
        raise UserError(
            f"{book.source} has no sheet “{choices.sheet}”. "
            + (f"Choose from {', '.join(names)}." if names[0] else "Leave that option out.")
        )
    if len(names) > 1:
        shapes = {name: shape(book.sheets[name], layout, choices.mapping) for name in names}
        fitting = {name: sheet for name, (sheet, header) in shapes.items() if header.could_be(layout)}
        # A sheet with the usual headers goes before one that only its values speak for.
        usual = [
            name
            for name, sheet in fitting.items()
            if sheet.is_turned or not find_header(sheet, layout, choices.mapping).missing(layout)
        ]
        if layout.is_drivers:  # a sheet of sales has all that a drivers file needs
            usual = [name for name in usual if not sales_columns(shapes[name][1])]
        names = usual or list(fitting) or names
    if len(names) > 1:
        answers = {name: counted(len(book.sheets[name].cells), "row") for name in names}
        raise Ambiguous(f"{book.source} has several sheets that could hold the {layout.kind}.", "sheet", answers)
    return names[0]


def _from_header_row(
    whole: Sheet, layout: Layout, choices: Choices, known: Collection[str], source: str
) -> tuple[Sheet, Header]:
    if not choices.header_row:
        return shape(whole, layout, choices.mapping, known)
    row, (rows, columns) = choices.header_row - 1, whole.cells.shape
    if not 0 <= row < rows or not whole.cells[row].any():
        raise UserError(
            f"{source}, row {row + 1}: it is empty, so it is not the header. Choose another (--header-row)."
        )
    top = max(row + 1 - DEEPEST_HEADER, 0)
    return shape(whole.part(range(top, rows), range(columns)), layout, choices.mapping, known, row - top)


def _show(view: View) -> None:
    reading = view.reading
    reading.shape = (
        "SKUs across" if view.sheet.is_turned else "Periods across" if view.header.across else "A row for each entry"
    )
    reading.columns, reading.draw = list(view.choosable().values()), view.draw


def _settle_table(view: View, layout: Layout, choices: Choices, known: Collection[str], source: str) -> list[int]:
    """Narrows the view to one of the sheet's tables. If all are read, gives the rows of the further headers."""

    def header_in(part: Sheet) -> Header | None:
        header = shape(part, layout, choices.mapping, known)[1]
        return header if header.could_be(layout) else None

    sheet = view.sheet.turned() if view.sheet.is_turned else view.sheet
    header = find_header(sheet, layout, choices.mapping) if view.sheet.is_turned else view.header
    parts = several_tables.parts_of_sheet(sheet, header, header_in)
    if choices.header_row and not choices.table and parts and not several_tables.are_pages(parts):
        choices = replace(choices, table="1")  # the one under that row
    if len(parts := several_tables.choose(parts, choices.table, source, view.reading)) == 1:
        row = choices.header_row - 1 - parts[0].sheet.top
        view.sheet, view.header = shape(
            parts[0].sheet, layout, choices.mapping, known, row if 0 <= row < DEEPEST_HEADER else None
        )
        _show(view)
    if view.sheet.is_turned:
        return []
    further = [each for each in parts[1:] if each.header]
    return [
        each.sheet.top - sheet.top + row
        for each in further
        if each.header
        for row in range(each.header.first_row, each.header.row + 1)
    ]
