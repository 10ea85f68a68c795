"""Reading a driver's column as numbers, with 1 for yes and 0 for no."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.errors import Ambiguous
from forecastapp.figures import counted
from forecastapp.tables.meaning.header_words import FLAGS
from forecastapp.tables.parsing.numbers import NOTHING, ZERO, not_numbers, numbers
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.table import Column, Table
from forecastapp.tables.text import code_key, words

TEXTS_TRIED = 1000
ANSWERS = dict.fromkeys(YES, 1.0) | dict.fromkeys(NO | ZERO, 0.0) | dict.fromkeys(NOTHING, np.nan)


class Cells(NamedTuple):
    values: Floats  # for each row; NaN where it says nothing
    blank: Bools | None = None  # of a yes/no column: the rows that are left empty, which can mean no
    is_price: bool = False


def cells_of(table: Table, is_price: Callable[[str], bool]) -> dict[str, Cells]:
    """By role. A column whose decimal mark is in doubt is read last, when the others can settle it."""
    found, roles = {}, table.levels("driver")
    for role in roles:
        try:
            found[role] = _read(table, role, is_price)
        except Ambiguous:
            continue
    found = {role: found.get(role) or _read(table, role, is_price) for role in roles}
    for role in roles:
        table.parsed.pop(role, None)
    return found


def _read(table: Table, role: str, is_price: Callable[[str], bool]) -> Cells:
    column = table.columns[role]
    answers = _answers(column)
    # A price can be 0 or 1 throughout, in a short file. “Price promotion” is no price.
    could_be_price = is_price(column.header) and not FLAGS.search(words(column.header))
    if answers is not None and (not could_be_price or not_numbers(column).any()):
        return Cells(answers[column.codes], column.blank)
    _refuse_text(table, role)
    # The table keeps what it has parsed, so it is given the smaller copy.
    values = table.parsed[role] = numbers(table, role, percent=True).astype(np.float32, copy=False)
    if not is_price(column.header):
        return Cells(values)
    table.check(role, values < 0, "{} is a negative price. Correct it, or leave it blank.")
    if (zero := values == 0).any():
        table.reading.note(f"“{column.header}” is zero in {counted(int(zero.sum()), 'row')}, which is read as missing.")
        values = np.where(zero, np.float32(np.nan), values)
    return Cells(values, is_price=True)


def _answers(column: Column) -> Floats | None:
    """For each of its texts, if they all say yes, no or nothing."""
    for texts in (column.texts[:TEXTS_TRIED], column.texts):
        keys = [code_key(text) for text in texts.tolist()]
        if not ANSWERS.keys() >= set(keys):
            return None
    return np.array([ANSWERS[key] for key in keys], dtype=np.float32)


def _refuse_text(table: Table, role: str) -> None:
    column = table.columns[role]
    if not (bad := not_numbers(column)).any():
        return
    remedy = "leave it blank, or leave the column out (--ignore COLUMN)."
    unknown = bad.copy()
    unknown[bad] = [code_key(text) not in ANSWERS for text in column.texts[bad].tolist()]
    if (bad & ~unknown)[column.codes].sum() > (~bad & (column.texts != ""))[column.codes].sum():
        odd = column.where(lambda text: code_key(text) not in ANSWERS)
        table.refuse(role, odd, f"{{}} is neither yes nor no, as the rest of this driver is. Correct it, {remedy}")
    table.refuse(role, bad[column.codes], f"{{}} is not a number. Write it like 2.99, {remedy}")
