"""Files called .xls that hold Excel 2003 XML or HTML tables. Each sheet is written as CSV, as `workbook.py` does.

Nothing is fetched and no entity is expanded: a document that declares any is refused.
"""

import csv
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TextIO

from lxml import etree

from forecastapp.errors import UserError
from forecastapp.tables.limits import LONGEST_LINE_BYTES, MOST_COLUMNS, MOST_WORKBOOK_CELLS, SPLIT_IT
from forecastapp.tables.sources.workbook import NUMBER_MARK, Written

MOST_SHEETS = 1000


def convert(texts: Iterable[str], is_xml: bool, folder: Path, source: str) -> list[Written]:
    grid = _Grid(folder, source)
    parser = (
        etree.XMLParser(target=_Workbook(grid), resolve_entities=False, no_network=True, encoding="utf-8")
        if is_xml
        else etree.HTMLParser(target=_Page(grid), no_network=True, encoding="utf-8")
    )
    try:
        for number, text in enumerate(texts):
            parser.feed((text if number else text.lstrip()).encode())
        parser.close()
    except etree.LxmlError as error:
        line = f", line {error.lineno}" if getattr(error, "lineno", 0) else ""
        raise UserError(f"{source}{line}: it is damaged or incomplete. Export it again, or save it as xlsx.") from None
    finally:
        grid.close_sheet()
    return grid.sheets


class _Grid:
    """Takes cells as they come, within the limits."""

    def __init__(self, folder: Path, source: str) -> None:
        self.folder, self.source = folder, source
        self.sheets: list[Written] = []
        self.file: TextIO | None = None
        self.row: list[str] = []
        self.spanned = self.rows = self.width = self.length = 0
        self.parts: list[str] | None = None  # of the cell being read

    def open_sheet(self, title: str) -> None:
        self.close_sheet()
        if len(self.sheets) == MOST_SHEETS:
            self.refuse(f"has over {MOST_SHEETS:,} sheets. Save the one with the data as CSV.")
        self.file = (self.folder / str(len(self.sheets))).open("w", encoding="utf-8", newline="", errors="replace")
        self.sheets.append(Written(title))

    def close_sheet(self) -> None:
        if self.file:
            self.file.close()
            self.sheets[-1] = self.sheets[-1]._replace(width=self.width)
        self.file, self.spanned, self.rows, self.width = None, self.spanned + self.rows * self.width, 0, 0

    def add_text(self, text: str) -> None:
        if self.parts is not None:
            self.parts.append(text)
            self.length += len(text)
            if self.length > LONGEST_LINE_BYTES:
                self.refuse(f"has over 4 MB in row {self.rows + 1}. Check that this is the right file.")

    def skip_to(self, column: int) -> None:
        if column > MOST_COLUMNS:
            self.refuse(f"has over {MOST_COLUMNS:,} columns. Put its rows under each other, or split it.")
        self.row += [""] * (column - len(self.row))

    def end_rows(self, count: int = 1) -> None:
        """The row so far, and blank ones after it."""
        self.skip_to(len(self.row))
        while self.row and not self.row[-1]:
            self.row.pop()
        self.rows, self.width = self.rows + count, max(self.width, len(self.row), 1)
        if self.spanned + self.rows * self.width > MOST_WORKBOOK_CELLS:
            self.refuse(f"spans over {MOST_WORKBOOK_CELLS:,} cells. Save it as CSV. {SPLIT_IT}")
        if self.file:
            csv.writer(self.file).writerow(self.row)
            self.file.write("\r\n" * (count - 1))
        self.row, self.length = [], 0

    def refuse(self, problem: str) -> NoReturn:
        raise UserError(f"{self.source} {problem}")


def _whole(text: str | None, otherwise: int) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,18}", text) else otherwise


def _cell(text: str, number: str = "") -> str:
    """`number` is what the file says that the cell's value is."""
    with suppress(ValueError):
        if math.isfinite(value := float(number)):
            return NUMBER_MARK + repr(value).removesuffix(".0")
    return " ".join(text.replace(NUMBER_MARK, "").replace("\0", "").split())


