"""A file's rows, with a role for each column, and what the user may say about reading it."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.errors import UserError


@dataclass(frozen=True)
class Layout:
    """The roles that a kind of file has. A role ending in `_` stands for numbered levels."""

    kind: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    amounts: tuple[str, ...] = ()  # what is given for each period. Where a file does not say, it is the first.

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
    through: str = ""
    partial: str = ""  # what to do with part of a stored period: add, replace or skip
    conflicts: str = ""  # and with cells changed since a workbook was made: keep or overwrite
    replace: bool = False  # the file is the whole truth, so what it lacks is cleared
    rename: bool = False  # a group is renamed even if the file leaves out much of it
    reason: str = ""
    note: str = ""
    as_given: bool = False  # it is data from a program, so no blank is filled from above

    @staticmethod
    def parse_mapping(pairs: list[str]) -> dict[str, str]:
        mapping = {}
        for pair in pairs:
            role, equals, header = pair.partition("=")
            if not equals:
                raise UserError(f"--map takes ROLE=COLUMN, such as sku=Article, not “{pair}”.")
            mapping[role.strip().lower()] = header.strip()
        return mapping


class Seen(NamedTuple):
    header: str
    role: str
    samples: list[str]


@dataclass
class Reading:
    """What was understood, as far as the reading got."""

    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    shape: str = ""
    columns: list[Seen] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    offers: list[str] = field(default_factory=list)  # those of the `Choices` that would make a difference here

    def offer(self, choice: str) -> None:
        self.offers.append(choice)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


@dataclass(frozen=True)
class Column:
    """Each distinct text is kept, and later parsed, once."""

    header: str
    texts: np.ndarray
    codes: Ints  # for each row, its place in `texts`
    exact: Bools  # for each text, whether it comes from a number cell
    place: Callable[[int], str]  # of a row's cell in the file

    @property
    def blank(self) -> Bools:
        return np.asarray(self.texts == "")[self.codes]

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose text passes."""
        return np.array([bool(test(text)) for text in self.texts.tolist()], dtype=bool)[self.codes]

    def taken(self, rows: Ints) -> "Column":
        codes, used = pd.factorize(self.codes[rows])
        return Column(
            self.header,
            self.texts[used],
            codes.astype(np.int32),
            self.exact[used],
            lambda row: self.place(int(rows[row])),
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
