import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import bundles
from forecastapp.engine.history.cleaning import Cleaning
from forecastapp.engine.known_ahead.orders import OrderBook
from forecastapp.history.models import SupplyLimit
from forecastapp.history.supply import limit_supply
from forecastapp.reports.accuracy import accuracy
from tests.support import MONTHS, demand, sales_of, steady_sales


def snapshots(ordered):
    """What each series had on order for each month, at the end of the month before."""
    rows = [f"{sku},{MONTHS[t]},{each[t]},{MONTHS[t - 1]}" for sku, each in enumerate(ordered) for t in range(1, 36)]
    return "\n".join(["sku,period,quantity,as_of", *rows])


@pytest.mark.parametrize(("informative", "most"), [(True, 0.6), (False, 1.01)])
def test_orders_lower_error_where_they_tell_and_do_no_harm_elsewhere(company, informative, most):
    random = np.random.default_rng(3)
    sales = random.gamma(16, 12, (15, 36)).round()
    company.load(sales_of(dict(enumerate(sales))))
    company.load(
        snapshots(random.binomial(sales.astype(int), 0.5) if informative else random.poisson(40, sales.shape)), "orders"
    )
    company.backtest(8)
    stages = accuracy(SYSTEM, company.plan).stages
    assert stages["system"].wape <= most * stages["baseline"].wape


def test_a_backtest_sees_no_later_snapshot(abc):
    def reconstructed():
        abc.backtest(2)
        return [
            bundles.read(run.bundle_id, "system")[0, :3].tolist()
            for run in abc.plan.runs.filter(reconstructed=True).order_by("origin")
        ]

    abc.load("sku,period,quantity,as_of\nA,2024-12,80,2024-11\nA,2025-01,500,2024-12-03", "orders")
    assert reconstructed() == [approx([50, 50, 50]), approx([80, 50, 50])]


def test_orders_consume_the_forecast_and_put_a_floor_under_final(abc):
    abc.load("sku,period,quantity\nA,2025-01,40\nB,2025-01,45", "orders")
    abc.run()
    assert abc.stage("system") == approx([50, 45, 20])
    abc.adjust("A", "set", 10, firm=True)
    assert (abc.stage("combined")[0], abc.stage("final")[0]) == approx((10, 40))


def test_tagged_orders_stay_out_of_the_baseline_and_only_pre_season_ones_come_on_top(abc):
    abc.load(steady_sales({"A": 350, "B": 130}, ["2024-11"]))
    rows = ["A,2024-11,300,pre-season", "B,2024-11,100,One off", "A,2025-01,200,preseason", "B,2025-01,100,one-off"]
    abc.load("\n".join(["sku,period,quantity,tag", *rows]), "orders")
    abc.run()
    assert abc.stage("baseline") == approx([50, 30, 20]) and abc.stage("final") == approx([250, 100, 20])


@given(st.floats(0, 1), st.floats(0, 300), st.integers(0, 20), st.floats(0, 100))
def test_an_order_is_never_counted_twice(share, planned_uplift, past_snapshots, pre_season):
    """With the usual share on order, promoted demand included, the forecast does not move."""
    as_of = np.append(np.arange(23 - past_snapshots, 24), 23)
    quantity = np.array([100 * share] * past_snapshots + [(100 + planned_uplift) * share, pre_season])
    book = OrderBook(0 * as_of, as_of + 1, as_of, np.append(0 * as_of[1:], 1), quantity)
    forecast, on_order = book.sharpen(np.array([[100.0 + planned_uplift, 100]]), Cleaning.start(demand([100] * 24), []))
    assert forecast[0] == approx([100 + planned_uplift + pre_season, 100]) and (on_order <= forecast + 1e-9).all()


def test_a_supply_limit_cuts_low_priorities_first_and_leaves_final_and_releases_alone(abc):
    january = abc.period("2025-01")
    limit_supply(SYSTEM, abc.plan, SupplyLimit(**abc.scope("Group"), first_period=january, last_period=january, cap=60))
    assert abc.stage("constrained") == approx([37.5, 22.5, 0]) and abc.stage("constrained", 2) == abc.stage("final")
    released = abc.release()
    before = abc.export(cycle=released)
    limit_supply(SYSTEM, abc.plan, SupplyLimit(**abc.scope("A"), first_period=january, last_period=january, cap=0))
    pd.testing.assert_frame_equal(abc.export(cycle=released), before)
    assert before["constrained"].sum() == approx(before["final"].sum() - 40)


def test_an_order_can_come_before_the_first_sale(abc):
    abc.load("sku\nNew", "products")
    abc.load("sku,period,quantity\nNew,2025-01,7", "orders")
    abc.run()
    assert abc.export().query("sku == 'New'")["final"].tolist()[:2] == [7, 0]
