"""The rows under a header, as they are narrowed down to the data."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.errors import Ambiguous, UserError
from forecastapp.figures import counted, first_few
from forecastapp.tables.account import Reading
from forecastapp.tables.codes import distinct_codes, renumbered
from forecastapp.tables.layout.header import Header
from forecastapp.tables.meaning.roles import why_unused
from forecastapp.tables.parsing.numbers import loose_numbers
from forecastapp.tables.parsing.period_labels import is_label, parts_of, year_named
from forecastapp.tables.parsing.period_words import FISCAL_HEADERS, PERIOD_HEADERS, QUARTER_HEADERS, WEEK_HEADERS
from forecastapp.tables.sources.delimited import Sheet, too_long
from forecastapp.tables.table import Choices, Column, Layout, Table
from forecastapp.tables.text import header_key
from forecastapp.tables.threads import map_in_threads


@dataclass
class Body:
    """Of a file with a row for each entry."""

    sheet: Sheet
    header: Header
    source: str
    layout: Layout
    choices: Choices
    reading: Reading
    rows: Ints = field(init=False)  # of the sheet, that are still in
    labels: dict[str, Column] = field(init=False)  # by role: the columns of those rows that hold no amount
    cells: Floats = field(init=False)  # (those rows, its columns): the main amount, with 0 for what is no number
    skipped: list[tuple[Ints, str]] = field(default_factory=list)  # rows of the sheet, and why
    # These have an entry for each row of the sheet.
    measures: dict[str, Bools] = field(default_factory=dict)  # where a column says what each row holds: by role
    turned: dict[str, Bools] = field(default_factory=dict)  # by role: the rows whose sign is to be turned
    headings: Ints | None = None  # the text of the heading that the row stands under
    _owns_cells: bool = False

    def __post_init__(self) -> None:
        cells, below = self.sheet.cells, self.header.row + 1
        self.rows = np.flatnonzero(cells[below:].any(axis=1))
        self.rows += below
        overhanging = self.cells_in(slice(max(self.sheet.widths[:below], default=cells.shape[1]), None)).any(axis=1)
        if overhanging.any():
            raise too_long(self.source, int(self.rows[overhanging.argmax()]) + 1)
        places = {role: place for role, place in self.header.roles.items() if role not in self.layout.amounts}
        self.labels = dict(zip(places, map_in_threads(partial(self.column, self.rows), places.values()), strict=True))
        self.settle_columns()
        main = self.amount_places(self.layout.amounts[0]) or self.amount_places()[:1] if self.layout.amounts else []
        self.cells = self.numbers_in(main)
        if self.layout.is_sales:
            self.reading.total = float(self.cells.sum())

    def settle_columns(self) -> None:
        """Say why each column with no role is left out."""
        for place in self.unused_places():
            profiles, roles = self.header.profiles, self.header.roles
            why = (
                why_unused(profiles[place], "period" in roles)
                if profiles
                else f"a {self.layout.kind} file has no use for it"
            )
            self.reading.unused[self.header.names[place]] = why

    def unused_places(self) -> list[int]:
        """The columns that hold anything, and are neither periods nor have a role."""
        used = {*self.header.roles.values(), *self.header.across}
        free = [place for place in range(len(self.header.names)) if place not in used]
        return [place for place in free if self.sheet.cells[self.header.row + 1 :, place].any()]

    def text_places(self) -> list[int]:
        """Those of them that hold words."""
        profiles = self.header.profiles
        return [
            at for at in self.unused_places() if profiles and not profiles[at].is_numbers and not profiles[at].is_dates
        ]

    @property
    def key(self) -> Column:
        """The column that names the product."""
        return self.labels[next(role for role in ("sku", "product", *self.labels) if role in self.labels)]

    def amount_places(self, wanted: str = "") -> list[int]:
        """The columns of that role, or of any amount."""
        roles = [wanted] if wanted else self.layout.amounts
        return [place for role, place in self.header.roles.items() if role in roles]

    def amounts(self) -> Floats:
        """Each row's sum of the main amount. It can be a view of `cells`, so it is only to be read."""
        return self.cells[:, 0] if self.cells.shape[1] == 1 else self.cells.sum(axis=1)

    def cells_in(self, places: int | slice | list[int]) -> Ints:
        """The sheet's cells in the rows that are still in. It can be a view, so it is only to be read."""
        rows = self.rows
        if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
            return self.sheet.cells[rows[0] : rows[-1] + 1, places]
        return self.sheet.cells[:, places][rows]

    def numbers_in(self, places: list[int]) -> Floats:
        """(rows, places). What is no number is 0 here, and is refused later if its row stays in."""
        if not places or not len(self.rows):
            return np.zeros((len(self.rows), len(places)))
        if len(places) == 1:
            columns = {"amount": self.column(self.rows, places[0], True)}
        else:
            columns = {"amount": self.column(self.rows.repeat(len(places)), np.tile(places, len(self.rows)), True)}
        try:
            found = loose_numbers(replace(self._table(columns), separator=""), "amount", may_guess=False)
        except Ambiguous:
            if "value" in self.header.roles:  # it can tell which mark is the decimal one
                columns["value"] = self.column(self.rows, self.header.roles["value"], True)
            found = loose_numbers(self._table(columns), "amount")
        found[np.isnan(found)] = 0.0
        return found.reshape(-1, len(places))

    def column(self, rows: Ints, places: int | Ints, is_amount: bool = False, blank: Bools | None = None) -> Column:
        """Amounts stay packed, as there can be millions of distinct ones."""
        cells = (
            self.cells_in(places) if rows is self.rows and isinstance(places, int) else self.sheet.cells[rows, places]
        )
        sheet, names, places = self.sheet, self.header.names, np.broadcast_to(places, rows.shape)
        cells = cells if blank is None else cells * ~blank
        used, distinct = distinct_codes(cells), None
        texts, exact = sheet.texts[used], sheet.exact[used]
        if not is_amount:
            distinct, texts = pd.factorize(texts.astype(object))
            exact = np.bincount(distinct, exact, len(texts)) > 0

        outline = sheet.without_cells()

        def place(row: int) -> str:
            return outline.place(int(rows[row]), int(places[row]), names[places[row]])

        return Column(names[places[0]] if len(rows) else "", texts, renumbered(cells, used, distinct), exact, place)

    def label_of(self, texts: Ints, header: str) -> Column:
        """A column that the sheet does not have, from a place in the sheet's texts for each row."""
        codes, used = pd.factorize(texts)
        distinct, names = pd.factorize(self.sheet.texts[used].astype(object))
        sheet, rows = self.sheet, self.rows
        return Column(
            header,
            names,
            distinct[codes],
            np.zeros(len(names), dtype=bool),
            lambda row: f"row {sheet.row_name(int(rows[row]))}",
        )

    def copy_down(self, place: int, sources: Ints) -> None:
        """Give each row the cell of the row at that position among them."""
        cells = self.sheet.cells if self._owns_cells else self.sheet.cells.copy(order="K")
        cells[self.rows, place] = cells[self.rows[sources], place]
        self.sheet, self._owns_cells = replace(self.sheet, cells=cells), True
        self.labels |= {
            role: self.column(self.rows, place) for role in self.labels if self.header.roles.get(role) == place
        }

    def by_sheet_row(self, rows: Bools) -> Bools:
        found = np.zeros(len(self.sheet.cells), dtype=bool)
        found[self.rows[rows]] = True
        return found

    def skip(self, skipped: Bools, why: str) -> None:
        """`why` follows “3 rows”."""
        if not skipped.any():
            return
        rows, noun = self.rows[skipped], "column" if self.sheet.is_turned else "row"
        names = first_few([self.sheet.row_name(row) for row in rows[:6].tolist()]).rstrip(".")
        amount = self.cells[skipped].sum() if self.layout.is_sales else 0.0
        self.reading.step(f"Skipped {counted(len(rows), noun)} {why} ({noun}{'s' * (len(rows) > 1)} {names})", -amount)
        self.skipped.append((rows, why))
        self.rows, self.cells, kept = self.rows[~skipped], self.cells[~skipped], np.flatnonzero(~skipped)
        self.labels = {role: column.taken(kept) for role, column in self.labels.items()}

    def table(self) -> Table:
        columns = self.columns()
        if not len(next(iter(columns.values())).codes):
            remedy = "Check which rows are left out." if self.reading.filters else "Export it again with its data."
            raise UserError(f"{self.source} has a header and no rows that count. {remedy}")
        if "year" in columns and "period" not in columns:
            columns["period"] = columns.pop("year")
        if "year" in columns:
            columns["period"] = _with_year(
                columns["period"], columns.pop("year"), bool(self.choices.calendar), self.layout.is_budget
            )
        return self._table(columns)

    def columns(self) -> dict[str, Column]:
        amounts = {role: place for role, place in self.header.roles.items() if role in self.layout.amounts}
        columns = {role: self.column(self.rows, place, is_amount=True) for role, place in amounts.items()}
        for role, rows in self.measures.items():
            columns[role] = self.column(self.rows, amounts[self.layout.amounts[0]], True, blank=~rows[self.rows])
        return self.labels | self.signed(columns, self.rows)

    def signed(self, columns: dict[str, Column], rows: Ints) -> dict[str, Column]:
        """`rows` gives the sheet's row of each of the columns' entries."""
        signs = {role: np.where(turned[rows], -1.0, 1.0) for role, turned in self.turned.items()}
        return {role: replace(column, signs=signs.get(role)) for role, column in columns.items()}

    def _table(self, columns: dict[str, Column]) -> Table:
        return Table(self.source, columns, self.sheet.separator, self.choices, self.reading)


def _with_year(period: Column, year: Column, has_fiscal_periods: bool, may_be_years: bool) -> Column:
    """Labels that have a year of their own keep it."""
    key = header_key(period.header)
    marker = "W" if WEEK_HEADERS.search(key) else "Q" if QUARTER_HEADERS.search(key) else ""
    if has_fiscal_periods and not marker and (PERIOD_HEADERS.search(key) or FISCAL_HEADERS.search(key)):
        marker = "P"
    fiscal = "FY" if FISCAL_HEADERS.search(header_key(year.header)) else ""

    def joined(text: str, number: str) -> str:
        if may_be_years and (not text or year_named(text)):
            return text or number
        if not text or (is_label(text) and parts_of(text).shape not in ("nA", "An", "nn")):
            return text
        return f"{fiscal if number[:1].isdigit() else ''}{number} {marker if text.isdigit() else ''}{text}"

    codes, pairs = pd.factorize(period.codes.astype(np.int64) * len(year.texts) + year.codes)
    texts = list(map(joined, period.texts[pairs // len(year.texts)], year.texts[pairs % len(year.texts)]))
    return replace(period, texts=np.array(texts, dtype=object), codes=codes, exact=np.zeros(len(texts), dtype=bool))
