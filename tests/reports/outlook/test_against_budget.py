"""The gap, on a shop whose outlook for 2024 is 24,000: 12,000 for each of A and B."""

import numpy as np
import pytest

from tests.reports.outlook.test_year import set_price, summary
from tests.support import shop_sales


def budget(company, *rows, header="product,period,value"):
    company.load("\n".join([header, *rows]), "budget")


def test_the_sentence_gives_the_outlook_growth_gap_and_chance(shop):
    budget(shop, "Paint,2024,26000")
    assert summary(shop)["sentence"] == (
        "The outlook for 2024 is 24,000 in value, level with 2023: 2,000 short of the budget of 26,000, "
        "with a 5% chance of making it."
    )


def test_a_share_of_a_wider_budget_is_marked(shop):
    budget(shop, "Paint,2024,26000")
    found = summary(shop, product="A")
    assert found["gap"] == pytest.approx(-1000) and "shared-out budget of 13,000" in found["sentence"]


def test_what_has_no_budget_is_named_and_does_not_close_the_gap(shop):
    budget(shop, "A,2024,13000")
    found = summary(shop)
    assert np.isnan([found["budget"], found["gap"], found["chance"]]).all()
    assert found["part"]["gap"] == pytest.approx(-1000)
    assert "12,000 of the outlook has no budget (B). It is not in the gap." in found["warnings"]
    assert summary(shop, product="B")["warnings"] == ["B has no budget for 2024."]


def test_a_small_newcomer_counts_toward_the_budget(shop):
    budget(shop, "A,2024,12000", "B,2024,12000")
    shop.load("product_1,sku,period,quantity,value\nPaint,C,2024-03,1,30")
    assert summary(shop)["gap"] == pytest.approx(30)


def test_a_budget_for_one_quarter_is_held_against_that_quarter(shop):
    budget(shop, "Paint,2024-Q1,6500")
    found = summary(shop)
    assert found["part"]["gap"] == pytest.approx(-500) and np.isnan(found["part"]["chance"])


def test_a_year_beyond_the_horizon_is_held_against_the_same_months_of_its_budget(shop):
    budget(shop, "Paint,2025,28000")
    found = summary(shop, 2025)
    assert found["budget"] == pytest.approx(28000) and np.isnan(found["gap"])
    assert (found["part"]["budget"], found["part"]["gap"]) == pytest.approx((21000, -3000))


def test_a_budget_in_units_gives_no_gap_in_value(shop):
    budget(shop, "Paint,2024,2000", header="product,period,quantity")
    assert summary(shop)["warnings"] == ["The budget for 2024 is in units, so there is no gap in value."]
    assert summary(shop, unit="units")["gap"] == pytest.approx(-200)


def test_a_short_history_gives_no_chance_and_says_why(company):
    company.load(shop_sales(15))
    company.run()
    budget(company, "Paint,2022,26000")
    found = summary(company)
    assert np.isnan(found["chance"]) and "too short" in found["warnings"][-1]


def test_a_hole_in_the_budget_is_named_and_not_taken_for_zero(shop):
    budget(shop, "A,2024,12000", *(f"B,2024-{month:02},1050" for month in range(1, 13) if month != 6))
    found = summary(shop)
    assert np.isnan(found["gap"]) and found["part"]["gap"] == pytest.approx(-550)
    assert "1,000 of the outlook has no budget (such as B in Jun 2024). It is not in the gap." in found["warnings"]


def test_a_missing_price_is_not_taken_for_a_shortfall(abc):
    abc.load("sku,price\nA,2", "products")
    abc.run()
    budget(abc, "A,2025,1300", "B,2025,700", "C,2025,500")
    found = summary(abc)
    assert np.isnan(found["gap"]) and found["part"]["gap"] == pytest.approx(-100)
    assert "The gap leaves out 1,200 of the budget." in found["warnings"][-1]


def test_a_groups_budget_gives_no_gap_until_all_its_skus_have_a_price(abc):
    abc.load("sku,price\nA,2\nB,2", "products")
    abc.run()
    budget(abc, "Group,2025,2400")
    for product in ("", "A"):
        found = summary(abc, product=product)
        assert np.isnan(found["gap"]) and found["part"] is None
        assert "also covers series that have no price" in found["warnings"][-1]
    set_price(abc, "C", "2025-01", 2)
    found = summary(abc)
    assert (found["gap"], summary(abc, product="C")["budget"]) == pytest.approx((0, 480), abs=1e-6)
    low, high = found["interval"]
    assert 2200 < low < high < 2600, "C's new price is no leap in its sales"
