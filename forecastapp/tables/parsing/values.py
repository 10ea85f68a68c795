"""Reading a table's columns as texts and leaves."""

import re

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.tables.table import Table
from forecastapp.tables.text import LONGEST_TEXT, Leaf, code_key, unguarded

YES = {"yes", "y", "true", "1", "1.0", "x", "ja", "j", "oui", "si", "sí", "sim", "kyllä", "waar", "wahr", "vrai"}
SHORTENED = re.compile(r"^[1-9](?:[.,]\d+)?[eE]\+\d\d$", re.M)
NO = {"no", "n", "false", "0", "0.0", "nee", "nein", "non", "não", "nej", "nei", "ei", "onwaar", "falsch", "faux"}


def yes_or_no(table: Table, role: str) -> list[bool | None]:
    """A blank cell is None."""
    column = table.columns[role]
    keys = [code_key(text) for text in column.texts]
    table.check(role, np.array([key not in YES | NO | {""} for key in keys])[column.codes], "{} is neither yes nor no.")
    return [keys[code] in YES if keys[code] else None for code in column.codes]


def texts(table: Table, role: str, required: bool = False, longest: int = LONGEST_TEXT) -> tuple[Ints, list[str]]:
    """For each row, its place among the distinct texts. Case makes no difference; the first spelling is kept."""
    if role not in table:
        return np.zeros(len(table), dtype=int), [""]
    places, distinct = _spellings(table, role, required, longest)
    return places[table.columns[role].codes], distinct


def _spellings(table: Table, role: str, required: bool = False, longest: int = LONGEST_TEXT) -> tuple[Ints, list[str]]:
    """As `texts`, but with a place for each of the column's texts rather than for each row."""
    column = table.columns[role]
    if required:
        table.check(role, column.blank, "it is empty. Fill it in, or remove the row.")
    too_long = np.array([len(text) > longest for text in column.texts])
    table.check(role, column.by_row(too_long), f"{{}}… is too long. Keep it to {longest} characters.")
    if role == "sku" and SHORTENED.search("\n".join(column.texts.tolist())):
        table.check(
            role,
            column.where(SHORTENED.fullmatch),
            "{} is a barcode that Excel has shortened, so its last digits are lost and different products look alike. "
            "Export the file again and import it without saving it in Excel, or format that column as text first.",
        )
    plain = [unguarded(text) for text in column.texts]
    places, _ = pd.factorize(pd.Series([code_key(text) for text in plain]))
    return places, [plain[first] for first in np.unique(places, return_index=True)[1]]


def leaves(table: Table, dimension: str, order: Ints | None = None) -> tuple[Ints, list[Leaf]]:
    """Each row's SKU or market. Where rows differ on its name or groups, the last in `order` counts."""
    levels = table.levels(dimension)
    role = "sku" if dimension == "product" else "market"
    if role not in table and levels:
        role = levels.pop()
    places, codes = texts(table, role, required=True)
    names = ["name"] if "name" in table and (dimension == "product" or "sku" not in table) else []

    def last_given(roles: list[str]) -> list[tuple[str, ...]]:
        if not roles:
            return [()] * len(codes)
        rows = _last_rows(places, len(codes), order, ~table.columns[roles[0]].blank)
        columns = []
        for each in roles:
            at, known = _spellings(table, each)
            columns.append(np.where(rows < 0, "", np.array(known, dtype=object)[at[table.columns[each].codes[rows]]]))
        return [tuple(filter(None, own)) for own in zip(*columns, strict=True)]

    return places, [
        Leaf(code, "".join(name), groups)
        for code, name, groups in zip(codes, last_given(names), last_given(levels), strict=True)
    ]


def _last_rows(places: Ints, count: int, order: Ints | None, among: Bools) -> Ints:
    """For each place, the last of its rows `among` these: by `order`, and then as in the file. -1 if it has none."""
    if order is not None:
        earliest = order.min()
        latest = np.full(count, earliest)
        np.maximum.at(latest, places, order if among.all() else np.where(among, order, earliest))
        among = among & (order == latest[places])
    rows, last = np.flatnonzero(among), np.full(count, -1)
    np.maximum.at(last, places[rows], rows)
    return last
