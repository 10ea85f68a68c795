"""The draft that reaches the budget. The shop's outlook is 24,000, of which 18,000 is still to be sold."""

from datetime import date, timedelta
from uuid import uuid4

import numpy as np
import pytest
from pytest import approx

from forecastapp.errors import Conflict
from forecastapp.judgment.scenarios.adopting import adopt
from forecastapp.reports.outlook.against_budget import against_budget
from forecastapp.reports.outlook.close_gap import Unreachable, close_gap, save_closing
from forecastapp.reports.outlook.unusual import how_unusual, past_growth
from tests import fiscal
from tests.scenarios import budget, outlook
from tests.support import Company, final, primer_sales


def close(company, **question):
    """Save and adopt the draft, which must leave no gap. It gives the draft's percentage."""
    director, before = company.users["director"], outlook(company, **question)
    rise = close_gap(before).rise
    adopt(director, company.plan, save_closing(director, before, "", "other", "", uuid4()).scenario_id)
    assert against_budget(outlook(company, **question)).gap == approx(0, abs=1e-4)
    return rise


@pytest.mark.parametrize("policy", ["as_entered", "matrix", "learned"])
def test_the_rest_of_the_year_rises_evenly_whatever_the_weights(shop, policy):
    shop.configure(policy=policy)
    budget(shop, "Paint,2024,25800")
    assert close(shop) == approx(10)


def test_locked_cells_stay_and_the_others_rise_the_more(shop):
    shop.adjust("A", "set", 900, "2024-04", "2024-12")
    budget(shop, "Paint,2024,25800")
    assert (close(shop), outlook(shop, "A").total) == approx((20, 12000))


def test_a_single_series_keeps_its_locks_too(shop):
    shop.adjust("A", "set", 100, "2024-06")
    budget(shop, "A,2024,12800")
    assert (close(shop, product="A"), final(shop, sku="A", period="2024-06")) == approx((10, 100))


def test_the_frozen_fence_is_not_crossed(shop):
    shop.configure(fence=3)
    shop.release()
    shop.run()
    budget(shop, "Paint,2024,25800")
    assert (close(shop), final(shop, period="2024-06")) == approx((15, 150))


def test_what_has_no_budget_stays(shop):
    budget(shop, "A,2024-Q4,3300")
    assert (close(shop), outlook(shop, "B").total, outlook(shop, "A").total) == approx((10, 12000, 12300))


def test_a_budget_for_one_market_is_closed_in_that_market(primers):
    budget(primers, "North,2025,3960", columns="market,period,quantity")
    assert len(close_gap(outlook(primers)).draft.lines) == 1
    assert (close(primers), outlook(primers, market="South").total) == approx((10, 3600))


def test_a_series_without_a_price_stays_and_is_named(company):
    company.load(primer_sales())
    company.load("sku,price\nP1,2\nP2,2", "products")
    company.run()
    budget(company, "Primers,2025,10560")
    assert "leaves alone what has no budget or no price" in close_gap(outlook(company)).remarks[0]
    assert (close(company), outlook(company, "V1", "units").total) == approx((10, 2400))


def test_orders_above_the_forecast_take_up_a_part_of_the_rise(shop):
    shop.load("sku,period,as_of,quantity\nA,2024-12,2024-03-31,400", "orders")
    shop.run()
    shop.adjust("A", "percent", -50, "2024-12", firm=True)
    budget(shop, f"Paint,2024,{outlook(shop).total + 1700:.2f}")
    assert close(shop) == approx(10)


def test_a_week_that_two_years_share_stays(db):
    company = Company(grain="week", horizon=40)
    company.load(fiscal.every(7, date(2022, 1, 3), date(2024, 6, 24)))
    company.run()
    budget(company, "A,2024,4000", columns="sku,period,quantity")
    next_year = outlook(company, year=2025).total
    close(company)
    assert outlook(company, year=2025).total == approx(next_year)


def test_a_fiscal_year_of_4_4_5_periods_that_starts_in_february(db):
    company = Company(grain="", calendar="445", year_start=str(fiscal.RETAIL))
    periods = fiscal.periods("445", fiscal.RETAIL, 2022, 4)[:39]
    company.load(fiscal.dated(periods))
    company.run()
    year = outlook(company)
    budget(company, f"A,FY{year.year.number},{year.total + 273:.4f}", columns="sku,period,quantity")
    assert periods[-1][1] + timedelta(39 * 7) == date.fromordinal(year.year.span.end)
    assert close(company) == approx(10, rel=1e-3)


@pytest.mark.parametrize(
    ("line", "first", "message"),
    [
        ("Paint,2025,1", None, "no budget"),
        ("Paint,2024,24000", None, "already reaches"),
        ("Paint,2024-Q1,9000", None, "still to be sold"),
        (
            "Paint,2024,26000",
            lambda shop: shop.adjust("Paint", "percent", 1, "2024-04", "2024-12", lock=True),
            "locked",
        ),
        (
            "Paint,2024,26000",
            lambda shop: shop.adjust("Paint", "percent", -100, "2024-04", "2024-12"),
            "next to nothing",
        ),
        ("Paint,2024,26000", Company.release, "has been released"),
    ],
)
def test_it_says_why_there_is_no_draft(shop, line, first, message):
    budget(shop, line)
    if first:
        first(shop)
    with pytest.raises(Unreachable, match=message):
        close_gap(outlook(shop))


def test_another_draft_than_was_shown_is_not_saved(shop):
    budget(shop, "Paint,2024,25800")
    with pytest.raises(Conflict):
        save_closing(shop.users["planner"], outlook(shop), "", "other", "", uuid4(), rise_seen=9)


def test_a_steady_shop_has_never_grown_as_the_budget_needs(shop):
    budget(shop, "Paint,2024,25800")
    found = how_unusual(against_budget(outlook(shop)))
    assert (found.needed, found.rise, found.growth_needed) == approx((19800, 10, 10))
    assert "in none of 19 past stretches of 9 months" in found.sentences()[2]  # 39 months, less 12, less 8


def test_past_growth_starts_at_the_first_sale_and_skips_missing_periods():
    history = np.array([0, 0, 10, 10, 11, 13, 22, np.nan])
    assert past_growth(history, length=2, season=2) == approx([20, 100 * (35 / 21 - 1)])
