import pandas as pd
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import cache
from forecastapp.catalog.plans import change_settings
from forecastapp.engine.history.classes import LIFE_CYCLES
from forecastapp.errors import UserError
from forecastapp.forecasting.cycles import scored_releases
from forecastapp.judgment.adjustments import withdraw
from tests.support import MONTHS, steady_sales


def test_a_run_moves_the_open_cycle_and_keeps_its_adjustments(abc):
    abc.adjust("Group", "percent", 10, "2025-01", "2025-02")
    abc.load(steady_sales(months=["2025-01"]))
    abc.run()
    assert [(cycle.title, cycle.is_open) for cycle in abc.plan.cycles.all()] == [("Feb 2025", True)]
    assert [sum(abc.stage("judgment", lag)) for lag in (1, 2)] == approx([110, 100])


def test_a_released_cycle_never_changes(abc):
    abc.load("sku,price\nA,2", "products")
    abc.run()
    adjustment = abc.adjust("Group", "percent", 10, "2025-01", "2025-06")
    cycle = abc.release()
    released = abc.export(cycle=cycle, product=abc.node("Group"))

    abc.load(steady_sales({"A": 500, "D": 7}, [*MONTHS[-6:], "2025-01"]))
    abc.load("sku,product_1,price\nA,Elsewhere,9\nB,Group,", "products")
    change_settings(SYSTEM, abc.plan, policy="equal", horizon=3)
    abc.run()
    withdraw(SYSTEM, abc.plan, adjustment.id)
    abc.backtest(3)
    abc.run()
    cache.forget_all()
    pd.testing.assert_frame_equal(abc.export(cycle=cycle, product=abc.node("Group")), released)
    assert set(abc.export(product=abc.node("Group"))["sku"]) == {"B", "C", "D"}


def test_a_released_cycle_takes_no_adjustment_until_a_revision_is_opened(abc):
    first = abc.release()
    with pytest.raises(UserError, match="no open cycle"):
        abc.adjust("A", "add", 1)
    abc.run()
    abc.adjust("A", "add", 1)
    assert list(scored_releases(abc.plan).values()) == [first]
    revision = abc.release()
    assert (revision.title, abc.plan.cycles.count()) == ("Jan 2025, revision 2", 2)
    assert list(scored_releases(abc.plan).values()) == [revision]


def test_a_revision_made_after_the_sales_were_seen_is_not_scored(abc):
    honest = abc.release()
    abc.load(steady_sales(months=["2025-01"]))
    abc.load(steady_sales(months=["2024-12"]), through="2024-12")
    abc.run()
    assert abc.release().origin == honest.origin
    assert list(scored_releases(abc.plan).values()) == [honest]


def test_a_cycle_that_the_sales_have_overtaken_must_be_run_again(abc):
    abc.load(steady_sales(months=["2025-01"]))
    with pytest.raises(UserError, match="Run it again"):
        abc.release()


def test_a_price_is_the_last_years_value_over_quantity_else_the_list_price(company):
    rows = [f"A,{month},10,{20 if month < '2024' else 30}" for month in MONTHS]
    company.load("\n".join(["sku,period,quantity,value", *rows, "B,2024-12,5,", "C,2024-12,5,"]))
    company.load("sku,price\nA,99\nB,7", "products")
    company.run()
    assert company.stages["price"] == approx([3, 7, float("nan")], nan_ok=True)


def test_a_sku_past_its_end_date_is_at_the_end_of_its_life(abc):
    abc.load("sku,end\nA,2024-11\nB,2025-06-30", "products")
    abc.run()
    assert [LIFE_CYCLES[each] for each in abc.stages["life_cycle"]] == ["end of life", "mature", "mature"]
