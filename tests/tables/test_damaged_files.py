"""A damaged file is read or refused, and never crashes the reader. TEST_DAMAGED and TEST_SEED make a longer search."""

import csv
import io
import json
import os
import random

import pytest

from forecastapp.errors import UserError
from forecastapp.exchange.imports import KINDS
from forecastapp.tables.account import Reading
from forecastapp.tables.layout.reading import table_of
from forecastapp.tables.parsing.sales import infer_calendar, read_sales
from forecastapp.tables.sources.files import open_book
from forecastapp.tables.table import Choices
from tests.tables.dressing import Dresser, saved
from tests.tables.layout import test_layouts, test_reports
from tests.tables.meaning import test_roles, test_row_kinds, test_systems

COUNT, SEED = int(os.environ.get("TEST_DAMAGED", "200")), int(os.environ.get("TEST_SEED", "0"))
EXAMPLES = [
    *test_layouts.SAME_DATA.values(),
    *test_reports.SAME_SALES.values(),
    *test_roles.SAME_SALES.values(),
    *test_row_kinds.ONLY_THE_SALES.values(),
    test_row_kinds.MIXED,
    *(path.read_text("utf-8") for path in test_systems.SAMPLES),
]
CELLS = [
    "", "", "", "0", "-1", "1.234", "1,5", "1e308", "9" * 30, "²", "٣", "Total", "All", "Average", "Budget", "Actual",
    "Jan", "2024", "FY24", "2024-02", "2024-W05", "TW05b 2024", "2024-Q1", "45292", "1900-01-01", "2199-12-31",
    "Status", "UoM", "CS", "Cancelled", "Qty", "Item", "Date", "Year", "Week Ending", "#REF!", "-", "n/a", "(", "\x01",
    "=1+1", "{}", "x" * 300,
]  # fmt: skip
BYTES = [
    b"",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"<",
    b"</tr>",
    b"<table>",
    b"<td rowspan=9>",
    b"&#0;",
    b"<![",
    b",",
    b";",
]


def damaged(chance):
    if chance.random() < 0.35:
        rows = [list(row) for row in Dresser(chance.random()).dressed().rows[: chance.choice([6, 15, 40])]]
    else:
        text = chance.choice(EXAMPLES)
        rows = list(csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.count)))
    for _ in range(chance.choice([0, 1, 2, 4, 9])):
        at, column = chance.choice([0, chance.randrange(len(rows))]), chance.randrange(max(map(len, rows)) or 1)
        cell, change = chance.choice(CELLS), chance.randrange(8)
        if change < 3:
            rows[at][column : column + 1] = [cell]
        elif change == 3:
            rows[at : at + 1] = chance.choice([[], [[], rows[at]], [rows[0], rows[at]], [[cell], rows[at]]]) or [[cell]]
        elif change == 4:
            rows = rows[: at + chance.randint(1, 3)]
        else:
            for row in rows[change == 5 :]:
                row[column : column + 1] = {5: [cell], 6: [], 7: row[column : column + 1] * 2}[change]
    content = bytearray(saved([row or [""] for row in rows], chance)[0])
    for _ in range(chance.choice([0, 0, 0, 1, 5])):
        at = chance.randrange(len(content) + 1)
        content[at : at + chance.randint(0, 3)] = chance.choice([*BYTES, chance.randbytes(2)])
    return bytes(content), [str(cell) for row in rows[:3] for cell in row] or [""]


def check(seed):
    chance = random.Random(seed)
    content, texts = damaged(chance)
    options = {
        "header_row": chance.randint(1, 6), "table": chance.choice(["1", "2", "all"]), "signs": "turn",
        "totals": chance.choice(["skip", "keep", "only"]), "weeks": chance.choice(["start", "end", "day"]),
        "grain": chance.choice(["week", "month", "quarter"]), "as_given": True,
        "mapping": {chance.choice(["sku", "period", "quantity", "market", "year", "value"]): chance.choice(texts)},
        **{name: {chance.choice(texts): [chance.choice(texts)]} for name in ("keep", "returns", "drop")},
    }  # fmt: skip
    choices = Choices(**{name: value for name, value in options.items() if chance.random() < 0.06})
    layout, reading, problem = KINDS[chance.choice(["sales"] * 20 + list(KINDS))].layout, Reading(), ""
    try:
        table = table_of(open_book(content, "f"), layout, choices, reading)
        if layout.is_sales:
            read_sales(table, infer_calendar(table))
            size = sum(abs(step.change) for step in reading.steps)
            assert reading.total + sum(step.change for step in reading.steps) == pytest.approx(
                reading.went_in, abs=1e-6 + 1e-9 * size
            )
    except UserError as error:
        problem = str(error)
    json.dumps(reading.stored(problem), allow_nan=False)


def test_damaged_files_are_read_or_refused():
    for number in range(COUNT):
        check(SEED * 1_000_000 + number)
