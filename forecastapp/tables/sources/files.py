"""From a file to its sheets. Whatever is over a limit is refused before it takes memory."""

import codecs
import gzip
import io
import json
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, TypeAlias

import numpy as np

from forecastapp.errors import UserError
from forecastapp.home import PACKAGE
from forecastapp.tables.limits import (
    LARGEST_BYTES,
    LONGEST_LINE_BYTES,
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    MOST_WORKBOOK_CELLS,
    SPLIT_IT,
)
from forecastapp.tables.sources import encoding as encodings
from forecastapp.tables.sources import markup, parquet, workbook
from forecastapp.tables.sources.book import Book
from forecastapp.tables.sources.delimited import read_sheet
from forecastapp.tables.sources.workbook import Written

Content: TypeAlias = bytes | Path
Opener: TypeAlias = Callable[[], IO[bytes]]
ZIP, GZIP, OLD_EXCEL, PARQUET = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1\x15"
MARKUP = re.compile(r"<(html|head|meta|style|body|div|table|(\w+:)?Workbook)\b", re.I)
MOST_ACCENTED_LINES = 500
# What is said of a file that cannot be read, and of one that is too large.
WORKBOOK_FAULTS = (
    "is damaged, has a password, or is not a workbook. Save it again as xlsx or CSV.",
    f"spans over {MOST_WORKBOOK_CELLS:,} cells. Delete any stray cells far from the data, or save it as CSV.",
)
PARQUET_FAULTS = (
    "is damaged or incomplete, or has a column of binary data. Export it again.",
    f"has over {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells, "
    f"or is over 1 GB unpacked. {SPLIT_IT}",
)


def check_size(size: int, source: str) -> None:
    if size > LARGEST_BYTES:
        raise UserError(f"{source} is over 1 GB, as it is or unpacked. {SPLIT_IT}")


def open_book(content: Content, source: str, encoding: str = "") -> Book:
    check_size(len(content) if isinstance(content, bytes) else content.stat().st_size, source)
    opener: Any = partial(io.BytesIO, content) if isinstance(content, bytes) else partial(content.open, "rb")
    with _unpacking(source):
        if _start(opener).startswith(GZIP):
            opener = partial(_gunzipped, opener)
        elif _start(opener).startswith(ZIP):
            opener = _only_member(opener, source) or opener
        if _start(opener).startswith((ZIP, OLD_EXCEL)):
            return _converted(opener, source, workbook.__name__, WORKBOOK_FAULTS)
        if _start(opener).startswith(PARQUET):
            return _converted(opener, source, parquet.__name__, PARQUET_FAULTS)
        return _text(opener, source, encoding)


@contextmanager
def _unpacking(source: str) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, zipfile.BadZipFile, EOFError, zlib.error, NotImplementedError):
        raise UserError(f"{source} is damaged or incomplete. Save or copy it again.") from None


@contextmanager
def _gunzipped(opener: Opener) -> Iterator[gzip.GzipFile]:
    with opener() as file:
        yield gzip.GzipFile(fileobj=file)


@contextmanager
def _unzipped(opener: Opener, name: str) -> Iterator[IO[bytes]]:
    with opener() as file, zipfile.ZipFile(file).open(name) as member:
        yield member


def _start(opener: Opener) -> bytes:
    with opener() as file:
        return file.read(4096)


def _only_member(opener: Opener, source: str) -> Any:
    """None for a workbook, which is itself an archive."""
    with opener() as file:
        members = [each for each in zipfile.ZipFile(file).infolist() if not each.is_dir()]
    members = [each for each in members if not each.filename.startswith("__MACOSX")]
    check_size(sum(each.file_size for each in members), source)
    if any(each.filename in ("[Content_Types].xml", "content.xml") for each in members):
        return None
    if len(members) != 1 or members[0].flag_bits & 1:
        raise UserError(f"{source} is an archive with several files, or a password. Unpack it, and take one at a time.")
    return partial(_unzipped, opener, members[0].filename)


def _blocks(opener: Opener, source: str) -> Iterator[bytes]:
    size = 0
    with opener() as file:
        while block := file.read(LONGEST_LINE_BYTES):
            check_size(size := size + len(block), source)
            yield block


def _converted(opener: Opener, source: str, program: str, faults: tuple[str, str]) -> Book:
    with TemporaryDirectory(prefix="forecastapp-") as name:
        with (Path(name) / "workbook").open("wb") as copy:
            copy.writelines(_blocks(opener, source))
        result = subprocess.run([sys.executable, "-m", program, name], capture_output=True, cwd=PACKAGE.parent)
        if result.returncode:
            raise UserError(f"{source} {faults[result.returncode != workbook.UNREADABLE]}")
        return _book_in(Path(name), [Written(*each) for each in json.loads(result.stdout)], source)


