"""Sheets that hold more than one table, under or beside each other."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from forecastapp.engine.core.arrays import Bools
from forecastapp.errors import Ambiguous
from forecastapp.tables.account import Reading
from forecastapp.tables.layout.across import DEEPEST_HEADER
from forecastapp.tables.layout.header import Header
from forecastapp.tables.layout.period_headings import is_period, is_year
from forecastapp.tables.meaning.profiles import is_amount
from forecastapp.tables.meaning.total_words import is_total_word
from forecastapp.tables.meaning.value_words import Sense, measure_of
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.sources.delimited import Sheet, letters
from forecastapp.tables.text import code_key

MOST_TABLES = 30  # more are the pages of one
MOST_STARTS_TRIED = 5000
ALL = "all"


@dataclass(frozen=True)
class Part:
    sheet: Sheet
    header: Header | None  # None unless it could be the table that is wanted
    titles: list[str]
    place: str

    @property
    def keys(self) -> set[tuple[str, ...]]:
        assert self.header is not None
        roles, rows = self.header.roles, self.sheet.cells[self.header.row + 1 :][:20_000]
        places = [roles[role] for role in ("sku", "market", "year", "period") if role in roles]
        found = self.sheet.texts[rows[np.count_nonzero(rows, axis=1) > 1][:, places]].tolist()
        return {tuple(texts) for texts in found if all(texts) and not any(is_total_word(text) for text in texts)}


def parts_of_sheet(sheet: Sheet, header: Header, header_of: Callable[[Sheet], Header | None]) -> list[Part]:
    """None if it holds one table. `header_of` gives a part's header, if it has all that is needed."""
    rows, columns = range(len(sheet.cells)), range(sheet.cells.shape[1])
    gaps = np.flatnonzero(~sheet.cells[header.row : header.row + 100].any(axis=0)).tolist()
    blocks = [range(left + 1, right) for left, right in pairwise([-1, *gaps, columns.stop]) if right - left > 2]
    if 1 < len(blocks) <= MOST_TABLES:
        beside = [
            _part(sheet.part(rows, each), f"columns {letters(each[0])} to {letters(each[-1])}", header_of)
            for each in blocks
        ]
        if sum(each.header is not None and bool(each.header.roles) for each in beside) > 1:
            return beside
    starts = _starts(sheet, header)
    if not 1 < len(starts) <= MOST_TABLES:
        return []
    return [
        _part(
            sheet.part(range(start, stop), columns),
            f"rows {sheet.row_name(start)} to {sheet.row_name(stop - 1)}",
            header_of,
        )
        for start, stop in pairwise([0, *starts[1:], rows.stop])
    ]


def _part(sheet: Sheet, place: str, header_of: Callable[[Sheet], Header | None]) -> Part:
    header = header_of(sheet) if sheet.cells.any() else None
    lone = [texts for texts in sheet.head[: header.row if header else DEEPEST_HEADER] if sum(map(bool, texts)) == 1]
    return Part(sheet, header, ["".join(texts) for texts in lone], place)


def _starts(sheet: Sheet, header: Header) -> list[int]:
    """The first row of each table, with its title: where a row of words follows a gap, or repeats the header."""
    filled, key = (sheet.cells > 0).sum(axis=1, dtype=np.int32), header.roles.get("sku", 0)
    after_a_gap = (filled > 1) & np.append(True, filled[:-1] <= 1)
    own = sheet.texts[sheet.cells[header.row, key]]
    repeats = (sheet.texts == own)[sheet.cells[:, key]] & bool(own) & (filled > 1)
    amounts = list(header.across) or [header.roles.get("quantity", key)]
    heads, restarts = {header.row}, _restarts(sheet, header, after_a_gap)
    for row in np.flatnonzero(after_a_gap | repeats)[:MOST_STARTS_TRIED].tolist():
        texts = sheet.texts[sheet.cells[row]].tolist()
        is_words = not any(text and is_number(text) and not _names_period(text) for text in texts)
        below = sheet.texts[sheet.cells[row + 1 : row + 1 + DEEPEST_HEADER]].ravel().tolist()
        is_over_amounts = any(texts[place] for place in amounts) or (
            filled[row - 1] == 0 and not any(map(is_period, texts)) and filled[row] > 2
        )
        if (
            repeats[row]
            or row in restarts
            or (is_words and is_over_amounts and any(text and is_number(text) for text in below))
        ):
            heads.add(row)
    starts: list[int] = []
    for before, row in pairwise([-DEEPEST_HEADER, *sorted(heads)]):
        between = sheet.texts[sheet.cells[max(before + 1, 0) : row][:60]].ravel().tolist()
        if not starts or any(text and is_number(text) and not _names_period(text) for text in between):
            while row and filled[row - 1] <= 1:
                row -= 1
            starts.append(row + int((filled[row:] > 0).argmax()))
    return starts


