"""What the engine notices reaches the plan, its pages and its flags, and a planner can overrule it."""

import re

import numpy as np
import pytest
from pytest import approx

from forecastapp.forecasting import runs
from forecastapp.forecasting.bands import band_of_total, bands
from forecastapp.forecasting.run_inputs import Basis, Inputs
from forecastapp.history.sales import required_sales
from forecastapp.reports.accuracy import accuracy
from tests.support import MONTHS, sales_of, steady_sales

TIME = np.arange(48)
NOISE = np.random.default_rng(0).normal(1, 0.04, (3, 48))


def baseline(company, sku):
    return company.export().query("sku == @sku")["baseline"].to_numpy()


def why(company, client, product):
    client.force_login(company.users["planner"])
    return client.get(company.url("forecast/method/"), {"product": company.node(product)})


def press(company, client, product, button):
    (line,) = (each for each in why(company, client, product).context["noticed"] if each.button == button)
    posted = {"kind": line.correction, "first": line.first, "last": line.last, "reason": button}
    client.post(company.url(f"forecast/history/correct/?product={line.scope[0]}&market={line.scope[1]}"), posted)
    return line.words


def test_a_one_off_is_told_and_can_be_counted_in_full(company, client):
    company.load(sales_of({"A": np.where(TIME == 47, 1000, 100), "B": 100 * NOISE[0]}))
    company.run()
    assert baseline(company, "A") == approx(100, rel=0.1)
    words = press(company, client, "A", "Count it in full")
    assert "It sold 1,000 in Dec 2024, where about 100 is usual" in words
    assert baseline(company, "A").mean() > 150 and not why(company, client, "A").context["noticed"]


def test_a_stop_can_be_called_a_shortage(company, client):
    company.load(sales_of({"A": 200.0 * (TIME < 43), "B": 100 * NOISE[0]}))
    company.run()
    assert baseline(company, "A").max() < 10
    assert "stopped selling since Aug 2024" in press(company, client, "A", "It was out of stock")
    assert baseline(company, "A") == approx(200, rel=0.02)


def test_a_closure_is_announced_forecast_scored_and_can_be_overruled(company, client):
    said = company.load(steady_sales(months=[month for month in MONTHS if not month.endswith("-08")]))
    assert "Nothing was sold in Aug 2024, Aug 2023, Aug 2022" in said and "missing data" not in said
    company.run()
    assert baseline(company, "A")[6:9] == approx([50, 0, 50])
    assert required_sales(company.plan).actuals(company.period("2024-08"), 1, 3).tolist() == [[0], [0], [0]]
    assert "nothing in Aug each year" in press(company, client, "A", "It will sell then")
    assert (baseline(company, "A")[7], baseline(company, "B")[7]) == approx((50, 0))


def test_a_reversal_is_netted_and_listed_but_scored_as_sold(abc, client):
    abc.close("2025-01", A=5050, B=30, C=20)
    abc.close("2025-02", A=-4950, B=30, C=20)
    assert baseline(abc, "A") == approx(50)
    assert accuracy(abc.users["viewer"], abc.plan).stages["final"].wape > 100
    client.force_login(abc.users["planner"])
    listed = client.get(abc.url("forecast/history/")).context["by_rule"]
    assert [(each.sold, each.cleaned) for each in listed] == [(-4950, 50), (5050, 50)]


def test_late_deliveries_count_once_but_a_run_of_the_first_edition_keeps_its_history(abc):
    abc.load("sku,period,quantity,ordered\nA,2024-11,20,50\nA,2024-12,80,50")
    abc.run()
    assert baseline(abc, "A") == approx(50)
    stored = {name: value for name, value in abc.cycle.run.basis.items() if name != "edition"}
    then = Inputs(abc.plan, required_sales(abc.plan), abc.cycle.origin, 18, Basis(**stored))
    assert then.demand.values[0, -2:].tolist() == [50, 80]


def test_a_years_interval_is_narrower_than_the_sum_of_its_months(paints, client):
    run = paints.cycle.run
    for rows in (np.arange(1), np.arange(18)):
        (lower, upper), total = bands(run, [rows])[0][:, :12].sum(axis=1), paints.stages["system"][rows, :12].sum()
        least, most = band_of_total(run, rows, slice(12))
        assert lower < least < total < most < upper
    told = re.search(r"will total ([\d,]+) to", why(paints, client, "").content.decode())[1]
    assert int(told.replace(",", "")) == round(least)
    assert set(runs.lessons_of(run)) >= {"working_days", "slow_share"}


def test_a_shift_that_the_forecast_has_followed_stands_below_trouble_that_it_has_not(company):
    sales = {"stepped": np.where(TIME < 38, 1000, 3000) * NOISE[0], "spike": np.where(TIME == 46, 900, 100) * NOISE[1]}
    company.load(sales_of(sales))
    company.run()
    flags = company.export("flags")
    assert flags["sku"].iloc[0] == "spike"
    assert re.fullmatch(
        r"Since Mar 2024 .* The forecast has followed\.", flags.query("flag == 'level_shift'")["detail"].item()
    )


@pytest.mark.parametrize(("months", "due"), [((4, 28), "May 2025"), ((5, 23, 41), "Dec 2025"), ((4, 17, 40), None)])
def test_a_large_order_with_a_rhythm_is_flagged_when_it_is_due(company, months, due):
    company.load(sales_of({"A": 200 * NOISE[0] + 1200 * np.isin(TIME, months), "B": np.where(TIME == 47, 900, 100)}))
    company.run()
    found = company.export("flags").query("flag == 'order_due'")["detail"]
    assert [re.search(r"due in (\w+ \d+)", each)[1] for each in found] == ([due] if due else [])


def test_applying_the_strategies_leaves_a_seasonal_sku_its_season(company):
    company.load(sales_of({"big": 5000 * NOISE[0], "gift": np.where(TIME % 12 > 9, 60, 2) * NOISE[1]}))
    company.configure(apply_strategies=True)
    company.run()
    assert baseline(company, "gift")[[5, 11]] == approx([2, 60], rel=0.2)
