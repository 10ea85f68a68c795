"""Accuracy and Audit for some dates, at a level, for an attribute, at lead times and against orders."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from django.core.management import CommandError, call_command
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.accounts.tokens import create_token
from forecastapp.catalog.selection import parse_where
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.reports.contributors import contributors
from forecastapp.reports.dates import Dates
from forecastapp.reports.levels import levels
from forecastapp.reports.record import Question
from forecastapp.reports.remarks import remarks
from tests.support import MONTHS, two_hierarchies


def past(company, *rows):
    company.load("\n".join(["sku,period,lag,system,judgment", *rows]), "forecasts")


def scored(company, lag=1, **question):
    return accuracy(SYSTEM, company.plan, Question(lag, **question))


def command(*arguments):
    call_command(*arguments, "--json", stdout=(output := io.StringIO()), stderr=io.StringIO())
    return json.loads(output.getvalue())


@pytest.fixture
def three_months(abc):
    """A sold 50 each month. Judgment missed by 5 in October, 10 in November and 20 in December."""
    past(abc, "A,2024-10,1,40,55", "A,2024-11,1,40,60", "A,2024-12,1,40,70")
    return abc


@pytest.mark.parametrize(
    ("options", "missed", "months"),
    [
        ([], 35, 3),
        (["--from", "2024-11"], 30, 2),
        (["--to", "2024-11"], 15, 2),
        (["--from=2024-11", "--to=2024-11"], 10, 1),
    ],
)
def test_a_range_includes_both_its_ends(three_months, options, missed, months):
    assert command("accuracy", "acme", *options)["stages"]["judgment"]["wape"] == approx(100 * missed / (50 * months))
    found = command("audit", "acme", *options)
    assert found["overall"]["error_after"] == found["policies"]["as_entered"] == approx(100 * missed / (50 * months))


def test_the_api_takes_a_range(three_months, client):
    token = {"Authorization": f"Bearer {create_token(three_months.users['viewer'], 'test')}"}
    query = {"from": "2024-11", "to": "2024-11", "level": 0}
    found = [client.get(f"/api/v1/plans/acme/{name}", query, headers=token).json() for name in ("accuracy", "audit")]
    assert (found[0]["periods"], found[0]["level"], found[1]["overall"]["count"]) == (["2024-11"], 0, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--from=2024-12", "--to=2024-10"], "Give the earlier date first"),
        (["--from=soon"], "is not a month"),
        (["--level=3"], "There is no level 3"),
        (["--where=colour=red"], "There is no attribute “colour”"),
        (["--at-lead-time"], "No SKU has a lead time"),
        (["--against=orders"], "do not say what was ordered"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused_with_the_remedy(abc, options, message):
    with pytest.raises(CommandError, match=message):
        command("accuracy", "acme", *options)


def test_an_adjustment_is_audited_on_its_periods_within_the_range(abc):
    abc.adjust("A", "percent", 20, "2025-01", "2025-02")
    abc.close("2025-01", A=90, B=30, C=20)
    abc.close("2025-02", A=55, B=30, C=20)
    (outcome,) = audit(SYSTEM, abc.plan, Dates(first=abc.period("2025-02"))).outcomes.itertuples()
    assert (outcome.before, outcome.after, outcome.actual) == approx((50, 60, 55))


def test_misses_cancel_within_a_group_but_not_between_periods(abc):
    past(abc, "A,2024-11,1,60,60", "B,2024-11,1,24,24", "A,2024-12,1,45,45", "B,2024-12,1,30,30")
    assert scored(abc).stages["final"].wape == approx(100 * (10 + 6 + 5) / 160)
    assert scored(abc, level=1).stages["final"].wape == approx(100 * (4 + 5) / 160)


def test_every_level_agrees_with_summing_the_files_by_hand(paints):
    sold = pd.read_csv(io.StringIO(two_hierarchies())).query("period >= '2024-10'")
    sold = sold.assign(judgment=sold["quantity"] + np.random.default_rng(1).integers(-9, 10, len(sold)), lag=1)
    sold["judgment"] = sold["judgment"].clip(lower=0)
    paints.load(sold[["sku", "market", "period", "lag", "judgment"]].to_csv(index=False), "forecasts")

    def by_hand(*columns):
        sums = sold.groupby(["period", *columns])[["judgment", "quantity"]].sum()
        return 100 * (sums["judgment"] - sums["quantity"]).abs().sum() / sums["quantity"].sum()

    expected = {
        "The total": by_hand(),
        "2 product groups": by_hand("product_1"),
        "4 product groups": by_hand("product_1", "product_2"),
        "6 SKUs": by_hand("sku"),
        "2 market groups": by_hand("market_1"),
        "3 markets": by_hand("market"),
        "18 series": by_hand("sku", "market"),
    }
    assert {each.label: each.wape for each in levels(scored(paints).record)} == approx(expected)
    assert [scored(paints, level=level).stages["final"].wape for level in range(4)] == approx([*expected.values()][:4])


@pytest.fixture
def brands(abc):
    abc.load("sku,brand\nA,Own\nB,Own", "products")
    past(abc, "A,2024-12,1,50,60", "B,2024-12,1,30,24", "C,2024-12,1,20,30")
    return abc


def test_a_filter_scores_only_the_skus_with_that_attribute(brands):
    assert scored(brands, where=parse_where(["Brand=own"])).stages["final"].wape == approx(100 * 16 / 80)


def test_grouping_by_an_attribute_keeps_the_skus_that_lack_it(brands):
    parts = contributors(scored(brands).record, "attribute:brand")
    assert {part.label: part.wape for part in parts} == approx({"Own": 20, "": 50})


def test_each_sku_is_scored_at_its_own_lead_time_rounded_up(abc):
    abc.load("sku,lead_time\nA,2.5", "products")
    past(abc, "A,2024-12,1,50,51", "A,2024-12,3,50,70", "B,2024-12,1,30,34", "B,2024-12,3,30,90")
    report = scored(abc, at_lead_time=True)
    assert report.stages["final"].wape == approx(100 * (20 + 4) / 80)
    assert "stands in for 1 series with none" in remarks(report.record)[0]


def test_a_sku_that_was_never_forecast_as_far_as_its_lead_time_is_said_to_be_left_out(abc):
    abc.load("sku,lead_time\nA,3", "products")
    past(abc, "A,2024-12,1,50,51", "B,2024-12,1,30,34", "C,2024-12,1,20,20")
    assert "that far ahead: the sales of 1 series" in remarks(scored(abc, at_lead_time=True).record)[-1]


@pytest.fixture
def short(company):
    """A shipped 50 of 80 ordered in December. B shipped 30, and its orders are not known."""
    rows = [f"A,{month},50,{80 if month == '2024-12' else 50}\nB,{month},30," for month in MONTHS]
    company.load("\n".join(["sku,period,quantity,ordered", *rows]))
    past(company, "A,2024-12,1,50,75", "B,2024-12,1,30,36")
    return company


def test_orders_replace_sales_only_where_they_are_known(short):
    assert scored(short).stages["final"].wape == approx(100 * (25 + 6) / 80)
    assert scored(short, against_orders=True).stages["final"].wape == approx(100 * (5 + 6) / 110)


def test_the_fill_rate_and_the_cells_without_orders_are_stated(short):
    (remark,) = remarks(scored(short, against_orders=True).record)
    assert "fill rate was 62.5%" in remark and "known in 1 of 2 cells" in remark
