"""Generated adjusters with known habits, through the code that scores and weighs real ones."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.adjusters import judged, simulate
from forecastapp.engine.judgment.combining import DEFAULT_MATRIX, cell_weights
from forecastapp.judgment.weights import Source, TrackRecord, Weigher

MATRIX = cell_weights("matrix", DEFAULT_MATRIX)


def learned_weights(cells):
    weights = pd.Series(np.nan, cells.index)
    for origin, made in cells.groupby("origin"):
        weigher = Weigher(MATRIX, TrackRecord(cells, origin))
        weights[made.index] = [
            weigher.weights(row.after > row.before, Source(row.author, row.reason))[row.cell]
            for row in made.itertuples()
        ]
    return weights


@pytest.mark.parametrize("authors", [["expert"], ["optimist", "guesser"], ["expert", "optimist", "overreacting"]])
def test_learned_weights_beat_half_and_half_and_the_matrix(authors):
    errors = np.zeros(3)
    for seed in range(4):
        cells = simulate(seed, authors)
        change, needed = cells["after"] - cells["before"], cells["actual"] - cells["before"]
        errors += [
            (needed - each * change).abs().sum() for each in (learned_weights(cells), 0.5, MATRIX[cells["cell"]])
        ]
    assert errors[0] < errors[1:].min()


@pytest.mark.parametrize("seed", range(3))
def test_later_sales_never_change_an_earlier_weight(seed):
    cells = simulate(seed, ["expert", "guesser"], cycles=10)
    changed = cells.assign(actual=np.where(cells["period"] > 6, 3 * cells["actual"], cells["actual"]))
    same = learned_weights(cells) == learned_weights(changed)
    assert same[cells["origin"] <= 6].all() and not same[cells["origin"] > 6].all()


def test_with_no_record_the_weights_are_the_matrix():
    weigher = Weigher(MATRIX, TrackRecord(simulate(0, ["expert"]), 0))
    assert weigher.weights(True, Source("expert", "other")).tolist() == MATRIX.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_the_audit_finds_what_was_planted(seed):
    found = {author: judged(simulate(seed, [author])) for author in ("optimist", "pessimist", "expert", "tinkerer")}
    assert (found["optimist"][1].bias, found["pessimist"][1].bias) == ("optimistic", "pessimistic")
    assert (found["expert"][0], found["optimist"][0]) == ("helps", "hurts")
    assert [name for name, (_, each) in found.items() if each.tinkers] == ["tinkerer"]


@pytest.mark.parametrize("author", ["expert", "guesser"])
def test_an_unbiased_adjuster_is_seldom_called_biased(author):
    assert sum(bool(judged(simulate(seed, [author], 12, 3))[1].bias) for seed in range(200)) <= 11


def test_nobody_is_blamed_for_a_bias_that_they_inherited():
    runs = [simulate(seed, ["tinkerer"]) for seed in range(10)]
    assert not any(judged(cells.assign(actual=0.8 * cells["actual"]))[1].bias for cells in runs)


def test_nobody_is_judged_on_five_decisions():
    verdict, found = judged(simulate(0, ["optimist"], cycles=5, each=1))
    assert (verdict, found.bias) == ("too early to tell", "")
