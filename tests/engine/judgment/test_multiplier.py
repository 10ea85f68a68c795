"""Learning the multiplier from generated records."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.adjusters import simulate
from forecastapp.judgment.multiplier import estimates_in, multiplier_at


def learned(cells, origin=18):
    return multiplier_at(estimates_in(cells), origin, 12)


def selling(share, seed=0):
    """An expert's record, with sales at that share of what would make it unbiased."""
    cells = simulate(seed, ["expert"])
    return cells.assign(actual=share * cells["actual"])


@pytest.mark.parametrize("share", [0.7, 0.85, 1.25])
def test_a_planted_bias_is_found(share):
    assert np.mean([learned(selling(share, seed)) for seed in range(10)]) == approx(share, abs=0.02)


def test_an_unbiased_record_seldom_gets_a_multiplier():
    assert sum(learned(selling(1, seed)) != 1 for seed in range(100)) <= 8


def test_an_unbiased_record_of_slow_movers_seldom_gets_a_multiplier():
    cells = simulate(0, ["expert"], each=30).assign(before=0.1, after=0.15)
    sales = [np.random.default_rng(seed).poisson(0.15, len(cells)).astype(float) for seed in range(40)]
    assert sum(learned(cells.assign(actual=each)) != 1 for each in sales) <= 5


def test_one_huge_series_does_not_decide_it():
    cells = simulate(0, ["expert"], each=20)
    huge = cells.groupby("origin").head(1).assign(before=1e6, after=2e6, actual=1e6, product=2)
    assert learned(pd.concat([cells, huge], ignore_index=True)) == approx(1, abs=0.06)


def test_one_products_bias_is_not_put_on_the_others():
    cells = selling(1).assign(product=lambda cells: cells.index % 4)
    assert learned(cells.assign(actual=np.where(cells["product"] == 0, 3, 1) * cells["actual"])) == 1


def test_one_huge_series_does_not_hide_the_bias_of_the_others():
    cells = selling(0.7).assign(product=lambda cells: cells.index % 20)
    cells.loc[cells["product"] == 0, ["before", "after", "actual"]] = 1e6, 2e6, 2e6
    assert learned(cells) == approx(0.7, abs=0.05)


def test_one_freak_sale_does_not_hide_a_bias():
    cells = selling(0.7)
    cells.loc[3, "actual"] = 1e7
    assert learned(cells) == approx(0.7, abs=0.08)


def test_firm_adjustments_teach_nothing():
    assert learned(selling(0.7).assign(firm=True)) == 1


def test_later_sales_never_change_it():
    cells = selling(0.7)
    changed = cells.assign(actual=np.where(cells["period"] > 9, 2 * cells["actual"], cells["actual"]))
    assert learned(cells, 9) == learned(changed, 9) != learned(changed, 12)


def test_a_bias_is_forgotten_after_two_years():
    assert learned(selling(0.7), 18 + 24) == 1


def test_an_adjustment_that_another_was_put_on_top_of_is_no_bias():
    """100 was raised to 120 and then to 150, and 150 sold."""
    first = simulate(0, ["expert"], each=1).assign(before=100.0, after=120.0, actual=150.0)
    first["adjustment"] += 1
    second = first.assign(before=120.0, after=150.0, adjustment=first["adjustment"] + 100)
    assert (learned(first), learned(pd.concat([first, second], ignore_index=True))) == (1.25, 1)
