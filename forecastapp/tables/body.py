"""From the rows under a header to a long table."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forecastapp.engine.arrays import Bools, Floats, Ints
from forecastapp.errors import UserError
from forecastapp.figures import counted
from forecastapp.tables import tidying
from forecastapp.tables.headers import Header
from forecastapp.tables.labels import is_label, parts_of
from forecastapp.tables.numbers import numbers
from forecastapp.tables.sheet import Sheet, letters, too_long
from forecastapp.tables.table import Choices, Column, Layout, Reading, Table
from forecastapp.tables.words import WEEK_HEADERS, header_key


@dataclass
class Body:
    sheet: Sheet
    header: Header
    source: str
    layout: Layout
    choices: Choices
    reading: Reading
    rows: Ints = field(init=False)  # of the sheet, that are still in
    labels: dict[str, Column] = field(init=False)  # the columns of those rows that hold no amount

    def table(self) -> Table:
        cells, header = self.sheet.cells, self.header
        self.rows = header.row + 1 + np.flatnonzero(cells[header.row + 1 :].any(axis=1))
        if (
            self.sheet.widths
            and (beyond := cells[self.rows, max(self.sheet.widths[: header.row + 1]) :].any(axis=1)).any()
        ):
            raise too_long(self.source, int(self.rows[beyond.argmax()]) + 1)
        self.labels = {
            role: self._column(self.rows, place)
            for role, place in header.roles.items()
            if role not in self.layout.amounts
        }
        self._choose_columns()
        self._skip_notes()
        self._skip_totals()
        if not len(self.rows):
            raise UserError(f"{self.source} has a header and no rows. Export it again with its data.")
        self._fill_down()
        columns = self._columns()
        if "year" in columns:
            columns["period"] = _with_year(columns["period"], columns.pop("year"))
        return self._table(columns)

    @property
    def _key(self) -> str:
        return next((role for role in ("sku", "product", *self.labels) if role in self.labels), "")

    @property
    def _amount_places(self) -> list[int]:
        down = [place for role, place in self.header.roles.items() if role in self.layout.amounts]
        return list(self.header.across) or down

    def _table(self, columns: dict[str, Column]) -> Table:
        return Table(self.source, columns, self.sheet.separator, self.choices, self.reading)

    def _column(self, rows: Ints, places: int | Ints, is_amount: bool = False, blank: Bools | None = None) -> Column:
        """Amounts stay packed, as there can be millions of distinct ones."""
        sheet, names, places = self.sheet, self.header.names, np.broadcast_to(places, rows.shape)
        cells = sheet.cells[rows, places]
        codes, used = pd.factorize(cells if blank is None else cells * ~blank)
        texts, exact = sheet.texts[used], sheet.exact[used]
        if not is_amount:
            distinct, texts = pd.factorize(texts.astype(object))
            codes, exact = distinct[codes], np.bincount(distinct, exact, len(texts)) > 0
        header = names[places[0]] if len(rows) else ""
        return Column(
            header,
            texts,
            codes.astype(np.int32),
            exact,
            lambda row: sheet.place(int(rows[row]), int(places[row]), names[places[row]]),
        )

    def _skip(self, skipped: Bools, why: str) -> None:
        if not skipped.any():
            return
        numbers = [letters(row) if self.sheet.is_turned else str(row + 1) for row in self.rows[skipped][:6].tolist()]
        count = counted(int(skipped.sum()), "column" if self.sheet.is_turned else "row")
        self.reading.note(f"Skipped {count} {why}: {', '.join(numbers[:5])}{'…' * (len(numbers) > 5)}.")
        self.rows, kept = self.rows[~skipped], np.flatnonzero(~skipped)
        self.labels = {role: taken(column, kept) for role, column in self.labels.items()}

    def _skip_notes(self) -> None:
        if not self.labels:
            return
        key = self.labels[self._key]
        self._skip(tidying.where(key, lambda text: text == key.header), "that repeat the header")
        if not (places := self._amount_places):
            # A footer stands alone, after a blank row.
            alone = (self.sheet.cells[self.rows] > 0).sum(axis=1) == 1
            apart = (
                np.logical_or.accumulate(np.diff(self.rows, prepend=self.rows[:1]) > 1)
                & np.logical_and.accumulate(alone[::-1])[::-1]
            )
            self._skip(
                apart
                & (len(self.labels) > 1)
                & tidying.where(self.labels[self._key], lambda text: " " in text or not text),
                "of notes",
            )
            return
        cells = self.sheet.cells[np.ix_(self.rows, np.array(places))]
        if "period" in self.labels:
            idle = np.flatnonzero(self.labels["period"].blank | ~cells.any(axis=1))
            is_dated = (
                tidying.where(taken(self.labels["period"], idle), is_label) if len(idle) else np.zeros(0, dtype=bool)
            )
            idle = idle[~is_dated]
        else:
            idle = np.flatnonzero(self.labels[self._key].blank | ~cells.any(axis=1))
        has_digits = [bool(re.search(r"\d", "".join(texts))) for texts in self.sheet.texts[cells[idle]].tolist()]
        idle = idle[~np.array(has_digits, dtype=bool)]
        # A group can be named on a row of its own, above its SKUs.
        self._fill_down(only_groups=np.isin(np.arange(len(self.rows)), idle))
        self._skip(np.isin(np.arange(len(self.rows)), idle), "with no amounts")

    def _amounts(self) -> Floats:
        """Each row's sum of the main amount."""
        main = [
            place for place, (_, role) in self.header.across.items() if role == self.layout.amounts[0]
        ] or self._amount_places[:1]
        column = self._column(self.rows.repeat(len(main)), np.tile(main, len(self.rows)), is_amount=True)
        others = {
            role: self._column(self.rows, place, True) for role, place in self.header.roles.items() if role == "value"
        }
        return np.nansum(numbers(self._table(others | {"amount": column}), "amount").reshape(-1, len(main)), axis=1)

    def _skip_totals(self) -> None:
        if not len(self.rows) or self._key not in ("sku", "product"):
            return
        totals, key = tidying.Totals(self.labels, self._key), self.labels[self._key]
        found = totals.named()
        if (
            self._amount_places
            and (found.any() or key.blank.any() or totals.doubtful())
            and "product" not in self.labels
        ):
            amounts = self._amounts()
            found |= totals.summing(amounts, found) if totals.doubtful() else False
            unnamed = key.blank & ~found
            if (
                unnamed.any()
                and 2 * unnamed.sum() < len(unnamed)
                and tidying.adds_up(unnamed, amounts, found | unnamed)
            ):
                found |= unnamed
            if (
                found.sum() == 1
                and (total := amounts[found].sum())
                and round(amounts[~found].sum() / total, 6) in (2, 3, 4)
                and found[-1]
                and len(found) > 4
            ):
                raise UserError(
                    f"{self.source}: its rows add up to {amounts[~found].sum() / total:.0f} times its total, so "
                    "groups are "
                    "listed among the SKUs. Give the groups a column of their own; in a pivot table, choose the "
                    "tabular form."
                )
        self._skip(found, "of totals")

    def _fill_down(self, only_groups: Bools | None = None) -> None:
        """Given `only_groups`, just the groups that those rows name."""
        if (
            self.choices.as_given
            or "product" in self.layout.optional
            or (only_groups is not None and not only_groups.any())
        ):
            return  # where a row can name a group, a blank means all
        for role in sorted(self.labels, key=lambda role: ("_" not in role, role)):
            level = re.fullmatch(r"(product|market)_(\d+)", role)
            column, above = self.labels[role], level and self.labels.get(f"{level[1]}_{int(level[2]) - 1}")
            if only_groups is not None and not (level and (only_groups & ~column.blank).any()):
                continue
            repeats = "period" in self.labels or "market" in self.labels or "year" in self.labels
            is_label_once = role in ("market", "year", "period") or (role == "sku" and repeats)
            if not (level or (is_label_once and self.layout.amounts and 3 * column.blank.sum() >= len(self.rows))):
                continue
            if (codes := tidying.filled_down(column, above or None)) is None or (
                role in ("sku", "period") and self._doubles(role, codes)
            ):
                continue
            self.labels[role] = replace(column, codes=codes)
            self.reading.note(f"Blank cells in “{column.header}” were filled from above.")

    def _doubles(self, role: str, codes: Ints) -> bool:
        keys = {
            name: column.codes
            for name, column in self.labels.items()
            if name in ("sku", "market", "period", "year", "lag")
        }
        return bool(pd.DataFrame(keys | {role: codes}).duplicated().any())

    def _choose_columns(self) -> None:
        """The header has chosen them."""

    def _columns(self) -> dict[str, Column]:
        amounts = {role: place for role, place in self.header.roles.items() if role in self.layout.amounts}
        return self.labels | {role: self._column(self.rows, place, is_amount=True) for role, place in amounts.items()}


def taken(column: Column, rows: Ints) -> Column:
    codes, used = pd.factorize(column.codes[rows])
    return Column(
        column.header,
        column.texts[used],
        codes.astype(np.int32),
        column.exact[used],
        lambda row: column.place(int(rows[row])),
    )


def _with_year(period: Column, year: Column) -> Column:
    """Labels that have a year of their own keep it."""
    codes, pairs = pd.factorize(period.codes.astype(np.int64) * len(year.texts) + year.codes)
    key = header_key(period.header)
    marker = "W" if WEEK_HEADERS.search(key) else "Q" if re.search("quart|qtr|kwart|trim|kvart", key) else ""
    is_fiscal = bool(re.search("fiscal|^fy|boek|geschaft", header_key(year.header)))
    texts = [
        text
        if not text or (is_label(text) and parts_of(text).shape not in ("nA", "An", "nn"))
        else f"{'FY' * (is_fiscal and number[:1].isdigit())}{number} {marker * text.isdigit()}{text}"
        for text, number in zip(
            period.texts[pairs // len(year.texts)], year.texts[pairs % len(year.texts)], strict=True
        )
    ]
    return replace(period, texts=np.array(texts, dtype=object), codes=codes, exact=np.zeros(len(texts), dtype=bool))
