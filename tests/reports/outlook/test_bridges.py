"""Each bridge adds up, and each change lands in its own bar."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecastapp.accounts.models import SYSTEM
from forecastapp.engine.core.units import Unit
from forecastapp.engine.scoring.bridge import volume_mix_price
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.changes import changes_since_release
from forecastapp.reports.outlook import behind, bridges
from forecastapp.reports.outlook.year import Question, outlook_of
from tests.reports.outlook.test_year import set_price, summary
from tests.support import MONTHS, two_hierarchies

SERIES = st.tuples(*[st.sampled_from([-3.0, 0.0, 1.0, 7.5, 400.0])] * 4)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(SERIES, min_size=1, max_size=6))
def test_volume_mix_and_price_follow_their_definitions(series):
    q0, p0, q1, p1 = np.array(series).T
    volume, mix, price = (each.sum() for each in volume_mix_price(q0 * p0, q0, q1 * p1, q1))
    assert volume + mix + price == pytest.approx(q1 @ p1 - q0 @ p0, abs=1e-6)
    if q0.sum() > 0:
        assert volume == pytest.approx((q1.sum() - q0.sum()) * (q0 @ p0) / q0.sum(), abs=1e-6)
        assert price == pytest.approx(sum(c * (d - b) for a, b, c, d in series if a > 0 and c > 0), abs=1e-6)


def test_each_kind_of_change_has_its_own_bar(shop):
    shop.release()
    shop.load("sku,period,quantity,value\nA,2024-04,100,1000\nB,2024-04,50,1000")
    shop.load("sku,name,start,end,uplift\nA,Fair,2024-08-01,2024-08-31,30", "events")
    shop.run()
    shop.load("sku,period,quantity,value\nA,2024-01,100,1070")
    shop.adjust("B", "add", 10, "2024-09")
    set_price(shop, "B", "2024-12", 21)
    in_2024 = shop.export().astype({"period": str}).query("period < '2025' and sku == 'A'")
    net_uplift = (in_2024["system"] - in_2024["baseline"]).sum()  # after the dip that follows it
    assert 0 < net_uplift <= 30
    expected = {"actuals": 70, "statistics": 0, "events": 10 * net_uplift, "adjustments": 200, "prices": 50}
    assert summary(shop)["since_release"] == pytest.approx(expected | {"horizon": 0, "regrouped": 0}, abs=1e-6)


def test_a_sku_that_has_moved_does_not_change_what_was_released(primers):
    primers.release()
    primers.load("sku,product_1\nP2,Varnish", "products")
    primers.run()
    found = summary(primers, product="Primers")
    assert (found["previous_outlook"], found["outlook"]) == pytest.approx((4800, 2400))
    assert found["since_release"]["regrouped"] == pytest.approx(-2400)


def test_periods_that_the_release_did_not_reach_are_a_bar_of_their_own(shop):
    shop.release()
    shop.load("sku,period,quantity,value\nA,2024-04,100,1000\nB,2024-04,50,1000")
    shop.run()
    assert summary(shop, 2025)["since_release"]["horizon"] == pytest.approx(2000)


@pytest.mark.parametrize("seed", range(3))
def test_both_bridges_add_up_over_random_cycles(company, seed):
    random = np.random.default_rng(seed)
    sales = pd.read_csv(io.StringIO(two_hierarchies(seed)))
    sales["value"] *= random.uniform(0.8, 1.2, len(sales))
    company.load(sales[sales["period"] <= MONTHS[27]].to_csv(index=False))
    company.load("sku,cost,litres\nP1,1,5\nP2,4,1\nT1,2,\nT2,,3", "products")
    company.run()
    selections = [("", None), ("Paint", None), ("Tools", "North")]
    for month, coming in zip(MONTHS[28:30], MONTHS[30:], strict=False):
        questions = [
            Question(2024, company.node(product), company.node(market, "market"), unit)
            for product, market in selections
            for unit in (Unit.UNITS, Unit.VALUE, Unit.MARGIN, Unit.LITRES)
        ]
        released = [outlook_of(SYSTEM, company.plan, each).total for each in questions]
        company.release()
        company.load(sales[sales["period"] == month].to_csv(index=False))
        company.load(f"sku,product_1,cost\nP3,{random.choice(['Paint', 'Tools'])},{random.uniform(1, 5)}", "products")
        company.run()
        set_price(company, random.choice(["Paint", "T1"]), random.choice([month, coming]), 5, "percent")
        company.adjust("Tools", "percent", random.uniform(-30, 30), coming, "2024-12")
        for question, then in zip(questions, released, strict=True):
            outlook = outlook_of(SYSTEM, company.plan, question)
            since = bridges.from_release(outlook, bridges.last_release(outlook))
            assert since.start == pytest.approx(then, rel=1e-12)
            for bridge in (since, bridges.from_last_year(outlook)):
                assert bridge.start + sum(bar.amount for bar in bridge.bars) == pytest.approx(outlook.total, rel=1e-12)
                for bar in bridge.bars:
                    shares = behind.by_child(outlook, bar, "product")
                    assert sum(share.amount for share in shares) == pytest.approx(bar.amount, abs=1e-3)


@pytest.mark.parametrize("unit", ["units", "value"])
def test_a_new_sku_is_no_change_of_price(shop, unit):
    shop.release()
    shop.load(
        "product_1,sku,period,quantity,value\nPaint,A,2024-04,100,1000\nPaint,B,2024-04,50,1000\nPaint,C,2024-04,5,50"
    )
    shop.run()
    found = summary(shop, unit=unit)["since_release"]
    assert found["prices"] == pytest.approx(0, abs=1e-6) and found["statistics"] > 0
    assert changes_since_release(shop.stages, Unit(unit)).total.by_prices == pytest.approx(0, abs=1e-6)
    assert "1 series, such as new ones, with 3.2% of the units" in accuracy(SYSTEM, shop.plan).record.unforecast
