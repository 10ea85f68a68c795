"""A grid of text, and reading one from delimited text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice
from typing import TextIO

import numpy as np
import pandas as pd
from numpy.dtypes import StringDType

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.errors import UserError
from forecastapp.tables.limits import MOST_CELLS, MOST_COLUMNS, SPLIT_IT
from forecastapp.tables.sources.chunks import Chunk, chunks_in_threads, chunks_in_turn
from forecastapp.tables.sources.workbook import NUMBER_MARK, Written

SEPARATORS = "\t;,|"
HEAD_ROWS = 60
SAMPLE_CHARACTERS = 2**20
PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff\u3000\x1a"

csv.field_size_limit(2**24)


@dataclass(frozen=True)
class Sheet:
    texts: np.ndarray  # trimmed, and mostly distinct. The first is the only empty one.
    exact: Bools  # for each text, whether it comes from a number cell
    cells: Ints  # (rows, columns) of places in `texts`
    separator: str = ""  # empty for a workbook
    widths: tuple[int, ...] = ()  # of delimited text: the number of fields in each of the first rows
    is_turned: bool = False
    top: int = 0  # of a part: how many of the file's rows stand above it

    @cached_property
    def head(self) -> list[list[str]]:
        return self.texts[self.cells[:HEAD_ROWS]].tolist()

    def turned(self) -> "Sheet":
        return replace(self, cells=self.cells.T, widths=(), is_turned=not self.is_turned)

    def part(self, rows: range, columns: range) -> "Sheet":
        """The other columns are left blank, so that these keep their letters."""
        cells = self.cells[rows.start : rows.stop]
        if len(columns) < cells.shape[1]:
            cells = cells * np.isin(np.arange(cells.shape[1]), columns)
        return replace(self, cells=cells, widths=(), top=self.top + rows.start)

    def without_cells(self) -> "Sheet":
        """It can still name a place, and does not keep a large file in memory."""
        return replace(self, texts=self.texts[:1].copy(), exact=self.exact[:1].copy(), cells=self.cells[:0].copy())

    def row_name(self, row: int) -> str:
        return letters(row) if self.is_turned else str(self.top + row + 1)

    def place(self, row: int, column: int, header: str = "") -> str:
        """As a spreadsheet would show it."""
        if self.is_turned:
            return f"row {self.top + column + 1}, column {letters(row)}"
        return f"row {self.top + row + 1}, column " + (f"“{header}”" if header else letters(column))


@lru_cache(maxsize=MOST_COLUMNS)
def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_sheet(
    open_text: Callable[[], AbstractContextManager[TextIO]],
    source: str,
    lines: int = 0,
    separator: str = "",
    written: Written | None = None,
) -> Sheet:
    """`lines` is how many there are, if that is known. `written` is given where the text was made of a workbook."""
    with open_text() as text:
        sample = text.read(SAMPLE_CHARACTERS) + text.readline()
    separator = separator or max(SEPARATORS, key=lambda each: _fit(_widths(sample, each)))
    widths = _widths(sample, separator)
    width = max([written.width if written else 0, *widths])
    if width > MOST_COLUMNS:
        raise UserError(f"{source} has over {MOST_COLUMNS:,} columns. Put its rows under each other, or split it.")
    if width * lines > MOST_CELLS:
        raise UserError(f"{source} has over {MOST_CELLS:,} cells. Remove the columns that are not needed. {SPLIT_IT}")
    chunks = None
    # pandas drops a second byte-order mark, but only at the very start of what it reads.
    if len(sample) > SAMPLE_CHARACTERS and width > 1 and not sample.startswith("\ufeff"):
        with open_text() as text:
            chunks = chunks_in_threads(text, separator, width)
    try:
        if chunks is None:
            with open_text() as text:
                chunks = list(chunks_in_turn(text, separator, width))
    except pd.errors.ParserError as error:
        if match := re.search(r"fields in line (\d+)", str(error)):
            raise too_long(source, int(match[1])) from None
        match = re.search(r"starting at row (\d+)", str(error))
        place = f", row {int(match[1]) + 1}" if match else ""
        raise UserError(f"{source}{place}: a quote is never closed. Remove it or close it.") from None
    joined, cells = _joined(chunks, width)
    if cells[:, -1].any():
        raise too_long(source, int((cells[:, -1] > 0).argmax()) + 1)
    exact = np.strings.startswith(joined, NUMBER_MARK) if written else np.zeros(len(joined), dtype=bool)
    joined[exact] = np.strings.lstrip(joined[exact], NUMBER_MARK)
    # Systems write ="0123" to keep Excel from dropping the zero.
    is_kept = np.strings.startswith(joined, '="')
    is_kept[is_kept] = np.strings.endswith(joined[is_kept], '"')
    joined[is_kept] = [text[2:-1] or text for text in joined[is_kept].tolist()]
    return Sheet(joined, exact, cells[:, :-1], separator, tuple(widths[:HEAD_ROWS]))


def _joined(chunks: list[Chunk], width: int) -> tuple[np.ndarray, Ints]:
    """A sheet's texts and cells, with a spare column. `chunks` is emptied on the way, to free its memory."""
    texts, count, row = [np.array([""], dtype=StringDType())], 1, 0
    # Column by column, since that is how they are read.
    cells = np.zeros((width + 1, sum(each.codes.shape[1] for each in chunks)), dtype=np.int32)
    while chunks:
        distinct, codes = chunks.pop(0)
        trimmed = np.strings.strip(distinct, PADDING)
        is_filled = trimmed != ""
        places = np.where(is_filled, count + np.cumsum(is_filled) - 1, 0).astype(np.int32)
        cells[: len(codes), row : row + codes.shape[1]] = places.take(codes)
        texts.append(trimmed[is_filled])
        count, row = count + len(texts[-1]), row + codes.shape[1]
    return np.concatenate(texts), cells.T


def too_long(source: str, row: int) -> UserError:
    return UserError(
        f"{source}, row {row}: it has more columns than the header. Put quotes around text that holds the separator."
    )


def _widths(sample: str, separator: str) -> list[int]:
    rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    return [len(row) for row in islice(rows, 2000)]


def _fit(widths: list[int]) -> tuple[int, int]:
    """The right separator splits most rows, and splits them alike."""
    split = Counter(width for width in widths if width > 1)
    width, alike = split.most_common(1)[0] if split else (0, 0)
    return split.total() + alike, width
