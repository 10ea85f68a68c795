"""Leaving out the rows that are not sales: other key figures, cancelled orders, purchases, and what the user says."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools
from forecastapp.errors import Ambiguous
from forecastapp.figures import amount, counted, first_few
from forecastapp.tables.account import Tally, Treatment
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.rows.telling_columns import (
    HEADINGS,
    HEADINGS_NAME,
    column_at,
    splits_cells,
    telling_columns,
    usual_role,
)
from forecastapp.tables.layout.rows.treatments import said_of, treatments_of
from forecastapp.tables.meaning.row_kinds import (
    DROP,
    KEEP,
    MOST_KINDS,
    RETURNS,
    UNDECIDED,
    Kind,
    evident_figures,
)
from forecastapp.tables.meaning.value_words import Sense, sense_of
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.table import Column

MOST_VALUES_SHOWN, MOST_STEPS = 300, 8


class Filters:
    def __init__(self, body: Body) -> None:
        self.body = body
        self.kinds = telling_columns(body)  # those that are still to be applied
        self.returns: dict[str, Bools] = {}  # by what they are called: rows of the sheet
        self.names_the_sales = False  # whether a column of types says which rows are sales

    @property
    def figure_places(self) -> list[int]:
        return [place for place, kind in self.kinds.items() if kind == Kind.FIGURE and place != HEADINGS]

    def apply(self, early: bool) -> None:
        """Types go before statuses, so that nobody is asked about the status of a purchase."""
        order = sorted(self.kinds, key=lambda at: (self.kinds[at] != Kind.FIGURE, self.kinds[at] == Kind.STATUS))
        for place in order:
            if len(self.body.rows) and (not early or self._can_go_early(place)):
                self._apply(column_at(self.body, place), self.kinds.pop(place))

    def show_what_is_added_up(self) -> None:
        """Words that nobody knows can still hide a budget or a credit note, so their totals are put in view."""
        body = self.body
        for place in body.text_places():
            name = body.header.names[place]
            if name not in body.reading.filters and 1 < len(set(body.header.profiles[place].texts)) <= MOST_STEPS:
                column = column_at(body, place)
                if len(column.texts) <= MOST_STEPS and splits_cells(body, column):
                    totals = np.bincount(column.codes, body.amounts(), len(column.texts))
                    parts = [
                        f"{text[:40] or '(blank)'} {amount(total)}"
                        for text, total in zip(column.texts, totals, strict=True)
                    ]
                    body.reading.note(f"Rows that differ in “{name}” are added up: {'; '.join(parts)}.")

    def _can_go_early(self, place: int) -> bool:
        """The user's own filter can too, unless it has blanks, which totals and further lines would account for."""
        kind, has_role = self.kinds[place], place in self.body.header.roles.values()
        return kind == Kind.FIGURE or not (kind or has_role or column_at(self.body, place).blank.any())

    def _apply(self, column: Column, kind: Kind) -> None:
        body, column = self.body, _dates_as_one(column) if kind == Kind.CANCELLED else column
        counts, totals = (np.bincount(column.codes, weights, len(column.texts)) for weights in (None, body.amounts()))
        tallies = [Tally(*each) for each in zip(column.texts.tolist(), counts.tolist(), totals.tolist(), strict=True)]
        roles = self._roles(tallies) if kind == Kind.FIGURE else []
        treatments = treatments_of(body, column, kind, tallies, roles)
        tallies = [each._replace(treatment=own) for each, own in zip(tallies, treatments, strict=True)]
        if treatments != [KEEP] or said_of(body.choices, column.header):
            shown = sorted(tallies, key=lambda each: (bool(each.treatment), -each.rows))[:MOST_VALUES_SHOWN]
            body.reading.filters[column.header] = sorted(shown, key=lambda each: -each.rows)
            body.reading.unused.pop(column.header, None)
        if UNDECIDED in treatments:
            raise _question(body.source, column.header, tallies)
        kept = [each.text or "(blank)" for each in tallies if each.treatment == KEEP]
        if kind and len(tallies) > 1 and kind not in (Kind.CANCELLED, Kind.RETURNED):
            body.reading.note(f"“{column.header}” says what each row is. Counted: {first_few(kept)}")
        self.names_the_sales |= kind == Kind.TYPE and Sense.SOLD in map(sense_of, kept)
        for code in (code for code, own in enumerate(treatments) if own == RETURNS):
            self.returns[_described(column.header, [tallies[code].text])] = body.by_sheet_row(column.codes == code)
        if kind == Kind.FIGURE:
            self._split_measures(column, roles, treatments)
        dropped, codes = [code for code, own in enumerate(treatments) if own == DROP], column.codes
        for group in [[code] for code in dropped] if len(dropped) <= MOST_STEPS else [dropped]:
            body.skip(rows := np.isin(codes, group), _described(column.header, [tallies[code].text for code in group]))
            codes = codes[~rows]

    def _roles(self, tallies: list[Tally]) -> list[str]:
        role_of = partial(usual_role, self.body)
        return (
            evident_figures(tallies, role_of) if self.body.layout.is_sales else [role_of(each.text) for each in tallies]
        )

    def _split_measures(self, column: Column, roles: list[str], treatments: list[Treatment]) -> None:
        """Rows of revenue give the value of the same cells."""
        body, main = self.body, self.body.layout.amounts[0]
        kept = [role or main if own != DROP else "" for role, own in zip(roles, treatments, strict=True)]
        if main not in kept or set(kept) <= {main, ""}:
            return
        for role in dict.fromkeys(filter(None, kept)):
            rows = np.array([own == role for own in kept])[column.codes]
            body.measures[role] = body.by_sheet_row(rows)
            if role != main and body.layout.is_sales:
                texts = [text for text, own in zip(column.texts.tolist(), kept, strict=True) if own == role]
                described = f"{counted(int(rows.sum()), 'row')} {_described(column.header, texts)}"
                body.reading.step(f"Read as {role} instead: {described}", -body.cells[rows].sum())
                body.cells[rows] = 0


def _dates_as_one(column: Column) -> Column:
    places, texts = pd.factorize(
        np.array(["a date" if is_label(text) else text for text in column.texts], dtype=object)
    )
    return replace(column, texts=texts, codes=places[column.codes], exact=np.zeros(len(texts), dtype=bool))


def _described(header: str, texts: list[str]) -> str:
    values = first_few([f"“{text[:40]}”" if text else "nothing" for text in texts]).rstrip(".")
    return f"under {values}" if header == HEADINGS_NAME else f"with {values} in “{header}”"


def _question(source: str, header: str, tallies: list[Tally]) -> Ambiguous:
    unclear = first_few([f"“{each.text[:40]}”" if each.text else "blank" for each in tallies if not each.treatment])
    return Ambiguous(
        f"{source}: “{header}” says what each row is, and it is not clear whether these are sales: {unclear}",
        "keep",
        {
            f"{header}={each.text}": f"{amount(each.total)} in {counted(each.rows, 'row')}"
            for each in tallies[:MOST_KINDS]
        },
        "Repeat --keep for each value that counts, and give --returns likewise for returns.",
    )
