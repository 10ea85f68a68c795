"""Random budgets that agree, because every line is a sum of the same hidden cells."""

from itertools import product

import numpy as np
import pytest

from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.budget.sharing import Basis, share
from forecastapp.engine.core.hierarchy import Hierarchy, Tree

PARENTS = {1: 0, 2: 1, 3: 1, 4: 2, 5: 4, 6: 4, 7: 2, 8: 3, 9: 3, 10: 1, 21: 0, 22: 21, 23: 22, 24: 22, 25: 21}
SKUS, MARKETS = (5, 6, 7, 8, 9, 10), (23, 24, 25)
PRODUCT_LEVELS, MARKET_LEVELS = ([1], [2, 3, 10], SKUS), ([21], [22, 25], MARKETS)
EDGES = 1000 + 30 * np.arange(13)


def is_under(node, above):
    return node == above or (node != 0 and is_under(PARENTS[node], above))


def sum_of(scoped, line):
    node, market, months = line
    return sum(
        np.nansum(amounts[months]) for own, where, amounts in scoped if is_under(own, node) and is_under(where, market)
    )


def random_budget(seed):
    random = np.random.default_rng(seed)
    pairs = [pair for pair in product(SKUS, MARKETS) if random.random() < 0.8]
    hidden = [(*pair, random.uniform(10, 100, 12)) for pair in pairs]
    subjects = {
        (node, market, start, length)
        for _ in range(random.integers(1, 4))
        for length, part in [(int(random.choice([1, 3, 12])), random.choice([0.5, 1]))]
        for node, market in product(PRODUCT_LEVELS[random.integers(3)], MARKET_LEVELS[random.integers(3)])
        for start in range(0, 12, length)
        if random.random() < part
    } or {(1, 21, 0, 12)}
    given = [(node, market, slice(start, start + length)) for node, market, start, length in sorted(subjects)]
    sold = random.uniform(10, 100, (len(pairs), 12)) * (random.random((len(pairs), 12)) < random.choice([0.7, 1]))
    return pairs, given, [sum_of(hidden, line) for line in given], sold


def shared(pairs, given, amounts, sold):
    trees = (
        Tree(np.array(nodes), np.array([PARENTS[node] for node in nodes]), np.array(leaves))
        for nodes, leaves in zip((range(1, 11), range(21, 26)), zip(*pairs, strict=True), strict=True)
    )
    days = [(EDGES[months.start], EDGES[months.stop] - 1) for *_, months in given]
    lines = Lines.of([(*line[:2], *own, False, each) for line, own, each in zip(given, days, amounts, strict=True)])
    basis = Basis(EDGES[0], EDGES[-1] - 1, EDGES, np.ones(12), sold, sold > -1, np.arange(len(pairs)))
    found = share(lines, Hierarchy(*trees), basis)
    return found, [(*pair, cells) for pair, cells in zip(pairs, found.cells, strict=True)] + found.loose


@pytest.mark.parametrize("seed", range(60))
def test_lines_that_agree_are_accepted_and_each_totals_to_its_amount(seed):
    pairs, given, amounts, sold = random_budget(seed)
    found, scoped = shared(pairs, given, amounts, sold)
    assert not found.faults.clashes
    assert [sum_of(scoped, line) for line in given] == pytest.approx(amounts, rel=1e-7, abs=1e-7)
    assert np.nanmin(found.cells) >= -1e-6


@pytest.mark.parametrize("seed", range(20))
def test_a_total_below_one_of_its_parts_is_a_clash(seed):
    pairs, given, amounts, sold = random_budget(seed)
    parts = [(line, each) for line, each in zip(given, amounts, strict=True) if line != (1, 21, slice(0, 12))]
    parts = parts or [((pairs[0][0], 21, slice(0, 1)), 10)]
    lines, amounts = zip(*parts, ((1, 21, slice(0, 12)), 0.9 * max(each for _, each in parts)), strict=True)
    assert len(parts) in shared(pairs, lines, amounts, sold)[0].faults.clashing
