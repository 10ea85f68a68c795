import numpy as np
import pandas as pd
import pytest

from forecastapp.tables.writers.csv import csv_text
from forecastapp.tables.writers.floats import float_texts

COUNT = 20_000


def with_neighbours(values):
    return np.concatenate([np.nextafter(values, -np.inf), values, np.nextafter(values, np.inf)])


FLOATS = {
    "any size": lambda random: 10 ** random.uniform(-7, 15, COUNT),
    "any bits": lambda random: np.frombuffer(random.bytes(8 * COUNT)),
    "few digits": lambda random: random.integers(0, 10**5, COUNT) / 10.0 ** random.integers(-8, 10, COUNT),
    "single precision": lambda random: random.lognormal(0, 5, COUNT).astype(np.float32).astype(float),
    "halves of the last digit": lambda random: with_neighbours(
        (random.integers(10**11, 10**12, COUNT) + 0.5) / 10.0 ** random.integers(0, 17, COUNT)
    ),
    "near powers of ten": lambda random: with_neighbours(
        np.outer(10.0 ** np.arange(-6, 15), 1 + np.arange(-200, 200) * 1e-13).ravel()
    ),
    "no ordinary number": lambda random: np.array([0.0, np.nan, np.inf, 5e-324, 1.7e308]),
}


@pytest.mark.parametrize("kind", FLOATS)
@pytest.mark.parametrize("is_negated", [False, True])
def test_floats_are_written_as_python_writes_them(kind, is_negated):
    values = FLOATS[kind](np.random.default_rng(0))
    values = -values if is_negated else values
    expected = ["" if value != value else f"{value + 0.0:.12g}" for value in values.tolist()]
    assert float_texts(values).to_pylist() == expected


def test_each_kind_of_column_is_written_with_its_blanks_quotes_and_guards():
    frame = pd.DataFrame(
        {
            "a,b": ['5" nail', "=1+1", None],
            "kind": pd.Categorical(["é;", None, "two\nlines"]),
            "count": pd.array([-1, None, 3], dtype="Int64"),
            "share": pd.array([None, -0.0, 0.25], dtype="Float64"),
            "locked": [True, False, True],
        }
    )
    assert "".join(csv_text([frame])) == (
        '"a,b",kind,count,share,locked\n"5"" nail","é;",-1,,true\n\'=1+1,,,0,false\n,"two\nlines",3,0.25,true\n'
    )


def test_frames_are_written_in_order_under_one_header():
    frames = (pd.DataFrame({"number": [number] * (number % 3)}) for number in range(50))
    expected = "".join(f"{number}\n" * (number % 3) for number in range(50))
    assert "".join(csv_text(frames)) == "number\n" + expected
