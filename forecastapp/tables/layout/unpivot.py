"""From periods across to a long table."""

import re

import numpy as np

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.errors import UserError
from forecastapp.figures import first_few
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.headers import measure_role
from forecastapp.tables.layout.vocabulary import is_total_word
from forecastapp.tables.parsing.period_labels import Style, is_label, parts_of, read_period_label
from forecastapp.tables.table import Column

SPANS = ("day", "week", "month", "quarter")


class WideBody(Body):
    def __post_init__(self) -> None:
        """Keep the columns of the finest span, and of amounts that this kind of file has."""
        super().__post_init__()
        across, names = self.header.across, self.header.names
        spans = {place: _span(label) for place, (label, role) in across.items() if role}
        finest = min(spans.values(), key=SPANS.index)
        # Excel turns some months' labels into dates, and leaves others.
        wanted = {"day", "month"} if finest == "day" and "week" not in spans.values() else {finest}
        kept = {place: across[place] for place, span in spans.items() if span in wanted}
        filled = np.flatnonzero(self.sheet.cells[self.rows].any(axis=0)).tolist()
        used = {*kept, *self.header.roles.values()}
        others = [place for place in filled if place > min(across) and place not in used]
        for place in others:
            if place < max(across) and place not in across and not self._is_summary(place):
                self._refuse(
                    place,
                    f"it stands among the periods, and “{names[place]}” is not one. "
                    "Head it like 2026-03, or remove it.",
                )
        first: dict[tuple[str, str], int] = {}
        for place, heading in kept.items():
            if first.setdefault(heading, place) != place:
                self._refuse(place, f"“{heading[0]}” is there twice. Remove one, or add the year.")
        if others:
            self.reading.note(f"Left out beside the periods: {first_few([names[place] for place in others])}")
        self.header.across = kept

    def amount_places(self, wanted: str = "") -> list[int]:
        return [place for place, (_, role) in self.header.across.items() if wanted in ("", role)]

    def columns(self) -> dict[str, Column]:
        periods = {
            label: number
            for number, label in enumerate(dict.fromkeys(label for label, _ in self.header.across.values()))
        }
        places: dict[str, Ints] = {}  # by role, each period's column; -1 where it has none
        for place, (label, role) in self.header.across.items():
            places.setdefault(role, np.full(len(periods), -1))[periods[label]] = place
        given = np.any([(self.sheet.cells[np.ix_(self.rows, own)] > 0) & (own >= 0) for own in places.values()], axis=0)
        row, period = (each.astype(np.int32) for each in np.nonzero(given))
        columns, measures = {role: column.taken(row) for role, column in self.labels.items()}, self._measures()
        for role, own in places.items():
            for measure, rows in (measures or {role: np.ones(len(self.rows), dtype=bool)}).items():
                columns[measure] = self.column(self.rows[row], own[period], True, blank=(own[period] < 0) | ~rows[row])
        return columns | {"period": self._periods(list(periods), np.max(list(places.values()), axis=0)).taken(period)}

    def _periods(self, labels: list[str], places: Ints) -> Column:
        sheet, row = self.sheet, self.header.row
        texts, exact = np.array(labels, dtype=object), sheet.exact[sheet.cells[row, places]]
        return Column("", texts, np.arange(len(labels)), exact, lambda each: sheet.place(row, int(places[each])))

    def _measures(self) -> dict[str, Bools]:
        """Where a column says what each row holds, such as Quantity or Revenue: the rows of each role."""
        for place in range(min(self.header.across)):
            column = self.column(self.rows, place)
            if place in self.header.roles.values() or not 1 < len(column.texts) < 20:
                continue
            roles = np.array([text and measure_role(text, self.layout, self.choices.mapping) for text in column.texts])
            if self.layout.amounts[0] in roles:
                self.reading.note(
                    f"“{column.header}” says what each row holds. Read: {first_few(column.texts[roles != ''].tolist())}"
                )
                return {str(role): (roles == role)[column.codes] for role in roles if role}
        return {}

    def _is_summary(self, place: int) -> bool:
        """Such as “Total”, “Q1”, “2025” or “Change”."""
        name, above = self.header.names[place], self.sheet.head[max(self.header.row - 1, 0)][place]
        is_words = not re.search(r"\d|^column ", name)
        return (
            is_words
            or is_total_word(name)
            or is_total_word(above)
            or is_label(f"{name} 2000")
            or parts_of(name).shape in ("Y", "Fn", "FY")
        )

    def _refuse(self, place: int, problem: str) -> None:
        raise UserError(f"{self.source}, {self.sheet.place(self.header.row, place)}: {problem}")


def _span(label: str) -> str:
    found = (read_period_label(text, Style(order)) for text in (label, f"2000 {label}") for order in ("dmy", "mdy"))
    return next((each.span for each in found if each), "month")
