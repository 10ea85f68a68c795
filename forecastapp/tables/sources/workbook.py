"""A program that writes each sheet of a workbook as CSV: given a FOLDER, it reads FOLDER/workbook.

A small workbook can claim billions of cells, and the library aborts when memory runs out. So it gets its own process.
"""

import csv
import json
import sys
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from forecastapp.tables.limits import MOST_WORKBOOK_CELLS, WORKBOOK_MEMORY_BYTES

NUMBER_MARK = "\x01"  # starts the text of a number cell, which needs no guess at its decimal mark
UNREADABLE = 3


class Written(NamedTuple):
    """A sheet."""

    title: str = ""
    is_hidden: bool = False
    width: int = 0  # where its rows differ in length


def limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_AS, (WORKBOOK_MEMORY_BYTES, WORKBOOK_MEMORY_BYTES))


def main(folder: Path) -> None:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    limit_memory()
    written: list[Written] = []
    cells = 0
    try:
        with (folder / "workbook").open("rb") as source:
            workbook = CalamineWorkbook.from_filelike(source)
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            if sheet.start is None or sheet.end is None:
                continue
            if (cells := cells + (sheet.end[0] + 1) * (sheet.end[1] + 1)) > MOST_WORKBOOK_CELLS:
                sys.exit(1)
            with (folder / str(len(written))).open("w", encoding="utf-8", newline="", errors="replace") as file:
                csv.writer(file).writerows([""] * sheet.start[1] + list(map(_text, row)) for row in sheet.iter_rows())
            written.append(Written(about.name, about.visible != SheetVisibleEnum.Visible))
    except CalamineError as error:
        sys.exit(1 if "limit" in str(error).lower() else UNREADABLE)
    print(json.dumps(written))


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "").lstrip(NUMBER_MARK)
    if isinstance(cell, float):
        return NUMBER_MARK + repr(cell).removesuffix(".0")
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
