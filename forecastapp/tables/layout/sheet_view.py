"""The file as a sheet, for the wizard: its first rows, and examples of each kind that is left out."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from forecastapp.engine.core.arrays import Ints
from forecastapp.tables.account import Reading, Seen
from forecastapp.tables.layout.header import Header, unique_names
from forecastapp.tables.sources.delimited import Sheet, letters

MOST_COLUMNS_SHOWN = 100
ROWS_ABOVE, ROWS_BELOW, EXAMPLES = 12, 7, 2
FIRST_ACROSS, LAST_ACROSS, SKUS_SHOWN = 5, 2, 7
LONGEST_CELL = 60


@dataclass
class View:
    whole: Sheet  # as the file has it
    sheet: Sheet  # the part that is read, turned if its SKUs run across
    header: Header
    reading: Reading
    skipped: list[tuple[Ints, str]] = field(default_factory=list)

    @property
    def header_row(self) -> int:
        return self.sheet.top + (self.header.roles["sku"] if self.sheet.is_turned else self.header.row)

    @property
    def first_header_row(self) -> int:
        return self.header_row if self.sheet.is_turned else self.sheet.top + self.header.first_row

    def choosable(self) -> dict[int, Seen]:
        """The columns that the user can give a role to."""
        is_turned, head = self.sheet.is_turned, self.whole.texts[self.whole.cells[self.header_row :][:60]].tolist()
        names = unique_names(head[0]) if is_turned else self.header.names
        roles = {} if is_turned else {place: role for role, place in self.header.roles.items()}
        roles |= dict.fromkeys(self.header.drivers, "driver") | dict.fromkeys(self.header.attributes, "attribute")
        own = np.asarray((self.sheet.cells.T if is_turned else self.sheet.cells[self.header.row + 1 :]).any(axis=0))
        found: dict[int, Seen] = {}
        for place, name in enumerate(names):
            is_free = (is_turned or place not in self.header.across) and len(found) < (
                SKUS_SHOWN if is_turned else MOST_COLUMNS_SHOWN
            )
            if place in roles or (own[place] and is_free):
                samples = list(dict.fromkeys(row[place][:40] for row in head[1:] if row[place]))[:3]
                found[place] = Seen(name, roles.get(place, ""), samples)
        return found

    def draw(self, problem: str) -> dict[str, Any]:
        """A row that `problem` names is shown and marked."""
        columns, rows = self._columns(), self._rows()
        if (named := re.search(r", row (\d+), column", problem)) and 0 < int(named[1]) <= len(self.whole.cells):
            rows[int(named[1]) - 1] = "fault", "the row that is refused"
        places, order = [each["place"] for each in columns], sorted(rows)
        return {
            "columns": columns,
            "rows": [
                {
                    "number": row + 1,
                    "follows_gap": row > before + 1,
                    "mark": rows[row][0],
                    "why": rows[row][1],
                    "cells": [
                        (text[:LONGEST_CELL], column["mark"])
                        for text, column in zip(
                            self.whole.texts[self.whole.cells[row, places]].tolist(), columns, strict=True
                        )
                    ],
                }
                for before, row in zip([-1, *order], order, strict=False)
            ],
            "length": len(self.whole.cells),
        }

    def _columns(self) -> list[dict[str, Any]]:
        header, unused, choosable = self.header, self.reading.unused, self.choosable()
        shown: dict[int, tuple[str, str]] = {}  # by place: the mark, and what it is
        if self.sheet.is_turned:
            shown = {place: ("used", "Periods" if place <= header.row else "A SKU") for place in choosable}
            for places, why in self.skipped:
                named = [place for number, place in enumerate(places.tolist()) if number < EXAMPLES or place in shown]
                shown |= dict.fromkeys(named, ("out", f"Left out: a column {why}"))
        else:
            read = [place for place, (_, role) in header.across.items() if role and header.names[place] not in unused]
            others = [place for place in header.across if header.names[place] in unused]
            for place in (*read[:FIRST_ACROSS], *read[-LAST_ACROSS:]):
                shown[place] = "used", ", ".join([header.across[place][1].capitalize(), header.across[place][0]])
            for place in (*choosable, *others[: 2 * EXAMPLES]):
                name = header.names[place]
                is_used = (
                    place in (*header.roles.values(), *header.drivers, *header.attributes)
                    or name in self.reading.filters
                )
                shown[place] = (
                    ("used", "") if is_used else ("out", f"Left out, as {unused[name]}" if name in unused else "")
                )
        order = sorted(shown)
        filled = np.asarray(self.whole.cells[: self.header_row + 100].any(axis=0))
        return [
            {
                "place": place,
                "letter": letters(place),
                "follows_gap": bool(filled[before + 1 : place].any()),
                "mark": shown[place][0],
                "what": shown[place][1],
                "seen": choosable.get(place),
                "is_filter": place in choosable and choosable[place].header in self.reading.filters,
            }
            for before, place in zip([-1, *order], order, strict=False)
        ]

    def _rows(self) -> dict[int, tuple[str, str]]:
        sheet, header, top, count = self.sheet, self.header, self.sheet.top, len(self.whole.cells)
        end = top + sheet.cells.shape[sheet.is_turned]
        near = range(max(self.header_row - ROWS_ABOVE, 0), min(self.header_row + ROWS_BELOW + 1, count))
        wanted = {*near, *range(max(end - EXAMPLES, 0), min(end + EXAMPLES + 1, count))}
        left_out: dict[int, str] = {}
        if sheet.is_turned:
            left_out = {top + at: "not a period" for at, name in enumerate(header.names) if name in self.reading.unused}
            wanted |= set(list(left_out)[:EXAMPLES])
        else:
            wanted |= {top + row for rows, _ in self.skipped for row in rows[:EXAMPLES].tolist()}
            for rows, why in self.skipped:
                left_out |= dict.fromkeys((top + rows[np.isin(top + rows, list(wanted))]).tolist(), f"a row {why}")

        def mark(row: int) -> tuple[str, str]:
            is_filled = self.whole.cells[row].any()
            if row == self.header_row or (is_filled and self.first_header_row <= row < self.header_row):
                return "header", "Header"
            if not is_filled:
                return "blank", ""
            if not top <= row < end:
                return "out", "Left out: outside this table"
            if row < self.header_row:
                return "out", "Left out: above the header"
            return ("out", f"Left out: {left_out[row]}") if row in left_out else ("used", "")

        return {row: mark(row) for row in wanted}
