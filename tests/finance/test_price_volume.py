"""The change in volume that is offered with a price. shelf.py has the true effects."""

import pytest
from pytest import approx

from forecastapp.errors import NotAllowed
from tests import shelf as truth
from tests.finance.prices import enter, remove, said
from tests.support import final

ALONE = truth.ELASTICITY + truth.AFTER


@pytest.fixture
def priced(shelf):
    shelf.load("product,start,price\nJuice,2024-01,10\nTea,2024-01,10", "prices")
    shelf.configure(policy="as_entered")
    return shelf


def change_in(company, sku):
    return final(company, sku=sku, period="2025-06") / final(company, "system", sku=sku, period="2025-06")


def test_without_a_measured_effect_volume_is_assumed_unchanged(shop):
    outcome = enter(shop, "A", "2024-07", "+10%", with_volume=True)
    assert (outcome.volume, outcome.offer, outcome.adjustment) == ("Volume is assumed unchanged.", "", None)


def test_the_change_is_offered_but_not_saved_unasked(priced):
    assert enter(priced, "A", "2025-02", "+10%").offer and not priced.plan.adjustments.exists()


def test_it_is_saved_once_as_an_adjustment_for_the_price(priced):
    for _ in range(2):
        enter(priced, "A", "2025-02", "+10%", with_volume=True)
    adjustment = priced.plan.adjustments.get()
    assert (adjustment.reason, adjustment.author.username) == ("price", "planner") and "A: +10%" in adjustment.note
    assert change_in(priced, "A") == approx(1.1**ALONE, abs=0.015)


def test_a_whole_group_loses_less_as_its_rivals_rise_too(priced):
    enter(priced, "Juice", "2025-02", "+10%", with_volume=True, by="director")
    assert change_in(priced, "A") == approx(1.1 ** (ALONE + truth.OF_RIVALS), abs=0.015)


def test_a_planner_is_told_that_a_group_takes_a_director(priced):
    with pytest.raises(NotAllowed):
        enter(priced, "Juice", "2025-02", "+10%", with_volume=True)
    outcome = enter(priced, "Juice", "2025-02", "+10%")
    assert outcome.is_change and not outcome.offer and "director role" in outcome.volume


def test_the_offer_says_how_it_is_weighed(priced):
    priced.configure(policy="equal")
    assert "weights let 50% of it count" in enter(priced, "A", "2025-02", "+10%").offer


@pytest.mark.parametrize(("planned", "change"), [(11, "+10%"), (9, "-10%")])
def test_what_the_planned_shelf_prices_hold_is_not_offered_again(priced, planned, change):
    truth.plan(priced, *(truth.cell(priced, "A", planned, period) for period in ("2025-02", "2025-03")))
    outcome = enter(priced, "A", "2025-02", change, with_volume=True)
    assert "hold this change" in outcome.volume and not priced.plan.adjustments.exists()


def test_a_sku_whose_planned_price_holds_the_groups_rise_is_left_alone(priced):
    truth.plan(priced, *(truth.cell(priced, "A", 11, period) for period in ("2025-02", "2025-03")))
    enter(priced, "Juice", "2025-02", "+10%", with_volume=True, by="director")
    assert change_in(priced, "A") == approx(1) and change_in(priced, "B") < 0.95


def test_nothing_is_offered_while_planned_shelf_prices_wait_for_a_run(priced):
    priced.load("sku,period,price\nA,2025-02,11\nA,2025-03,11", "drivers")
    outcome = enter(priced, "A", "2025-02", "+10%")
    assert not outcome.offer and "run the forecast" in outcome.volume


def test_a_change_that_has_begun_is_in_the_sales(priced):
    assert not enter(priced, "A", "2024-11", "+10%").offer


def test_removing_the_line_says_that_its_adjustment_stays(priced):
    enter(priced, "A", "2025-02", "+10%", with_volume=True)
    assert "is for a price, and stays in force" in remove(priced, -1)
    assert "not counted twice" in said(priced, "A", "2025-02", "+10%")
