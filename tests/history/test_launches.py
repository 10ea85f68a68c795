import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.engine.known_ahead import launches as engine
from forecastapp.errors import UserError
from forecastapp.forecasting.bands import bands
from forecastapp.history.launches import add_launch, sku_for
from forecastapp.history.models import Launch
from tests.support import steady_sales


def launch(company, kind, source, amount, start="2025-01", **fields):
    new = sku_for(SYSTEM, company.plan, "N", "", company.node(source))
    planned = Launch(product_id=new, market_id=company.node("", "market"), source_id=company.node(source), **fields)
    planned.kind, planned.amount, planned.start = kind, amount, company.period(start)
    add_launch(SYSTEM, company.plan, planned)
    company.run()


def system(company, sku, count=3):
    return company.export().query("sku == @sku")["system"].tolist()[:count]


def mean_ahead(histories):
    return np.repeat(histories.mean(axis=1, keepdims=True), 6, axis=1)


@pytest.mark.parametrize(
    ("kind", "source", "amount", "fields", "new", "left"),
    [
        ("pack", "A", 0.4, {"ramp": 2, "units": 2, "pipeline": 7}, [27, 40, 40], [40, 30, 30]),
        ("brand", "A", 0.4, {"start": "2025-02"}, [0, 20, 20], [50] * 3),
        ("driver", "Group", 0.1, {}, [10] * 3, [50] * 3),
        ("estimate", "Group", 90, {"ramp": 3}, [30, 60, 90], [50] * 3),
    ],
)
def test_each_kind_of_launch(abc, kind, source, amount, fields, new, left):
    launch(abc, kind, source, amount, **fields)
    assert (system(abc, "N"), system(abc, "A")) == (approx(new), approx(left))


def test_like_an_earlier_launch(abc):
    abc.load("sku,period,quantity\nE,2024-10,10\nE,2024-11,40\nE,2024-12,30")
    launch(abc, "like", "E", 2)
    assert system(abc, "N") == approx([20, 80, 60])


def test_a_miss_is_flagged_and_statistics_take_over(abc):
    launch(abc, "estimate", "Group", 100, pipeline=500)
    abc.close("2025-01", A=50, B=30, C=20, N=540)
    assert abc.export("flags")[["sku", "flag", "at_stake"]].values.tolist() == [["N", "launch_miss", 60]]
    assert system(abc, "N", 1) == approx([100 * 6 / 7 + 40 / 7])
    abc.load(steady_sales({"A": 50, "B": 30, "C": 20, "N": 40}, [f"2025-0{month}" for month in range(2, 8)]))
    abc.run()
    assert system(abc, "N") == approx([40] * 3)


def test_succession_from_a_products_file_many_to_many(abc):
    file = "sku,replaces,share,end\nA,,,2025-01-31\nB,,,2025-01-31\nX,A;B,60%,\nY,A;B,40%,"
    abc.load(file, "products")
    abc.run()
    assert [system(abc, sku, 2) for sku in "ABXY"] == [approx(each) for each in ([50, 0], [30, 0], [0, 48], [0, 32])]
    abc.close("2025-01", A=50, B=30, C=20)
    abc.close("2025-02", X=48, Y=32, C=20)
    assert [system(abc, sku, 1)[0] for sku in "ABXY"] == approx([0, 0, 48, 32]) and abc.export("flags").empty
    assert "0 new successions" in abc.load(file, "products")


@pytest.mark.parametrize(
    ("rows", "message"),
    [("X,A,70\nY,A,70", "140%"), ("A,B,100\nB,A,100", "replace itself"), ("X,Q,100", "row 2, column “replaces”")],
)
def test_impossible_successions_are_refused(abc, rows, message):
    with pytest.raises(UserError, match=message):
        abc.load("sku,replaces,share\n" + rows, "products")


@given(st.integers(0, 10**6))
def test_any_succession_conserves_the_total(seed):
    """Chains and many to many, before and during the change. The stand-in forecast is linear, so totals can agree."""
    random = np.random.default_rng(seed)
    history = random.uniform(0, 100, (7, 24)) * (random.random((7, 1)) < 0.7)
    old, new = np.nonzero(np.triu(random.random((7, 7)) < 0.4, 1))
    share = random.dirichlet(np.ones(7), 7)[old, new]
    phase_in = random.integers(20, 28, len(old))
    forecast = mean_ahead(history)
    engine.Links(old, new, share, phase_in, phase_in + random.integers(-1, 4, len(old))).apply(
        history, forecast, 12, mean_ahead
    )
    assert forecast.min() > -1e-9
    assert forecast.sum(axis=0) == approx(mean_ahead(history).sum(axis=0))


@given(st.floats(0.01, 1), st.floats(0.1, 10), st.integers(18, 28), st.integers(1, 6))
def test_a_pack_size_split_conserves_the_total(share, units, start, ramp):
    history = np.random.default_rng(start).uniform(0, 100, (4, 24))
    history[2:, :start] = 0
    forecast, in_old_units = mean_ahead(history), np.array([1, 1, 1 / units, 1 / units])
    pack = engine.Launch("pack", np.array([2, 3]), np.array([0, 1]), np.array([0, 1]), share, start, ramp, 0, units)
    pack.apply(history, forecast, 12, mean_ahead)
    assert in_old_units @ forecast == approx(in_old_units @ mean_ahead(history)) and forecast.min() > -1e-9


def test_a_launch_has_an_interval_from_half_its_plan_to_twice_and_widens_its_groups(abc):
    launch(abc, "estimate", "Group", 90)
    assert abc.export().query("sku == 'N'")[["lower", "system", "upper"]].values[0] == approx([45, 90, 180])
    assert bands(abc.cycle.run, [np.arange(4)])[0][:, 0] == approx([145, 280])