class _Workbook:
    """What the parser of Excel 2003 XML calls."""

    def __init__(self, grid: _Grid) -> None:
        self.grid, self.kind, self.merged, self.text, self.in_comment = grid, "", 0, "", False

    def doctype(self, *_: object) -> None:
        self.grid.refuse("declares a document type, which no spreadsheet does. Save it again as xlsx or CSV.")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        grid, given = self.grid, {name.rpartition("}")[2]: value for name, value in attributes.items()}
        match tag.rpartition("}")[2]:
            case "Worksheet":
                grid.open_sheet(given.get("Name", ""))
            case "Row" if (gap := _whole(given.get("Index"), 0) - 1 - grid.rows) > 0:
                grid.end_rows(gap)
            case "Cell":
                grid.skip_to(_whole(given.get("Index"), 1) - 1)
                self.merged, self.text = _whole(given.get("MergeAcross"), 0), ""
            case "Comment":
                self.in_comment = True
            case "Data" | "Visible" if not self.in_comment:
                grid.parts, self.kind = [], given.get("Type", "")

    def data(self, text: str) -> None:
        self.grid.add_text(text)

    def end(self, tag: str) -> None:
        grid = self.grid
        match tag.rpartition("}")[2]:
            case "Comment":
                self.in_comment = False
            case "Data" if grid.parts is not None:
                text, grid.parts = "".join(grid.parts), None
                shown = {"DateTime": text.strip()[:10], "Error": ""}.get(self.kind, text)
                self.text = _cell(shown, text if self.kind == "Number" else "")
            case "Visible" if grid.sheets:
                grid.sheets[-1] = grid.sheets[-1]._replace(is_hidden="Hidden" in "".join(grid.parts or ()))
                grid.parts = None
            case "Cell":
                grid.row.append(self.text)
                grid.skip_to(len(grid.row) + self.merged)
            case "Row":
                grid.end_rows()

    def close(self) -> None:
        pass


class _Page:
    """What the parser of HTML calls. Its tables stand under each other on one sheet, with their headings."""

    TITLES = ("caption", "h1", "h2", "h3", "h4")

    def __init__(self, grid: _Grid) -> None:
        self.grid, self.in_script, self.in_cell = grid, False, False
        self.attributes: dict[str, str] = {}
        self.above: dict[int, tuple[int, str]] = {}  # by column: the last row that a cell reaches down to, and its text
        grid.open_sheet("")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        grid = self.grid
        if tag in ("td", "th") or (tag in self.TITLES and not self.in_cell):
            self._pass_spanned()
            grid.parts, self.attributes, self.in_cell = [], dict(attributes), tag in ("td", "th")
        elif tag == "table":
            grid.parts, self.in_cell = None, False
            if grid.rows:
                grid.end_rows()
        elif tag in ("br", "p", "div"):
            grid.add_text(" ")
        self.in_script = tag in ("script", "style")

    def data(self, text: str) -> None:
        if not self.in_script:
            self.grid.add_text(text)

    def end(self, tag: str) -> None:
        grid, self.in_script = self.grid, False
        if grid.parts is not None and tag in (("td", "th") if self.in_cell else self.TITLES):
            text, first = _cell("".join(grid.parts), self.attributes.get("x:num") or ""), len(grid.row)
            grid.row.append(text)
            grid.skip_to(first + _whole(self.attributes.get("colspan"), 1))
            if (down := _whole(self.attributes.get("rowspan"), 1)) > 1:
                # A label holds for all the rows that it spans. An amount must not count again.
                again = "" if NUMBER_MARK in text or (first and not re.search(r"[^\W\d]|\d[-/]\d", text)) else text
                self.above |= {
                    column: (grid.rows + down, again * (column == first)) for column in range(first, len(grid.row))
                }
            if not self.in_cell:
                grid.end_rows()
            grid.parts, self.in_cell = None, False
        elif tag == "tr":
            self._pass_spanned()
            grid.end_rows()

    def _pass_spanned(self) -> None:
        while (cell := self.above.get(len(self.grid.row), (0, "")))[0] > self.grid.rows:
            self.grid.row.append(cell[1])

    def close(self) -> None:
        pass
