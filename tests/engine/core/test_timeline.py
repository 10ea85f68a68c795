"""The calendar is taken out of a history, and put back into its forecast."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from forecastapp.engine.core.demand import timeline_of, to_demand
from forecastapp.engine.core.fiscal_periods import FiscalPeriods
from forecastapp.engine.core.periods import Calendar
from forecastapp.workflows import standalone

WEEKS, MONTHS = Calendar("week"), Calendar("month")


def forecast(sales, calendar, start, horizon, method="auto"):
    sales = np.array(sales, dtype=float)
    history = to_demand(sales, calendar.season, timeline_of(sales, calendar, calendar.period_of(start)))
    return standalone.forecast_demand(history, horizon, method).point


@pytest.mark.parametrize("method", ["auto", "last_year"])
@pytest.mark.parametrize("origin", [date(2020, 11, 2), date(2020, 12, 28), date(2021, 6, 7), date(2026, 12, 21)])
def test_a_peak_keeps_its_week_number_across_week_53(origin, method):
    mondays = [origin + timedelta(weeks=step) for step in range(-199, 71)]
    truth = np.array([{1: 300, 10: 400, 51: 700}.get(day.isocalendar().week, 100) for day in mondays])
    assert forecast([truth[:200]], WEEKS, mondays[0], 70, method)[0] == approx(truth[200:], rel=0.05)


def test_a_first_sale_in_week_53_counts():
    assert forecast([[0, 0, 40], [5, 5, 5]], WEEKS, date(2020, 12, 14), 2)[0].tolist() == [40, 40]


def test_periods_of_unequal_length_are_forecast_by_the_week_from_the_start():
    # The retail year from 29 January 2023 had 53 weeks.
    calendar = Calendar.of(FiscalPeriods("454", date(2026, 2, 1)))
    made = forecast([[400, 500, 400, 400]], calendar, date(2023, 1, 29), 9)[0]
    assert made == approx([500, 400, 400, 500, 400, 400, 500, 500, 400])


@pytest.mark.parametrize("nothing", [0, np.nan])
def test_a_yearly_closure_is_forecast_for_old_and_young_series(nothing):
    sales = np.array([np.full(30, 200.0), np.where(np.arange(30) < 26, 0, 50)])
    sales[:, [7, 19]] = nothing
    assert forecast(sales, MONTHS, date(2022, 1, 1), 3) == approx(np.array([[200, 0, 200], [50, 0, 50]]))


@pytest.mark.parametrize("empty", [[19], [7], [6, 19], range(8, 22), range(6, 30)])
def test_periods_that_are_not_empty_each_year_are_no_closure(empty):
    sales = np.full((2, 30), 200.0)
    sales[:, list(empty)] = np.nan
    assert timeline_of(sales, MONTHS, 0).closed == ()


def test_a_closure_may_move_by_a_week():
    sales = np.full((1, 104), 100.0)
    sales[0, [29, 30, 52 + 30, 52 + 31]] = 0
    assert forecast(sales, WEEKS, date(2022, 1, 3), 52)[0, 28:33] == approx([100, 50, 0, 50, 100])


@pytest.mark.parametrize("by_the_day", [True, False])
def test_working_days_count_where_the_plans_sales_follow_them_but_not_for_a_fixed_amount(by_the_day):
    months = pd.period_range("2021-01", periods=60, freq="M")
    days = np.array([len(pd.bdate_range(each.start_time, each.end_time)) for each in months])
    truth = 10.0 * (days if by_the_day else np.full(60, 21))
    sales = truth[:48] * np.random.default_rng(0).normal(1, 0.03, (30, 48))
    made = forecast([*sales, np.full(48, 70)], MONTHS, date(2021, 1, 1), 12)
    assert made[:30].mean(axis=0) == approx(truth[48:], rel=0.025)
    assert made[30].tolist() == [70] * 12


def test_a_large_file_gives_the_same_numbers_on_every_core_as_on_one(monkeypatch):
    sales = np.random.default_rng(0).poisson(np.linspace(0.3, 50, 40)[:, None], (40, 30))
    whole = forecast(sales, MONTHS, date(2022, 1, 1), 6)
    monkeypatch.setattr(standalone, "SERIES_A_CHUNK", 7)
    assert forecast(sales, MONTHS, date(2022, 1, 1), 6).tolist() == whole.tolist()
