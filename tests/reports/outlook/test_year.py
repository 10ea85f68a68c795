"""The outlook, on a shop that sells 2,000 a month and is a quarter into 2024."""

from datetime import date

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import inputs
from forecastapp.engine.core.units import Unit
from forecastapp.finance.models import PriceLine
from forecastapp.reports.outlook.summary import outlook_summary
from forecastapp.reports.outlook.year import Question, outlook_of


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
