"""Writing workbooks. Text is always written as text, so nothing in it is run as a formula."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import pandas as pd
import xlsxwriter

from forecastapp.errors import UserError

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ROWS_A_SHEET = 1_048_576
STYLES = {
    "title": {"bold": True, "font_size": 14},
    "aside": {"font_color": "#566670"},
    "header": {"bold": True, "bg_color": "#0f6b66", "font_color": "#ffffff"},
    "period": {"bold": True, "bg_color": "#0f6b66", "font_color": "#ffffff", "align": "right", "num_format": "@"},
    "text": {"num_format": "@"},
    "number": {"num_format": "[<100]0.0;#,##0"},
    "editable": {"num_format": "[<100]0.0;#,##0", "bg_color": "#fff8e6"},
    "total": {"num_format": "#,##0", "bold": True, "top": 1},
}


class Spreadsheet:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.styles = {name: book.add_format(style) for name, style in STYLES.items()}

    def write(
        self, sheet: Any, row: int, cells: Sequence[Any], text: str = "text", number: str = "", start: int = 0
    ) -> None:
        if row >= ROWS_A_SHEET:
            raise UserError(f"A sheet holds {ROWS_A_SHEET:,} rows. Export CSV, periods across, or a smaller group.")
        for column, cell in enumerate(cells, start):
            if isinstance(cell, str):
                # The library takes text between these tags for its own markup.
                if cell.startswith("<r>") and cell.endswith("</r>"):
                    sheet.write_rich_string(row, column, cell[:1], self.styles[text], cell[1:], self.styles[text])
                elif cell:
                    sheet.write_string(row, column, cell, self.styles[text])
            elif isinstance(cell, bool):
                sheet.write_boolean(row, column, cell)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell, self.styles.get(number))


@contextmanager
def spreadsheet(file: IO[bytes]) -> Iterator[Spreadsheet]:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        yield Spreadsheet(book)


def write_xlsx(frames: Iterable[pd.DataFrame], file: IO[bytes]) -> None:
    with spreadsheet(file) as out:
        sheet, row = out.book.add_worksheet("Data"), 0
        sheet.freeze_panes(1, 0)
        for frame in frames:
            if row == 0:
                sheet.set_column(0, frame.shape[1], 14)
                out.write(sheet, 0, [str(header) for header in frame.columns], "header")
            for cells in frame.itertuples(index=False):
                out.write(sheet, row := row + 1, cells)
