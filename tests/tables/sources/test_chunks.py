"""Reading a large file in blocks changes nothing. TEST_BLOCKS and TEST_SEED make a longer search."""

import io
import os
import random

import pytest

from forecastapp.errors import UserError
from forecastapp.tables.sources import chunks, delimited
from forecastapp.tables.sources.files import open_book
from tests.tables.test_damaged_files import damaged

COUNT, SEED = int(os.environ.get("TEST_BLOCKS", "150")), int(os.environ.get("TEST_SEED", "0"))
FIELDS = [
    "a",
    "b c",
    "12",
    "",
    " ",
    " d ",
    "é",
    '"e"',
    '"f,;g"',
    '"h""i"',
    '""',
    "NA",
    "null",
    '="01"',
    "\\",
    "#",
    "\x1a",
]
ODD_FIELDS = [
    '"', ' "j,k"', ' "l"', '\t"m"', '"n\no"', '"p\r\n"', '"q"r', '"s" ', 't"u', '"v"w"', '"""', '"" "', '" ""x"', "\r",
    "\n", "\ufeff", '\ufeff"y,"', ",", ";;", "\x0c", "\u2028",
]  # fmt: skip


def of_odd_fields(chance):
    width, separator, odd = chance.randint(2, 5), chance.choice(",;\t|"), chance.choice([0, 0.01, 0.05, 0.3])
    rows = [
        separator.join(chance.choice(ODD_FIELDS if chance.random() < odd else FIELDS) for _ in range(width))
        for _ in range(chance.randint(1, 30))
    ]
    end = chance.choice(["\n", "\r\n", "\r"])
    return (end.join(rows) + end * chance.randrange(3)).encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"]))


def outcome(content):
    try:
        return [each.texts[each.cells].tolist() for each in open_book(content, "f").sheets.values()]
    except UserError as error:
        return str(error)


@pytest.mark.parametrize("make", [of_odd_fields, lambda chance: damaged(chance)[0]], ids=["odd fields", "damaged"])
def test_blocks_give_the_same_cells_or_the_same_message(make, monkeypatch):
    for seed in range(SEED * 1_000_000, SEED * 1_000_000 + COUNT):
        chance = random.Random(seed)
        content = make(chance)
        monkeypatch.setattr(delimited, "SAMPLE_CHARACTERS", chance.choice([1, 30, 100]))
        monkeypatch.setattr(chunks, "CHARACTERS_A_BLOCK", max(len(content) // chance.choice([1, 3, 10]), 1))
        monkeypatch.setattr(chunks, "MOST_ARROW_COLUMNS", 0)
        in_turn = outcome(content)
        monkeypatch.setattr(chunks, "MOST_ARROW_COLUMNS", 500)
        assert outcome(content) == in_turn, seed


def test_a_title_and_a_footer_slow_down_only_their_own_blocks(monkeypatch):
    monkeypatch.setattr(chunks, "CHARACTERS_A_BLOCK", 100)
    text = io.StringIO("Sales\n" + 'A,"2025-01",1\n' * 100 + "End\n")
    has_spare_column = [len(chunk.codes) > 3 for chunk in chunks.chunks_in_threads(text, ",", 3)]
    assert has_spare_column[0] and has_spare_column[-1] and not any(has_spare_column[1:-1])
