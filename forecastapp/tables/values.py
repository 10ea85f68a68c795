"""Reading a table's columns as numbers, periods and leaves."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from forecastapp.engine.arrays import Floats, Ints
from forecastapp.engine.periods import EXAMPLE_LABEL, Calendar, read_label
from forecastapp.errors import UserError
from forecastapp.tables.reading import Table
from forecastapp.tables.text import LONGEST_TEXT, Leaf, code_key, unguarded

LARGEST_NUMBER = 1e15
MOST_YEARS = 50
YES = {"yes", "y", "true", "1", "1.0", "x", "ja", "j", "oui", "si", "sí", "sim", "kyllä"}
NO = {"no", "n", "false", "0", "0.0", "nee", "nein", "non", "não", "nej", "nei", "ei"}
TOTAL_WORDS = {"total", "totals", "subtotal", "grand total", "sum"}


def numbers(table: Table, role: str) -> Floats:
    """A blank cell is NaN."""
    column = table.columns[role]
    parsed = pd.to_numeric(pd.Series(column.texts), errors="coerce").to_numpy(float)
    unreadable = ~(np.abs(parsed) <= LARGEST_NUMBER) & (column.texts != "")
    table.check(
        role,
        unreadable[column.codes],
        "{} is not a number. Write it like 1234.5, with no unit or thousands separator.",
    )
    if table.separator != ",":
        pointed = pd.Series(column.texts).str.contains(".", regex=False).to_numpy(bool)
        if pd.Series(column.texts[pointed]).str.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}").all():
            table.check(role, pointed[column.codes], "the point in {} could mark thousands. Save without them.")
    return parsed[column.codes]


def shares(table: Table, role: str) -> Floats:
    """From 0 to 1. A column with percent signs, or with any number over 1.5, is in percent."""
    column = table.columns[role]
    bare = np.array([text.removesuffix("%").strip() for text in column.texts], dtype=object)
    found = numbers(replace(table, columns={role: replace(column, texts=bare)}), role)
    found = found / (100 if (bare != column.texts).any() or (found > 1.5).any() else 1)
    table.check(role, (found < 0) | (found > 1.5), "{} is not a share. Write it like 85% or 0.85.")
    return found


def yes_or_no(table: Table, role: str) -> list[bool | None]:
    """A blank cell is None."""
    column = table.columns[role]
    keys = [code_key(text) for text in column.texts]
    table.check(role, np.array([key not in YES | NO | {""} for key in keys])[column.codes], "{} is neither yes nor no.")
    return [keys[code] in YES if keys[code] else None for code in column.codes]


def texts(table: Table, role: str, required: bool = False) -> tuple[Ints, list[str]]:
    """For each row, its place among the distinct texts. Case makes no difference; the first spelling is kept."""
    if role not in table:
        return np.zeros(len(table), dtype=int), [""]
    column = table.columns[role]
    if required:
        table.check(role, column.blank, "it is empty. Fill it in, or remove the row.")
    too_long = np.array([len(text) > LONGEST_TEXT for text in column.texts])
    table.check(role, too_long[column.codes], f"{{}}… is too long. Keep it to {LONGEST_TEXT} characters.")
    plain = [unguarded(text) for text in column.texts]
    places, _ = pd.factorize(pd.Series([code_key(text) for text in plain]))
    return places[column.codes], [plain[first] for first in np.unique(places, return_index=True)[1]]


@dataclass(frozen=True)
class Dates:
    """A period column, read but not yet tied to a calendar."""

    table: Table
    role: str
    spans: list[str]  # for each distinct text: day, week, month or quarter
    days: list[date]

    @property
    def likely_grain(self) -> str:
        if named := [span for span in self.spans if span != "day"]:
            return named[0]
        gaps = np.diff(sorted({day.toordinal() for day in self.days}))
        if len(gaps) and (gaps % 7 == 0).all() and gaps.min() < 28:
            return "week"
        return "quarter" if len(gaps) and gaps.min() >= 89 else "month"

    @property
    def likely_week_start(self) -> int:
        weekdays = {day.weekday() for day in self.days}
        return weekdays.pop() if len(weekdays) == 1 else 0

    def first_days(self) -> list[date]:
        """For each row."""
        return [self.days[code] for code in self.table.columns[self.role].codes]

    def last_days(self) -> list[date]:
        ends = [last_day_of(*label) for label in zip(self.spans, self.days, strict=True)]
        return [ends[code] for code in self.table.columns[self.role].codes]

    def are_daily(self, calendar: Calendar) -> bool:
        """Whether the dates are those of the sales themselves, rather than one label for each period."""
        days = {day for span, day in zip(self.spans, self.days, strict=True) if span == "day"}
        return len({calendar.period_of(day) for day in days}) < len(days)

    def periods(self, calendar: Calendar) -> Ints:
        codes = self.table.columns[self.role].codes
        allowed = {"day", calendar.grain} | ({"month"} if calendar.grain == "quarter" else set())
        self.table.check(
            self.role,
            np.array([span not in allowed for span in self.spans])[codes],
            f"{{}} is not a {calendar.grain}, and this plan goes by {calendar.grain}s. "
            f"Write it like {EXAMPLE_LABEL[calendar.grain]}.",
        )
        return np.array([calendar.period_of(day) for day in self.days])[codes]


def last_day_of(span: str, day: date) -> date:
    return day if span == "day" else Calendar(span).last_day(Calendar(span).period_of(day))


def dates(table: Table, role: str) -> Dates:
    column = table.columns[role]
    labels = [read_label(text) for text in column.texts]
    table.check(
        role,
        np.array([label is None for label in labels])[column.codes],
        "{} is not a period. Write a month as 2026-03, a quarter as 2026-Q1, or a week or day as 2026-03-02.",
    )
    return Dates(table, role, [label[0] for label in labels if label], [label[1] for label in labels if label])


def leaves(table: Table, dimension: str, order: Ints | None = None) -> tuple[Ints, list[Leaf]]:
    """Each row's SKU or market. Where rows differ on its name or groups, the last in `order` counts."""
    levels = table.levels(dimension)
    role = "sku" if dimension == "product" else "market"
    if role not in table and levels:
        role = levels.pop()
    places, codes = texts(table, role, required=True)
    if role in table:
        totals = np.array([code_key(code) in TOTAL_WORDS for code in codes])
        table.check(role, totals[places], "{} looks like a total, which would count sales twice. Remove the row.")
    order = np.arange(len(table)) if order is None else np.argsort(order, kind="stable")

    def last_given(roles: list[str]) -> list[tuple[str, ...]]:
        if not roles:
            return [()] * len(codes)
        given = order[~table.columns[roles[0]].blank[order]]
        row = np.full(len(codes), -1)
        row[places[given]] = given
        columns = [texts(table, each) for each in roles]
        return [tuple(text for at, known in columns if r >= 0 and (text := known[at[r]])) for r in row]

    names = last_given(["name"] if dimension == "product" and "name" in table else [])
    return places, [
        Leaf(code, "".join(name), groups) for code, name, groups in zip(codes, names, last_given(levels), strict=True)
    ]


def check_span(table: Table, role: str, periods: Ints, calendar: Calendar) -> None:
    """A mistyped year would otherwise fill memory with empty periods."""
    if np.ptp(periods) >= MOST_YEARS * calendar.season:
        distance = np.abs(periods - np.median(periods))
        table.refuse(
            role,
            distance == distance.max(),
            f"{{}} makes the file span over {MOST_YEARS} years. Check its year.",
        )


def parse_mapping(pairs: list[str]) -> dict[str, str]:
    mapping = {}
    for pair in pairs:
        role, equals, header = pair.partition("=")
        if not equals:
            raise UserError(f"--map takes ROLE=COLUMN, such as sku=Article, not “{pair}”.")
        mapping[role.strip().lower()] = header.strip()
    return mapping
