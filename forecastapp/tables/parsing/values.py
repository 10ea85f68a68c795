"""Reading a table's columns as texts and leaves."""

import re

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Ints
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
    column = table.columns[role]
    if required:
        table.check(role, column.blank, "it is empty. Fill it in, or remove the row.")
    too_long = np.array([len(text) > longest for text in column.texts])
    table.check(role, too_long[column.codes], f"{{}}… is too long. Keep it to {longest} characters.")
    if role == "sku" and SHORTENED.search("\n".join(column.texts.tolist())):
        table.check(
            role,
            column.where(SHORTENED.fullmatch),
            "{} is a barcode that Excel has shortened, so its last digits are lost and different products look alike. "
            "Export the file again and import it without saving it in Excel, or format that column as text first.",
        )
    plain = [unguarded(text) for text in column.texts]
    places, _ = pd.factorize(pd.Series([code_key(text) for text in plain]))
    return places[column.codes], [plain[first] for first in np.unique(places, return_index=True)[1]]


def leaves(table: Table, dimension: str, order: Ints | None = None) -> tuple[Ints, list[Leaf]]:
    """Each row's SKU or market. Where rows differ on its name or groups, the last in `order` counts."""
    levels = table.levels(dimension)
    role = "sku" if dimension == "product" else "market"
    if role not in table and levels:
        role = levels.pop()
    places, codes = texts(table, role, required=True)
    names = ["name"] if "name" in table and (dimension == "product" or "sku" not in table) else []
    order = np.arange(len(table)) if order is None or not (names or levels) else np.argsort(order, kind="stable")

    def last_given(roles: list[str]) -> list[tuple[str, ...]]:
        if not roles:
            return [()] * len(codes)
        given = order[~table.columns[roles[0]].blank[order]]
        row = np.full(len(codes), -1)
        row[places[given]] = given
        columns = [texts(table, each) for each in roles]
        return [tuple(text for at, known in columns if r >= 0 and (text := known[at[r]])) for r in row]

    return places, [
        Leaf(code, "".join(name), groups)
        for code, name, groups in zip(codes, last_given(names), last_given(levels), strict=True)
    ]
