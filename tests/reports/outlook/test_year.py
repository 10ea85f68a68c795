"""The outlook, on a shop that sells 2,000 a month and is a quarter into 2024."""

from datetime import date

import numpy as np
import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import inputs
from forecastapp.engine.core.units import Unit
from forecastapp.errors import UserError
from forecastapp.finance.models import PriceLine
from forecastapp.reports.outlook.summary import outlook_summary
from forecastapp.reports.outlook.year import Question, outlook_of
from forecastapp.workflows.release import take_back
from tests.support import Company, sales_of, shop_sales


def summary(company, year=None, product="", unit=None, market=None):
    question = Question(year, company.node(product), company.node(market, "market"), unit and Unit(unit))
    return outlook_summary(outlook_of(SYSTEM, company.plan, question))


def set_price(company, product, month, amount, kind="price"):
    line = PriceLine(**company.scope(product), start=date.fromisoformat(f"{month}-01"), kind=kind, amount=amount)
    return inputs.enter(SYSTEM, company.plan, line, "A price")


def test_the_outlook_is_sales_so_far_plus_the_forecast(shop):
    found = summary(shop)
    expected = {"year": 2024, "last_year": 24000, "actual": 6000, "forecast": 18000, "outlook": 24000}
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert found["sentence"] == "The outlook for 2024 is 24,000 in value, level with 2023."


def test_the_bridge_from_last_year_is_the_worked_example(shop):
    set_price(shop, "A", "2024-07", 12)
    shop.adjust("B", "add", 60, "2024-07", "2024-12")
    assert summary(shop)["bridge"] == pytest.approx({"volume": 800, "mix": 400, "price": 1200})


def test_a_release_keeps_its_prices(shop):
    shop.release()
    set_price(shop, "A", "2024-07", 12)
    assert summary(shop)["outlook"] == pytest.approx(24000)
    assert "entered since this cycle was released" in summary(shop)["warnings"][0]
    shop.run()
    found = summary(shop)
    assert (found["previous_outlook"], found["outlook"]) == pytest.approx((24000, 25200))
    assert found["since_release"]["prices"] == pytest.approx(1200)


def test_past_value_is_what_was_invoiced_and_not_units_times_the_mean_price(shop):
    shop.load("sku,period,quantity,value\nA,2024-02,100,700")
    shop.run()
    assert summary(shop)["actual"] == 5700
    assert summary(shop, unit="margin")["actual"] == 3 * 650 - 300


def test_a_credit_note_without_units_counts(shop):
    shop.load("sku,period,quantity,value\nA,2024-02,0,-250")
    assert summary(shop)["actual"] == 6000 - 1000 - 250


def test_sales_that_came_after_the_run_replace_its_forecast(shop):
    shop.load("product_1,sku,period,quantity,value\nPaint,A,2024-04,130,1300\nPaint,C,2024-04,5,50")
    found = summary(shop)
    assert (found["actual"], found["forecast"]) == pytest.approx((7350, 16000))
    assert "1 series has sales but no forecast yet" in found["warnings"][0]


def test_a_year_beyond_the_horizon_has_no_outlook_but_its_part_is_compared_like_with_like(shop):
    found = summary(shop, 2025)
    assert np.isnan([found["outlook"], found["gap"], found["bridge"]["volume"]]).all()
    assert (found["part"]["to"], found["part"]["outlook"]) == ("2025-09", pytest.approx(18000))
    assert "level with the same part of the outlook for 2024" in found["sentence"]
    assert "leaves out Oct 2025 – Dec 2025" in found["warnings"][0]


def test_a_month_with_no_sales_at_all_is_named_and_not_counted_as_zero(company):
    company.load("\n".join(row for row in shop_sales().splitlines() if "2024-02" not in row))
    company.run()
    found = summary(company)
    assert np.isnan(found["outlook"]) and "level with the same part of 2023" in found["sentence"]
    assert "no sales for Feb 2024" in found["warnings"][0]


def test_the_first_year_has_no_last_year(shop):
    found = summary(shop, 2021)
    assert np.isnan(found["last_year"]) and found["sentence"] == "Sales in 2021 came to 24,000 in value."


def test_a_year_that_the_plan_does_not_reach_is_refused(shop):
    with pytest.raises(UserError, match="Choose from 2021 to 2025"):
        summary(shop, 1999)


