import numpy as np
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.errors import Conflict
from forecastapp.forecasting.class_overrides import mark
from forecastapp.forecasting.models import Marking
from forecastapp.judgment.adjustments import withdraw
from forecastapp.review import queue as review
from tests.support import sales_of, steady_sales

NOISE = np.random.default_rng(1).normal(0, 5, (6, 48))


def flagged(company):
    return company.export("flags").groupby("sku")["flag"].apply(set).to_dict()


def entries(company, **wanted):
    return review.queue(company.plan, review.Filter(company.node(""), company.node("", "market"), **wanted))


def accept_all(company):
    review.settle(SYSTEM, company.plan, [flag.id for entry in entries(company) for flag in entry.flags])


def planted(seed, swing, deviation, months):
    """1,000 like-sized series. The first 50 have a recent shift, drift or spike of five standard deviations."""
    random, time = np.random.default_rng(seed), np.arange(months)
    sales = 100 * (1 + swing * np.cos(np.pi * (time - random.integers(12, size=(1000, 1))) / 6))
    sales = sales + random.normal(0, deviation, sales.shape)
    for row, size in enumerate(5 * deviation * random.choice([-1, 1], 50)):
        if row % 3 == 0:
            sales[row, -random.integers(2, 7) :] += size
        elif row % 3 == 1:
            length = random.integers(4, 13)
            sales[row, -length:] += size * np.arange(1, length + 1) / length
        else:
            sales[row, -random.integers(1, 4)] += size
    return sales.clip(0).round()


@pytest.mark.parametrize(("seed", "swing", "deviation", "months"), [(0, 0, 10, 48), (1, 0.3, 8, 60), (2, 0, 15, 36)])
def test_planted_trouble_heads_the_queue_and_few_healthy_series_are_in_it(company, seed, swing, deviation, months):
    company.load(sales_of(dict(enumerate(planted(seed, swing, deviation, months)))))
    company.run()
    order = company.export("flags")["sku"].drop_duplicates().astype(int)
    assert (order[:75] < 50).sum() >= 45
    assert (order >= 50).sum() <= 95


def test_each_kind_of_trouble_gets_its_flag_and_ordinary_patterns_none(company):
    time = np.arange(48)
    sales = {
        "shift": 100 + NOISE[0] + 40 * (time >= 44),
        "spike": 100 + NOISE[1] + 200 * (time == 44),
        "stopped": (100 + NOISE[2]) * (time < 44),
        "new": (100 + NOISE[3]) * (time >= 43),
        "peak": 100 + NOISE[4] + 300 * (time % 12 == 11),
        "healthy": 100 + NOISE[5],
        "intermittent": 90.0 * (time % 5 == 2),
        "constant": 100 + 0 * time,
    }
    company.load(sales_of(sales))
    company.run()
    found = flagged(company)
    assert set(found) == {"shift", "spike", "stopped", "new"}
    assert "level_shift" in found["shift"] and "outlier" not in found["shift"]
    assert (found["spike"], found["new"]) == ({"outlier"}, {"new_product"}) and "stopped" in found["stopped"]


def test_the_most_money_comes_first(company):
    spike = 100 + 100.0 * (np.arange(36) == 34)
    company.load(sales_of({"cheap": 3 * spike, "dear": spike}))
    company.load("sku,price\ncheap,1\ndear,10", "products")
    company.run()
    assert company.export("flags")[["sku", "at_stake"]].values.tolist() == [
        ["dear", approx(1000)],
        ["cheap", approx(300)],
    ]


def test_a_settled_flag_stays_settled_until_there_is_new_evidence(company):
    company.load(sales_of({"A": 100 + 200.0 * (np.arange(36) == 34)}))
    company.run()
    stale = [flag.id for flag in entries(company)[0].flags]
    company.run()
    with pytest.raises(Conflict):
        review.settle(SYSTEM, company.plan, stale)
    accept_all(company)
    company.run()
    company.close("2025-01", A=100)
    assert flagged(company) == {} and len(entries(company, state="settled")) == 1
    company.close("2025-02", A=500)
    assert "outlier" in flagged(company)["A"]


def test_a_snoozed_flag_comes_back_and_an_assigned_one_can_be_found(company):
    company.load(sales_of({"A": 100 + 200.0 * (np.arange(36) == 34)}))
    company.run()
    scope, planner = (entries(company)[0].product, entries(company)[0].market), company.users["planner"]
    review.assign(planner, company.plan, [scope], planner.id)
    review.snooze(planner, company.plan, [scope], 1)
    assert (len(entries(company)), len(entries(company, state="snoozed"))) == (0, 1)
    company.close("2025-01", A=100)
    assert (len(entries(company, owner=planner.id)), len(entries(company, owner=0))) == (1, 0)


def test_flags_about_the_forecast_and_the_method(abc):
    abc.choose("A", "naive")
    abc.run()
    abc.close("2025-01", A=100, B=30, C=20)
    assert {"changed", "out_of_line"} <= flagged(abc)["A"]
    abc.load(steady_sales({"D": 80}, ["2024-11", "2024-12", "2025-01"]))
    abc.choose("D", "winters")
    abc.run()
    assert "fell_back" in flagged(abc)["D"]


def test_the_tracking_signal_starts_again_with_a_new_method(company):
    company.load(sales_of({"A": 100 + 10.0 * np.maximum(np.arange(48) - 36, 0)}))
    company.choose("A", "median", parameters={"periods": 24})
    company.plan.method_settings.update(origin=0)
    company.backtest(12)
    company.run()
    assert "tracking" in flagged(company)["A"]
    company.choose("A", "holt")
    company.run()
    assert "tracking" not in flagged(company).get("A", ())


def test_flags_about_adjustments(abc):
    for month in ("2025-01", "2025-02", "2025-03"):
        abc.adjust("Group", "percent", 30, month)
        abc.close(month, A=50, B=30, C=20)
    assert flagged(abc) == {"Group": {"hurting"}}
    adjustment = abc.adjust("A", "add", 20, "2025-05")
    abc.choose("A", "naive")
    abc.close("2025-04", A=70, B=30, C=20)
    assert "counted_twice" in flagged(abc)["A"]
    withdraw(SYSTEM, abc.plan, adjustment.id)
    assert "counted_twice" not in flagged(abc).get("A", ())


def test_strategies_send_attention_to_high_volume_and_priorities(company):
    spike = 1 + 3.0 * (np.arange(36) == 34)
    lumpy = 30.0 * np.isin(np.arange(36), (0, 4, 9, 13, 15, 22, 26, 30, 35))
    company.load(sales_of({"big": 1000 * spike, "small": 60 * spike, "lumpy": lumpy, "ordered": 50 * spike}))
    company.load("sku,made_to_order\nordered,yes", "products")
    company.configure(apply_strategies=True)
    company.run()
    forecast = company.export().groupby("sku", observed=True).first()
    assert set(flagged(company)) == {"big"}
    assert forecast.loc[["lumpy", "ordered"], ["method", "final"]].values.tolist() == [
        ["year_average", 7.5],
        ["made_to_order", 0],
    ]
    mark(SYSTEM, company.plan, Marking(**company.scope("small"), priority=True, life_cycle=1))
    company.run()
    assert set(flagged(company)) == {"big", "small"}
    assert company.export().query("sku == 'small'")["life_cycle"].iloc[0] == "growth"
