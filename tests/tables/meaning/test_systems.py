"""Each file in `exports/` is generated: the sales of `CLEAN`, laid out as one system exports them."""

import re
from pathlib import Path

import pytest

from forecastapp.tables.meaning.systems import exports
from tests.tables.files import CLEAN, cells, read

SAMPLES = sorted((Path(__file__).parent / "exports").iterdir())


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_standard_export_needs_no_mapping(path):
    # Some systems put the name beside the code, and some sell freight as an item.
    found = {
        f"{code[0]} {key[-7:]}": units
        for key, units in cells(path, grain="month").items()
        if (code := re.search(r"HB-\d+|TR-7", key)) or not re.search("Freight|delivery", key)
    }
    assert found == CLEAN


def test_every_export_that_is_known_has_a_sample():
    notes = {note for path in SAMPLES for note in read(path, grain="month")[1].notes}
    assert {f"Recognised as {each.name}." for each in exports()} <= notes
