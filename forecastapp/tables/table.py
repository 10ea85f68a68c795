"""A file's rows, with a role for each column, and what the user may say about reading it."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.core.fiscal_periods import FiscalPeriods
from forecastapp.engine.core.periods import chosen_fiscal_periods
from forecastapp.errors import UserError
from forecastapp.tables.account import Reading
from forecastapp.tables.codes import distinct_codes, renumbered

# The values that some of the `Choices` can have, and what each says.
SIGNS = {"turn": "they are sales, as a stock ledger gives them", "keep": "they are right as they stand"}
TOTALS = {
    "skip": "they are totals",
    "keep": "they are products like the rest",
    "only": "they are the products, and the rest their parts",
}
WEEKS = {"start": "the first days of weeks", "end": "the last days of weeks", "day": "single days"}
AMOUNTS_IN = {"units": "units", "value": "money"}
PERIOD_DATES = {"start": "the first days of periods", "end": "the last days of periods", "day": "single days"}


@dataclass(frozen=True)
class Layout:
    """The roles that a kind of file has. A role ending in `_` stands for numbered levels."""

    kind: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    amounts: tuple[str, ...] = ()  # what is given for each period. Where a file does not say, it is the first.
    attributes: tuple[str, ...] = ()  # of a products file: those that the plan has

    @property
    def is_sales(self) -> bool:
        """Sales come from other systems, so their values are weighed as well as their headers."""
        return self.kind == "sales"

    @property
    def is_drivers(self) -> bool:
        """Then every column that has no role is a driver."""
        return self.kind == "drivers"

    @property
    def is_products(self) -> bool:
        """Then every column that has no role is an attribute."""
        return self.kind == "products"

    @property
    def is_budget(self) -> bool:
        """Then a period can be a whole year, and a row can be for all products."""
        return self.kind == "budget"

    @property
    def optional_headers(self) -> list[str]:
        return [f"{role}1, {role}2…" if role.endswith("_") else role for role in self.optional]

    @property
    def roles(self) -> list[str]:
        """With three of each level."""
        parts = ("year",) if self.amounts else ()
        named = (*self.required, *parts, *self.optional)
        return [role + level for role in named for level in ("123" if role.endswith("_") else [""])]

    def has(self, role: str) -> bool:
        level = re.fullmatch(r"(\w+_)[1-9]\d?", role)
        return level[1] in self.optional if level else role in self.roles


@dataclass(frozen=True)
class Choices:
    """Each settles something that is otherwise read from the file. Imports store them by name."""

    mapping: dict[str, str] = field(default_factory=dict)  # role to header; an empty header leaves the role out
    sheet: str = ""
    encoding: str = ""
    decimal: str = ""  # point or comma
    dates: str = ""  # dmy, mdy or ymd
    grain: str = ""
    fiscal_year_start: int = 0
    calendar: str = ""  # 445, 454, 544 or 13
    year_start: str = ""  # with a calendar: the first day of one fiscal year
    named_for_start: bool = False  # whether its FY23 starts in 2023, or ends in it
    period_dates: str = ""  # what dates four or five weeks apart stand for: start, end or day
    header_row: int = 0  # counted from 1
    table: str = ""  # which of several on the sheet: its title or number, or all
    # By a column's header, the values whose rows count, are returns, or are left out. Where `keep` names a column and
    # `drop` does not, all its other values are left out. Otherwise they are judged by what they say.
    keep: dict[str, list[str]] = field(default_factory=dict)
    returns: dict[str, list[str]] = field(default_factory=dict)
    drop: dict[str, list[str]] = field(default_factory=dict)
    drivers: list[str] = field(default_factory=list)  # the headers of columns to take as drivers
    ignore: list[str] = field(default_factory=list)  # and of those not to
    signs: str = ""  # keep or turn
    totals: str = ""  # for rows that are the sum of others: skip, keep or only
    weeks: str = ""  # what dates a week apart stand for: start, end or day
    unit: str = ""  # of a budget whose header does not say: units or value
    through: str = ""
    partial: str = ""  # what to do with part of a stored period: add, replace or skip
    conflicts: str = ""  # and with cells changed since a workbook was made: keep or overwrite
    replace: bool = False  # the file is the whole truth, so what it lacks is cleared
    rename: bool = False  # a group is renamed even if the file leaves out much of it
    reason: str = ""
    note: str = ""
    as_given: bool = False  # it is data from a program, so no blank is filled from above

    @property
    def fiscal(self) -> FiscalPeriods | None:
        return chosen_fiscal_periods(self.grain, self.calendar, self.year_start, self.named_for_start)

    @staticmethod
    def parse_mapping(pairs: list[str]) -> dict[str, str]:
        mapping = {}
        for pair in pairs:
            role, equals, header = pair.partition("=")
            if not equals:
                raise UserError(f"--map takes ROLE=COLUMN, such as sku=Article, not “{pair}”.")
            mapping[role.strip().lower()] = header.strip()
        return mapping

    @staticmethod
    def parse_values(pairs: list[str], option: str) -> dict[str, list[str]]:
        values: dict[str, list[str]] = {}
        for pair in pairs:
            header, equals, value = pair.partition("=")
            if not equals:
                raise UserError(f"--{option} takes COLUMN=VALUE, such as Status=Shipped, not “{pair}”.")
            values.setdefault(header.strip(), []).append(value.strip())
        return values


@dataclass(frozen=True)
class Column:
    """Each distinct text is kept, and later parsed, once."""

    header: str
    texts: np.ndarray
    codes: Ints  # for each row, its place in `texts`
    exact: Bools  # for each text, whether it comes from a number cell
    place: Callable[[int], str]  # of a row's cell in the file
    signs: Floats | None = None  # for each row: −1 where its number is to be turned

    @property
    def blank(self) -> Bools:
        return self.by_row(np.asarray(self.texts == ""))

    def by_row(self, marked: Bools) -> Bools:
        """From a mark for each text. Usually none is marked, and then the rows need not be gone through."""
        return marked[self.codes] if marked.any() else np.zeros(len(self.codes), dtype=bool)

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose text passes."""
        return self.by_row(np.array([bool(test(text)) for text in self.texts.tolist()], dtype=bool))

    def taken(self, rows: Ints) -> "Column":
        codes = self.codes[rows]
        used = distinct_codes(codes)
        return Column(
            self.header,
            self.texts[used],
            renumbered(codes, used),
            self.exact[used],
            lambda row: self.place(int(rows[row])),
            None if self.signs is None else self.signs[rows],
        )


