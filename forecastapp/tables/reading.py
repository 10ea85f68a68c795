"""From a file's bytes to a table of text, with a role for each column."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from forecastapp.engine.arrays import Bools, Ints
from forecastapp.errors import UserError
from forecastapp.tables.text import code_key

LARGEST_UNPACKED_BYTES = 2**30
SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Layout:
    """The roles that a kind of file has. A role ending in `_` stands for numbered levels."""

    kind: str
    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def optional_headers(self) -> list[str]:
        return [f"{role}1, {role}2…" if role.endswith("_") else role for role in self.optional]

    def has(self, role: str) -> bool:
        level = re.fullmatch(r"(\w+_)[1-9]\d?", role)
        return (level[1] if level else role.rstrip("_")) in self.required + self.optional


@dataclass(frozen=True)
class Column:
    """Each distinct text is kept, and later parsed, once."""

    header: str
    texts: np.ndarray  # distinct, trimmed
    codes: Ints  # for each row, its place in `texts`

    @property
    def blank(self) -> Bools:
        return np.asarray(self.texts == "")[self.codes]


@dataclass(frozen=True)
class Table:
    source: str
    columns: dict[str, Column]  # by role
    row_numbers: Ints  # as a spreadsheet shows them
    separator: str

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def levels(self, prefix: str) -> list[str]:
        roles = [role for role in self.columns if re.fullmatch(rf"{prefix}_\d+", role)]
        return sorted(roles, key=lambda role: int(role.rsplit("_", 1)[1]))

    def refuse(self, role: str, bad_rows: Bools, problem: str) -> NoReturn:
        """Name the first bad row. `{}` in `problem` stands for its text."""
        column, row = self.columns[role], int(bad_rows.argmax())
        text = column.texts[column.codes[row]]
        others = int(bad_rows.sum()) - 1
        raise UserError(
            f"{self.source}, row {self.row_numbers[row]}, column “{column.header}”: "
            + problem.replace("{}", f"“{text[:60]}”")
            + (f" The same goes for {others:,} more {'rows' if others > 1 else 'row'}." if others else "")
        )

    def check(self, role: str, bad_rows: Bools, problem: str) -> None:
        if bad_rows.any():
            self.refuse(role, bad_rows, problem)


def read_table(content: bytes, source: str, layout: Layout, mapping: Mapping[str, str] | None = None) -> Table:
    content = _as_utf8(_unpacked(content, source), source)
    separator = max(SEPARATORS, key=content[:65536].decode(errors="ignore").partition("\n")[0].count)
    cells = _cells(content, separator, source)
    columns = [_column(cells[place]) for place in cells]
    filled = ~np.logical_and.reduce([column.blank for column in columns])
    filled[0] = False
    rows = np.flatnonzero(filled)
    by_role = _roles(columns, source, layout, mapping or {})
    if not len(rows):
        raise UserError(f"{source} has a header and no rows. Export it again with its data.")
    return Table(source, {role: _rows_of(column, rows) for role, column in by_role.items()}, rows + 1, separator)


def _unpacked(content: bytes, source: str) -> bytes:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UserError(f"{source} is a workbook or an archive. Save the sheet as CSV.")
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(LARGEST_UNPACKED_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise UserError(f"{source} is a damaged or incomplete gzip file. Compress or copy it again.") from None
    if len(content) > LARGEST_UNPACKED_BYTES:
        raise UserError(f"{source} unpacks to over 1 GB. Split it by year or by product group.")
    return content


def _as_utf8(content: bytes, source: str) -> bytes:
    if content.isascii() and b"\0" not in content:
        return content
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise UserError(f"{source}, row {row}: the text is not UTF-8. Save the file as “CSV UTF-8”.") from None
    if "\0" in text:
        raise UserError(f"{source} is not a text file. Save it as “CSV UTF-8”.")
    return text.encode()


def _cells(content: bytes, separator: str, source: str) -> pd.DataFrame:
    try:
        return pd.read_csv(
            io.BytesIO(content),
            sep=separator,
            header=None,
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
        )
    except pd.errors.EmptyDataError:
        raise UserError(f"{source} has nothing in its first row. That row must name the columns.") from None
    except pd.errors.ParserError as error:
        if match := re.search(r"Expected (\d+) fields in line (\d+), saw (\d+)", str(error)):
            raise UserError(
                f"{source}, row {match[2]}: it has {match[3]} columns and the header has {match[1]}. "
                "Put quotes around text that holds the separator."
            ) from None
        match = re.search(r"starting at row (\d+)", str(error))
        place = f", row {int(match[1]) + 1}" if match else ""
        raise UserError(f"{source}{place}: a quote is never closed. Remove it or close it.") from None


def _column(cells: pd.Series) -> Column:
    codes, texts = pd.factorize(cells.cat.categories.str.strip())
    column_codes = codes[cells.cat.codes]
    return Column(texts[column_codes[0]], texts.to_numpy(object), column_codes)


def _rows_of(column: Column, rows: Ints) -> Column:
    codes, used = pd.factorize(column.codes[rows])
    return Column(column.header, column.texts[used], codes)


def _roles(columns: list[Column], source: str, layout: Layout, mapping: Mapping[str, str]) -> dict[str, Column]:
    headers = ", ".join(f"“{column.header[:30]}”" for column in columns[:12])
    mapped = {code_key(header): role for role, header in mapping.items()}
    for role, header in mapping.items():
        if not layout.has(role):
            roles = ", ".join([*layout.required, *layout.optional_headers])
            raise UserError(f"A {layout.kind} file has no role “{role}”. Choose from {roles}.")
        if code_key(header) not in {code_key(column.header) for column in columns}:
            raise UserError(f"{source}, row 1: there is no column “{header}”. It has {headers}.")

    by_role: dict[str, Column] = {}
    for column in columns:
        key = code_key(column.header)
        role = mapped.get(key) or key.replace(" ", "_")
        if not layout.has(role) or (role in mapping and key not in mapped):
            continue
        if role in by_role:
            raise UserError(f"{source}, row 1: two columns are called “{column.header}”. Rename or remove one.")
        by_role[role] = column
    for role in layout.required:
        if role not in by_role:
            raise UserError(
                f"{source}, row 1: there is no “{role}” column, only {headers}. "
                f"Rename the right one, or give --map {role}=COLUMN on the command line."
            )
    return by_role
