"""The rows under a header, as they are narrowed down to the data."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.errors import UserError
from forecastapp.figures import counted, first_few
from forecastapp.tables.layout.headers import Header
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.parsing.period_labels import is_label, parts_of
from forecastapp.tables.parsing.period_words import FISCAL_HEADERS, QUARTER_HEADERS, WEEK_HEADERS
from forecastapp.tables.sources.delimited import Sheet, letters, too_long
from forecastapp.tables.table import Choices, Column, Layout, Reading, Table
from forecastapp.tables.text import header_key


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

    def __post_init__(self) -> None:
        cells, below = self.sheet.cells, self.header.row + 1
        self.rows = below + np.flatnonzero(cells[below:].any(axis=1))
        overhanging = cells[self.rows, max(self.sheet.widths[:below], default=cells.shape[1]) :].any(axis=1)
        if overhanging.any():
            raise too_long(self.source, int(self.rows[overhanging.argmax()]) + 1)
        places = {role: place for role, place in self.header.roles.items() if role not in self.layout.amounts}
        self.labels = {role: self.column(self.rows, place) for role, place in places.items()}

    @property
    def key(self) -> Column:
        """The column that names the product."""
        return self.labels[next(role for role in ("sku", "product", *self.labels) if role in self.labels)]

    def amount_places(self, wanted: str = "") -> list[int]:
        """The columns of that role, or of any amount."""
        roles = [wanted] if wanted else self.layout.amounts
        return [place for role, place in self.header.roles.items() if role in roles]

    def amounts(self) -> Floats:
        """Each row's sum of the main amount."""
        places = self.amount_places(self.layout.amounts[0]) or self.amount_places()[:1]
        columns = {"amount": self.column(self.rows.repeat(len(places)), np.tile(places, len(self.rows)), True)}
        if "value" in self.header.roles:  # it can tell which mark is the decimal one
            columns["value"] = self.column(self.rows, self.header.roles["value"], True)
        return np.nansum(numbers(self._table(columns), "amount").reshape(-1, len(places)), axis=1)

    def column(self, rows: Ints, places: int | Ints, is_amount: bool = False, blank: Bools | None = None) -> Column:
        """Amounts stay packed, as there can be millions of distinct ones."""
        sheet, names, places = self.sheet, self.header.names, np.broadcast_to(places, rows.shape)
        cells = sheet.cells[rows, places]
        codes, used = pd.factorize(cells if blank is None else cells * ~blank)
        texts, exact = sheet.texts[used], sheet.exact[used]
        if not is_amount:
            distinct, texts = pd.factorize(texts.astype(object))
            codes, exact = distinct[codes], np.bincount(distinct, exact, len(texts)) > 0

        def place(row: int) -> str:
            return sheet.place(int(rows[row]), int(places[row]), names[places[row]])

        return Column(names[places[0]] if len(rows) else "", texts, codes.astype(np.int32), exact, place)

    def skip(self, skipped: Bools, why: str) -> None:
        if not skipped.any():
            return
        is_turned, first = self.sheet.is_turned, self.rows[skipped][:10].tolist()
        count = counted(int(skipped.sum()), "column" if is_turned else "row")
        self.reading.note(
            f"Skipped {count} {why}: {first_few([letters(row) if is_turned else str(row + 1) for row in first])}"
        )
        self.rows, kept = self.rows[~skipped], np.flatnonzero(~skipped)
        self.labels = {role: column.taken(kept) for role, column in self.labels.items()}

    def table(self) -> Table:
        columns = self.columns()
        if not len(next(iter(columns.values())).codes):
            raise UserError(f"{self.source} has a header and no rows. Export it again with its data.")
        if "year" in columns:
            columns["period"] = _with_year(columns["period"], columns.pop("year"))
        return self._table(columns)

    def columns(self) -> dict[str, Column]:
        amounts = {role: place for role, place in self.header.roles.items() if role in self.layout.amounts}
        return self.labels | {role: self.column(self.rows, place, is_amount=True) for role, place in amounts.items()}

    def _table(self, columns: dict[str, Column]) -> Table:
        return Table(self.source, columns, self.sheet.separator, self.choices, self.reading)


def _with_year(period: Column, year: Column) -> Column:
    """Labels that have a year of their own keep it."""
    key = header_key(period.header)
    marker = "W" if WEEK_HEADERS.search(key) else "Q" if QUARTER_HEADERS.search(key) else ""
    fiscal = "FY" if FISCAL_HEADERS.search(header_key(year.header)) else ""

    def joined(text: str, number: str) -> str:
        if not text or (is_label(text) and parts_of(text).shape not in ("nA", "An", "nn")):
            return text
        return f"{fiscal if number[:1].isdigit() else ''}{number} {marker if text.isdigit() else ''}{text}"

    codes, pairs = pd.factorize(period.codes.astype(np.int64) * len(year.texts) + year.codes)
    texts = list(map(joined, period.texts[pairs // len(year.texts)], year.texts[pairs % len(year.texts)]))
    return replace(period, texts=np.array(texts, dtype=object), codes=codes, exact=np.zeros(len(texts), dtype=bool))