def test_a_series_without_a_cost_is_named_and_left_out_of_the_margin(company):
    company.load(shop_sales())
    company.load("sku,cost\nA,6", "products")
    company.run()
    found = summary(company, unit="margin")
    assert found["outlook"] == pytest.approx(12 * 400)
    assert "1 series (B), with 33.3% of the units" in found["warnings"][0]
    assert np.isnan(summary(company, product="B", unit="margin")["outlook"])


def test_a_plan_without_prices_has_its_outlook_in_units(abc):
    assert (summary(abc)["unit"], summary(abc)["outlook"]) == ("units", pytest.approx(1200))
    assert np.isnan(summary(abc, unit="value")["outlook"])


def test_a_fiscal_year_is_named_for_its_end(shop):
    shop.configure(fiscal_year_start=10)
    found = summary(shop)
    assert (found["year"], found["actual"], found["forecast"]) == pytest.approx((2024, 12000, 12000))


def test_a_week_in_two_years_counts_by_its_days(db):
    company = Company(grain="week", horizon=30)
    company.load(sales_of({"A": [70] * 130}, last="2024-06-30", freq="W"))
    company.run()
    found = summary(company)
    assert (found["last_year"], found["outlook"]) == pytest.approx((3650, 3660))


def test_a_cost_sent_after_a_release_moves_neither_its_past_nor_its_forecast_and_says_so(shop):
    shop.release()
    assert "from the next run" in shop.load("sku,cost\nB,18", "products")
    found = summary(shop, unit="margin")
    assert (found["last_year"], found["outlook"]) == pytest.approx((7800, 7800))
    assert "entered since this cycle was released" in found["warnings"][0]
    shop.run()
    found = summary(shop, unit="margin")
    assert (found["since_release"]["prices"], found["since_release"]["actuals"]) == pytest.approx((-1800, 0))


def test_a_release_keeps_the_costs_of_last_year_too(shop):
    set_price(shop, "A", "2023-02", 7, "cost")
    shop.release()
    assert summary(shop, unit="margin")["last_year"] == pytest.approx(7800 - 1100)


def test_no_growth_is_given_where_costs_are_known_for_one_year_only(company, client):
    company.load(shop_sales())
    company.run()
    set_price(company, "A", "2021-01", 6, "cost")
    set_price(company, "B", "2024-01", 15, "cost")
    found = summary(company, unit="margin")
    assert found["sentence"] == "The outlook for 2024 is 7,800 in margin." and np.isnan(found["bridge"]["volume"])
    assert "no growth on 2023 is given" in found["warnings"][1]
    assert "level with 2023" in summary(company, product="A", unit="margin")["sentence"]
    client.force_login(company.users["director"])
    overview, cycle, forecast = (
        client.get(company.url(page), {"unit": "margin", "product": company.node("Paint")}).context
        for page in ("", "cycle/", "forecast/")
    )
    assert np.isnan([overview["year"].percent, cycle["check"].growth]).all()
    assert ["%" in row.cells for row in forecast["grid"].children] == [True, False]


def test_a_sku_that_has_ended_has_no_range_left(shop):
    shop.load("sku,end\nB,2024-03-31", "products")
    shop.run()
    assert summary(shop, product="B")["interval"] == [3000, 3000]
    low, high = summary(shop)["interval"]
    assert 14_000 < low < 15_000 < high < 16_000


def test_a_cycle_that_is_taken_back_has_todays_prices_and_releases_what_it_shows(shop):
    shop.release()
    shop.load("sku,start,price\nB,2024-04,21", "prices")
    take_back(SYSTEM, shop.plan)
    assert summary(shop)["outlook"] == pytest.approx(24450)
    shop.release()
    assert summary(shop)["outlook"] == pytest.approx(24450)


def test_a_new_list_price_counts_at_once_in_the_past_and_ahead_and_says_so(abc):
    abc.load("sku,price\nA,2\nB,2\nC,2", "products")
    abc.run()
    assert "Past figures move" in abc.load("sku,price\nA,3", "products")
    assert summary(abc)["sentence"] == "The outlook for 2025 is 3,000 in value, level with 2024."


def test_no_growth_is_given_where_a_sku_without_a_cost_has_gone(company):
    company.load("\n".join(row for row in shop_sales().splitlines() if not row.startswith("Paint,B,2024")))
    company.load("sku,cost,end\nA,6,\nB,,2023-12-31", "products")
    company.run()
    assert summary(company, unit="margin")["sentence"] == "The outlook for 2024 is 4,800 in margin."