def _book_in(folder: Path, found: list[Written], source: str) -> Book:
    """Of the sheets that were written there as CSV."""
    sheets = {}
    for number, each in enumerate(found):
        open_text: Any = partial((folder / str(number)).open, encoding="utf-8", errors="replace")
        sheets[each.title] = replace(
            read_sheet(open_text, source, separator=",", written=each), separator="", widths=()
        )
    return Book(source, sheets, {title for title, is_hidden, _ in found if is_hidden})


def _text(opener: Opener, source: str, chosen: str) -> Book:
    start = _start(opener)
    encoding = encodings.declared(start) or (chosen and encodings.known(chosen))
    text = start.decode(encoding or "latin-1", "replace")
    is_markup = bool(re.match(r"\s*<(\?|!|[\w:]+[\s>/])", text) and MARKUP.search(text))
    is_xml = is_markup and bool(re.search(r"<(\w+:)?Workbook\b", text)) and not re.search("(?i)<html", text)
    if text.count("\0") > 3 or text.startswith("%PDF") or (re.match(r"\s*(\[?\s*\{|<\?xml)", text) and not is_markup):
        raise UserError(
            f"{source} is neither a workbook nor delimited text. Open it in a spreadsheet, and save it as xlsx or CSV."
        )
    lines, guessed = _count_cells(opener, source) if is_markup else _count_lines(opener, source), ""
    if not encoding and _first_bad_row(opener, source, "utf-8"):
        stated = encodings.stated(text) if is_markup else ""
        encoding = guessed = stated or encodings.code_page(_accented_lines(opener, source), source)
    if encoding and (row := _first_bad_row(opener, source, encoding)):
        raise UserError(f"{source}, row {row}: the text is not {encoding}. Save the file as “CSV UTF-8”.")

    @contextmanager
    def open_text() -> Any:
        with opener() as file:
            yield io.TextIOWrapper(file, encoding or "utf-8")

    if is_markup:
        with TemporaryDirectory(prefix="forecastapp-") as name, open_text() as file:
            found = markup.convert(iter(partial(file.read, 2**18), ""), is_xml, Path(name), source)
            return replace(_book_in(Path(name), found, source), encoding=guessed)
    separator = re.match(r'"?sep=([;,|\t])', text, re.I)
    return Book(source, {"": read_sheet(open_text, source, lines, separator[1] if separator else "")}, encoding=guessed)


def _count_cells(opener: Opener, source: str) -> int:
    """Counting is far quicker than parsing, so a file that is too large is refused at once."""
    cells = 0
    for block in _blocks(opener, source):
        cells += sum(map(block.replace(b"\0", b"").count, (b"<td", b"<TD", b"<Cell", b"<ss:Cell")))
        if cells > MOST_WORKBOOK_CELLS:
            raise UserError(f"{source} {WORKBOOK_FAULTS[1]}")
    return cells


def _count_lines(opener: Opener, source: str) -> int:
    lines = 0
    for block in _blocks(opener, source):
        ends = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))) or block.count(b"\r")
        if not ends and len(block) == LONGEST_LINE_BYTES:
            raise UserError(f"{source}, row {lines + 1}: it is over 4 MB long. Check that this is the right file.")
        if (lines := lines + ends) > MOST_ROWS:
            raise UserError(f"{source} has over {MOST_ROWS:,} rows. {SPLIT_IT}")
    return lines


def _is_sound(opener: Opener, source: str, encoding: str) -> bool:
    """Counting rows takes longer than decoding them, so it is left until there is a fault to name."""
    try:
        return not any("\0" in text for text in codecs.iterdecode(_blocks(opener, source), encoding))
    except UnicodeDecodeError:
        return False


def _first_bad_row(opener: Opener, source: str, encoding: str) -> int:
    """0 if all of it decodes."""
    if _is_sound(opener, source, encoding):
        return 0
    decoder, row = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for block in _blocks(opener, source):
            text = decoder.decode(block)
            if "\0" in text:
                raise UserError(
                    f"{source}, row {row + text.count(chr(10), 0, text.index(chr(0)))}: it is damaged. Export it again."
                )
            row += text.count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return row + error.object.count(b"\n", 0, error.start)
    return 0


def _accented_lines(opener: Opener, source: str) -> list[bytes]:
    found: dict[bytes, None] = {}
    for block in _blocks(opener, source):
        if not block.isascii():
            found |= dict.fromkeys(part[:300] for part in re.split(rb"[\r\n,;\t]", block) if not part.isascii())
        if len(found) >= MOST_ACCENTED_LINES:
            break
    return [line for line in found if not line.isascii()][:MOST_ACCENTED_LINES] or [b"\xe9"]
