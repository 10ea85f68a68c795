"""Known sales come back exactly, however they are dressed. TEST_EXPORTS and TEST_SEED make a longer search."""

import os
import random

import numpy as np
import pytest

from forecastapp.errors import Ambiguous
from tests.tables.dressing import Dresser, saved
from tests.tables.files import read

COUNT, SEED = int(os.environ.get("TEST_EXPORTS", "150")), int(os.environ.get("TEST_SEED", "0"))


def check(seed):
    dressed = Dresser(seed).dressed()
    content, spelling = saved(dressed.rows, random.Random(seed))
    choices = {"grain": "month"}
    # Only these leave a person in doubt too: a second table, and an encoding that a few letters do not show.
    answers = dressed.answers | {"encoding": spelling[-1]}
    while True:
        try:
            file, reading = read(content, **choices)
            break
        except Ambiguous as question:
            assert question.option in answers, (seed, dressed.traits, spelling, str(question))
            choices[question.option] = answers.pop(question.option)
    found = {
        (
            file.skus[file.series_sku[row]].code,
            file.markets[file.series_market[row]].code,
            file.calendar.label(file.first + column),
        ): file.quantity[row, column]
        for row, column in zip(*np.nonzero(~np.isnan(file.quantity)), strict=True)
    }
    assert found == dressed.sales, (seed, dressed.traits, spelling)
    assert reading.total + sum(step.change for step in reading.steps) == pytest.approx(sum(dressed.sales.values()))
    if reading.shape != "SKUs across":
        unexplained = [
            each.header
            for each in reading.columns
            if not (each.role or each.header in reading.unused | reading.filters)
        ]
        assert unexplained == (["column A"] if "headings" in dressed.traits else []), seed
    assert reading.stored("")["view"]["rows"]


@pytest.mark.parametrize("part", range(3))
def test_dressed_sales_are_read_exactly_and_reconcile(part):
    for number in range(part, COUNT, 3):
        check(SEED * 1_000_000 + number)