@dataclass(frozen=True)
class Table:
    source: str
    columns: dict[str, Column]  # by role
    separator: str
    choices: Choices
    reading: Reading
    original: "Table | None" = None  # of an edited export: the numbers that it was made with
    parsed: dict[Hashable, Any] = field(default_factory=dict)  # the columns read as numbers or dates so far

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).codes)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def part(self, role: str, rows: Ints) -> "Table":
        """Those rows of one column."""
        return replace(self, columns={role: self.columns[role].taken(rows)}, parsed={})

    def levels(self, prefix: str) -> list[str]:
        roles = [role for role in self.columns if re.fullmatch(rf"{prefix}_\d+", role)]
        return sorted(roles, key=lambda role: int(role.rsplit("_", 1)[1]))

    def about(self, role: str, rows: Bools, problem: str) -> str:
        """Name the first of the rows. `{}` in `problem` stands for its text."""
        column, row = self.columns[role], int(rows.argmax())
        return f"{self.source}, {column.place(row)}: " + problem.replace(
            "{}", f"“{column.texts[column.codes[row]][:60]}”"
        )

    def refuse(self, role: str, bad_rows: Bools, problem: str) -> NoReturn:
        others = int(bad_rows.sum()) - 1
        more = f" The same goes for {others:,} more {'rows' if others > 1 else 'row'}." if others else ""
        raise UserError(self.about(role, bad_rows, problem) + more)

    def check(self, role: str, bad_rows: Bools, problem: str) -> None:
        if bad_rows.any():
            self.refuse(role, bad_rows, problem)