def _restarts(sheet: Sheet, header: Header, after_a_gap: Bools) -> set[int]:
    """Where the first series comes again after a gap, with no header and nothing in its row to tell it apart."""
    first = header.row + 1
    if not header.across or first >= len(sheet.cells) or np.count_nonzero(sheet.cells[first]) < 2:
        return set()
    rows = first + 1 + np.flatnonzero(after_a_gap[first + 1 :])[:MOST_STARTS_TRIED]
    labels = sheet.texts[sheet.cells[:, : min(header.across)][[first, *rows]]]
    return set(rows[(labels[1:] == labels[0]).all(axis=1)].tolist()) if any(labels[0].tolist()) else set()


def _names_period(text: str) -> bool:
    return is_year(text) or (is_period(text) and not is_amount(text))


def choose(parts: list[Part], chosen: str, source: str, reading: Reading) -> list[Part]:
    """The part to read, or all of them where they are one table."""
    fitting = [each for each in parts if each.header]
    are_alike = _are_alike(parts)
    if not fitting or (not chosen and are_pages(parts)):
        return parts
    titles = [each.titles[-1][:80] if each.titles else "" for each in fitting]
    named = {
        title if title and titles.count(title) == 1 and title != ALL else str(number): each
        for number, (title, each) in enumerate(zip(titles, fitting, strict=True), 1)
    }
    answers = {name: each.place for name, each in named.items()} | ({ALL: "add them up"} if are_alike else {})
    reading.tables = answers if len(fitting) > 1 else {}
    if chosen == ALL and are_alike:
        return parts
    found = [
        each
        for number, (name, each) in enumerate(named.items(), 1)
        if code_key(chosen) in (code_key(name), str(number))
    ]
    if not found and len(fitting) > 1:
        raise Ambiguous(f"{source} holds several tables that could be the sales.", "table", answers)
    part = (found or fitting)[0]
    for other in (each for each in parts if each is not part):
        title = f", “{other.titles[-1][:80]}”" if other.titles else ""
        is_known = bool(found) or other.sheet.top < part.sheet.top
        (reading.note if is_known else reading.warn)(f"Another table is left out: {other.place}{title}.")
    return [part]


def _are_alike(parts: list[Part]) -> bool:
    headers = [each.header and (each.header.names, each.header.across) for each in parts]
    return all(each and each == headers[0] for each in headers)


def are_pages(parts: list[Part]) -> bool:
    """Or sections with other products. Tables that give the same cells again hold something else."""
    if not _are_alike(parts):
        return False
    titles = [{re.sub(r"\d+", "", title) for title in each.titles} for each in parts]
    new = {title for own in titles[1:] for title in own - titles[0]}
    keys = [each.keys for each in parts]
    if not any(one & other for one, other in combinations(keys, 2)):
        senses = [{measure_of(title) for title in own} for own in titles]
        return not (any(Sense.PLAN in own for own in senses[1:]) and {Sense.SOLD, Sense.COUNT} & senses[0] and new)
    is_wide = bool(parts[0].header and parts[0].header.across)
    is_copy = any(one == other for one, other in combinations(keys, 2))
    return not is_copy and not any(map(measure_of, new)) and not (is_wide and new)
