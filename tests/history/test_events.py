from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.forecasting.run_inputs import inputs_of_run
from forecastapp.history.events import CALENDARS, add_event, add_holiday, calendar_dates
from forecastapp.history.models import Event, Holiday
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.record import Question
from tests.support import Company, real_data, sales_of

NEXT_WEEK = date(2024, 12, 30)
PROMOTED = np.array([9, 20, 34, 47, 58, 71])


def event(company, product, start, end, **fields):
    return add_event(SYSTEM, company.plan, Event(**company.scope(product), start=start, end=end, **fields))


def weekly(shipped_weeks_before=0, dip=140):
    """80 weeks of 200, with 900 for each promotion and then the dip."""
    company, sales = Company(grain="week"), np.full(80, 200)
    shipped = PROMOTED - shipped_weeks_before
    sales[shipped], sales[shipped + 1], sales[shipped + 2] = 900, dip, dip
    company.load(sales_of({"A": sales}, "2024-12-29", "W"))
    starts = [NEXT_WEEK - timedelta(weeks=int(80 - week)) for week in PROMOTED]
    company.load("\n".join(["sku,start,end", *(f"A,{start},{start + timedelta(6)}" for start in starts)]), "events")
    return company


@pytest.mark.parametrize("uplift", [700, None])
def test_the_worked_example_with_a_planned_or_a_suggested_uplift(db, uplift):
    company = weekly()
    event(company, "A", NEXT_WEEK + timedelta(7), NEXT_WEEK + timedelta(13), uplift=uplift)
    company.run()
    assert company.stages["baseline"][0] == approx([200] * 26)
    assert company.stages["system"][0, :5] == approx([200, 900, 140, 140, 200])
    realised = inputs_of_run(company.plan, company.cycle.run).history.promotions.realised
    assert list(realised.values()) == [approx((700, 200))] * 6


def test_the_lead_and_the_dip_come_from_the_record(db):
    company = weekly(shipped_weeks_before=2, dip=200)
    event(company, "A", NEXT_WEEK + timedelta(14), NEXT_WEEK + timedelta(20), uplift=700)
    company.run()
    dip = 0.3 * 2 / (6 + 2)
    assert company.stages["system"][0, :4] == approx([900, 200 * (1 - dip), 200 * (1 - dip), 200])


def test_events_that_straddle_overlap_and_cannibalise(abc):
    donor = {"donor_id": abc.node("C"), "donor_percent": 20}
    event(abc, "A", date(2025, 1, 29), date(2025, 2, 7), kind="other", uplift=100, **donor)
    event(abc, "Group", date(2025, 2, 1), date(2025, 2, 14), kind="other", uplift_percent=20)
    abc.run()
    assert abc.stages["system"][:, :3] == approx(np.array([[80, 125, 50], [30, 33, 30], [14, 8, 20]]))


def test_a_series_that_is_always_on_promotion_still_follows_its_sales(company):
    company.load(sales_of({"A": np.append([100] * 12, [330] * 24)}))
    months = pd.period_range("2023-01", "2024-12", freq="M")
    company.load(
        "\n".join(["sku,start,end,kind,uplift", *(f"A,{month},{month},other,30" for month in months)]), "events"
    )
    company.run()
    assert company.stage("baseline")[0] == approx(300, rel=0.15)


def test_importing_the_same_events_again_changes_nothing(abc):
    file = "product,start,end,uplift\nGroup,2025-02-01,2025-02-10,50\nGroup,2025-02-01,2025-02-10,50"
    abc.load(file, "events")
    assert "0 of them new" in abc.load(file, "events")
    abc.load(file[:-2] + "70", "events")
    assert sorted(Event.objects.as_of().values_list("uplift", flat=True)) == [50, 70]


def test_fmcgs_promotions_lower_its_backtest_error(db):
    company = Company(grain="week", horizon=1)
    company.load(real_data("fmcg_sales.csv"))
    company.backtest(40)
    without = accuracy(SYSTEM, company.plan).stages["system"].wape
    company.load(real_data("fmcg_promotions.csv"), "events")
    company.backtest(40)
    report = accuracy(SYSTEM, company.plan, Question(1))
    assert (
        report.stages["system"].wape == approx(report.layers["events"].later)
        and report.stages["system"].wape < 0.9 * without
    )


def test_plans_that_keep_coming_true_by_half_count_by_half(db):
    company, sales = Company(grain="week"), np.tile([200, 200, 200, 500, 140, 140], 12)
    company.load(sales_of({"A": sales}, "2024-12-29", "W"))
    for start in (NEXT_WEEK + timedelta(weeks=week) for week in range(-69, 4, 6)):
        event(company, "A", start, start + timedelta(6), uplift=600)
    company.run()
    assert company.stage("system", 4) == approx([500])


def test_the_calendar_knows_its_dates():
    assert all(any(day.year == 2030 for day in calendar_dates(name)) for name in CALENDARS)
    assert {date(2024, 3, 31), date(2025, 4, 20)} <= set(calendar_dates("Easter"))
    assert [day for day in calendar_dates("Chinese New Year") if day.year == 2024] == [date(2024, 2, 10)]


@pytest.mark.parametrize(("effect", "most"), [(0.6, 0.8), (0, 1.01)])
@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_easter_lowers_error_where_it_has_an_effect_and_does_no_harm_elsewhere(db, seed, effect, most):
    random, company = np.random.default_rng(seed), Company(horizon=12)
    months = pd.period_range(end="2024-12", periods=96, freq="M")
    days = pd.Series([pd.Period(day - timedelta(back), "M") for day in calendar_dates("Easter") for back in range(8)])
    share = days.value_counts().reindex(months, fill_value=0).to_numpy() / 8
    sales = 200 * (1 + 0.2 * np.sin(np.arange(96) * np.pi / 6) + effect * share) * random.normal(1, 0.08, (12, 96))
    company.load(sales_of(dict(enumerate(sales[:, :84])), "2023-12"))

    def error():
        company.run()
        rows = company.export()["sku"].astype(int)[::12]
        return np.abs(company.stages["system"] - sales[rows, 84:]).sum()

    without = error()
    add_holiday(SYSTEM, company.plan, Holiday(**company.scope(""), name="Easter", days_before=7, days_after=0))
    assert error() <= most * without


@pytest.mark.parametrize("last", ["2024-12", "2024-03", "2023-04", "2023-12"])
def test_an_item_that_sells_only_at_easter_moves_with_it(db, last):
    company, months = Company(horizon=12), pd.period_range("2017-01", "2025-12", freq="M")
    days = pd.Series([pd.Period(day - timedelta(back), "M") for day in calendar_dates("Easter") for back in range(15)])
    truth = 1000 * days.value_counts().reindex(months, fill_value=0).to_numpy() / 15
    count = months.get_loc(last) + 1
    noise = np.random.default_rng(0).normal(1, 0.05, (2, count))
    company.load(sales_of({"egg": truth[:count] * noise[0], "lamb": (100 + truth[:count] / 2) * noise[1]}, last))
    add_holiday(SYSTEM, company.plan, Holiday(**company.scope(""), name="Easter", days_before=14, days_after=0))
    company.run()
    made = company.export().query("sku == 'egg'")["system"].to_numpy()
    assert np.abs(made - truth[count : count + 12]).sum() < 150
    made = company.export().query("sku == 'lamb'")["system"].to_numpy()
    assert made == approx(100 + truth[count : count + 12] / 2, rel=0.25)
