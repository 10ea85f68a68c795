"""From periods across to a long table."""

import re

import numpy as np

from forecastapp.engine.arrays import Bools, Ints
from forecastapp.errors import UserError
from forecastapp.tables.body import Body, taken
from forecastapp.tables.headers import measure_role
from forecastapp.tables.labels import Style, is_label, parts_of, read_label
from forecastapp.tables.table import Column
from forecastapp.tables.words import is_total_word

SPANS = ("day", "week", "month", "quarter")


class WideBody(Body):
    def _choose_columns(self) -> None:
        """Keep the columns of the finest span, and of amounts that this kind of file has."""
        across, names = self.header.across, self.header.names
        spans = {place: _span(label) for place, (label, role) in across.items() if role}
        finest = min(spans.values(), key=SPANS.index)
        is_mixed = finest == "day" and "week" not in spans.values()  # Excel makes dates of some months' labels
        kept = {
            place: across[place] for place, span in spans.items() if span == finest or (is_mixed and span == "month")
        }
        filled = self.sheet.cells[self.rows].max(axis=0, initial=0) > 0
        for place in range(min(across), max(across)):
            name = names[place]
            is_summary = (
                is_total_word(name)
                or is_label(f"{name} 2000")
                or parts_of(name).shape in ("Y", "Fn", "FY")
                or not re.search(r"\d|^column ", name)
            )
            if (
                filled[place]
                and place not in across
                and not is_summary
                and not is_total_word(self.sheet.head[max(self.header.row - 1, 0)][place])
            ):
                raise UserError(
                    f"{self.source}, {self.sheet.place(self.header.row, place)}: it stands among the periods, and "
                    f"“{name}” is not one. Head it like 2026-03, or remove it."
                )
        first: dict[tuple[str, str], int] = {}
        for place, heading in kept.items():
            if first.setdefault(heading, place) != place:
                raise UserError(
                    f"{self.source}, {self.sheet.place(self.header.row, place)}: “{heading[0]}” is there twice. "
                    "Remove one, or add the year."
                )
        if skipped := [
            names[place]
            for place in range(min(across), len(names))
            if filled[place] and place not in kept and place not in self.header.roles.values()
        ]:
            self.reading.note(f"Left out beside the periods: {', '.join(skipped[:5])}{'…' * (len(skipped) > 5)}.")
        self.header.across = kept

    def _columns(self) -> dict[str, Column]:
        header, cells = self.header, self.sheet.cells
        periods = list(dict.fromkeys(label for label, _ in header.across.values()))
        number = {label: place for place, label in enumerate(periods)}
        places: dict[str, Ints] = {}
        for place, (label, role) in header.across.items():
            places.setdefault(role, np.full(len(periods), -1))[number[label]] = place
        measures = self._measures()
        given = np.any([(cells[np.ix_(self.rows, each)] > 0) & (each >= 0) for each in places.values()], axis=0)
        at, period = (each.astype(np.int32) for each in np.nonzero(given))
        if not len(at):
            raise UserError(f"{self.source} has a header and no rows. Export it again with its data.")
        columns = {role: taken(column, at) for role, column in self.labels.items()}
        for role, each in places.items():
            for own, is_its in measures.items() or [(role, np.ones(len(self.rows), dtype=bool))]:
                columns[own] = self._column(self.rows[at], each[period], True, blank=(each[period] < 0) | ~is_its[at])
        first = np.max(list(places.values()), axis=0)
        exact = self.sheet.exact[cells[header.row, first]]
        columns["period"] = taken(
            Column(
                "",
                np.array(periods, dtype=object),
                np.arange(len(periods)),
                exact,
                lambda each: self.sheet.place(header.row, int(first[each])),
            ),
            period,
        )
        return columns

    def _measures(self) -> dict[str, Bools]:
        """Where a column says what each row holds, such as Quantity or Revenue: the rows of each role."""
        for place in range(min(self.header.across)):
            column = self._column(self.rows, place)
            if place in self.header.roles.values() or not 1 < len(column.texts) < 20:
                continue
            roles = np.array(
                [text and measure_role(text, self.layout, self.choices.mapping) for text in column.texts.tolist()]
            )
            if self.layout.amounts[0] in roles:
                self.reading.note(
                    f"“{column.header}” says what each row holds. Read: {', '.join(column.texts[roles != ''])}."
                )
                return {str(role): (roles == role)[column.codes] for role in roles if role}
        return {}


def _span(label: str) -> str:
    found = (read_label(text, Style(order)) for text in (label, f"2000 {label}") for order in ("dmy", "mdy"))
    return next((each.span for each in found if each), "month")
