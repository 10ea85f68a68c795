import pandas as pd
import pytest

from forecastapp.errors import UserError
from tests.exchange.drivers.stored import values
from tests.support import Company, steady_sales


def days(name, first, cells, freq="D"):
    dates = pd.date_range(first, periods=len(cells), freq=freq).strftime("%F")
    return "\n".join([f"date,{name}", *(f"{day},{cell}" for day, cell in zip(dates, cells, strict=True))])


@pytest.fixture
def fiscal(db):
    """4-4-5 periods from 31 December 2023."""
    company = Company(grain="", calendar="445", year_start="2023-12-31")
    company.load(steady_sales(months=[f"FY24 P{number:02}" for number in range(1, 13)]))
    return company


def test_a_quarter_applies_to_each_of_its_months(shop):
    shop.load("period,index\n2025-Q2,104", "drivers")
    assert values(shop, "index", "A") == {"2025-04": 104, "2025-05": 104, "2025-06": 104}


def test_a_month_applies_to_the_weeks_that_lie_mostly_in_it(weekly):
    said = weekly.load("period,index\n2025-04,104", "drivers")
    assert list(values(weekly, "index", "A")) == ["2025-03-31", "2025-04-07", "2025-04-14", "2025-04-21"]
    assert "A month's value applies to each week in it." in said


def test_the_first_days_of_months_in_a_row_are_months(weekly):
    weekly.load(days("index", "2025-01-01", [2, 3, 4], "MS"), "drivers")
    assert list(values(weekly, "index", "A").values()) == [2] * 5 + [3] * 4 + [4] * 4


@pytest.mark.parametrize("content", ["period,ads\n2025-W02,7", "week,ads\n2025-02,7", "period,ads\n202502,7\n202513,"])
def test_a_numbered_week_is_that_week(weekly, content):
    weekly.load(content, "drivers")
    assert values(weekly, "ads", "A") == {"2025-01-06": 7}


@pytest.mark.parametrize(("header", "is_warned"), [("period", True), ("month", False)])
def test_a_month_that_could_be_a_week_is_warned_of(weekly, header, is_warned):
    assert ("Check: “2025-04” is read as a month" in weekly.load(f"{header},ads\n2025-04,7", "drivers")) == is_warned


def test_days_are_averaged(weekly):
    said = weekly.load(days("temperature", "2025-01-06", [1, 2, 3, 4, 5, 6, 7, 10, 20]), "drivers")
    assert values(weekly, "temperature", "A") == {"2025-01-06": 4, "2025-01-13": 15}
    assert "value for a week is the average of the days" in said


def test_a_week_in_two_months_counts_in_each_by_its_days(shop):
    shop.load(days("price", "2025-01-20", [10, 22, 4], "7D"), "drivers")
    assert values(shop, "price", "A") == {"2025-01": (7 * 10 + 5 * 22) / 12, "2025-02": (2 * 22 + 7 * 4) / 9}


def test_a_daily_yes_or_no_becomes_the_share_of_the_days_given(weekly):
    weekly.load(days("display", "2025-01-06", ["yes", "no", "no", "no", "no"]), "drivers")
    assert values(weekly, "display", "A") == {"2025-01-06": 0.2}


def test_where_only_the_promoted_days_are_listed_the_others_count_as_no(shop):
    said = shop.load(days("promo", "2025-04-10", "xxx") + "\n2025-06-30,x", "drivers")
    assert values(shop, "promo", "A") == {"2025-04": 0.1, "2025-05": 0, "2025-06": 0.0333}
    assert "the others count as no" in said


def test_where_only_the_promoted_weeks_are_listed_each_counts_as_seven_days(shop):
    shop.load("date,promo\n2025-04-07,1\n2025-04-14,1\n2025-06-02,1", "drivers")
    assert values(shop, "promo", "A") == {"2025-04": 0.4667, "2025-05": 0, "2025-06": 0.2333}


def test_months_are_averaged_into_a_quarter_by_their_days(db):
    company = Company(grain="quarter")
    company.load(steady_sales())
    company.load("period,ads\n2025-01,0\n2025-02,90\n2025-03,0", "drivers")
    assert values(company, "ads", "A") == {"2025-Q1": 28}


def test_a_fiscal_quarter_applies_to_its_periods(fiscal):
    fiscal.load("period,ads\nFY25 Q1,3\nFY25 P04,5", "drivers")
    assert list(values(fiscal, "ads", "A").values()) == [3, 3, 3, 5]


def test_the_dates_of_calendar_months_are_kept_out_of_fiscal_periods(fiscal):
    with pytest.raises(UserError, match="its dates are calendar months"):
        fiscal.load(days("ads", "2025-01-01", [2, 3, 4], "MS"), "drivers")
