import random
from datetime import date, timedelta

import pytest

from forecastapp.engine.core.fiscal_periods import FiscalPeriods
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.spans import By, spans_over
from forecastapp.errors import UserError
from tests.fiscal import RETAIL, WEEKS, periods

NRF = Calendar.of(FiscalPeriods("454", RETAIL, named_for_start=True))


def days_of(calendar, name):
    return calendar.first_day(calendar.parse(name)), calendar.last_day(calendar.parse(name))


def test_the_retail_year_2023_ran_from_29_january_to_3_february_with_its_53rd_week_last():
    assert days_of(NRF, "FY23 P01") == (date(2023, 1, 29), date(2023, 2, 25))
    assert days_of(NRF, "FY23 P12") == (date(2023, 12, 31), date(2024, 2, 3))


def test_the_retail_years_of_53_weeks_are_the_published_ones():
    assert {NRF.fiscal.next_long_year(date(year, 6, 1)) for year in range(2002, 2024)} == {2006, 2012, 2017, 2023}


@pytest.mark.parametrize(
    ("start", "name"), [("2024-01-01", "FY24"), ("2023-12-31", "FY24"), ("2024-02-04", "FY25"), ("2024-07-01", "FY25")]
)
def test_a_year_is_named_for_the_year_it_ends_in_give_or_take_a_few_days(start, name):
    calendar = Calendar.of(FiscalPeriods("445", date.fromisoformat(start)))
    assert calendar.title(calendar.parse(start)) == f"P01 {name}"


@pytest.mark.parametrize("pattern", WEEKS)
def test_periods_tile_the_days_and_their_names_are_read_back(pattern):
    draw = random.Random(pattern)
    for _ in range(20):
        year_start = date(2021, 1, 1) + timedelta(draw.randrange(3 * 365))
        calendar, expected = Calendar.of(FiscalPeriods(pattern, year_start)), periods(pattern, year_start, 2015, 14)
        for period, (first, last) in enumerate(expected, calendar.period_of(expected[0][0])):
            assert (calendar.first_day(period), calendar.last_day(period)) == (first, last)
            assert calendar.period_of(first) == calendar.period_of(last) == period
            assert calendar.parse(calendar.label(period)) == calendar.parse(calendar.title(period)) == period


def test_a_year_can_start_on_a_leap_day():
    assert days_of(Calendar.of(FiscalPeriods("13", date(2024, 2, 29))), "FY26 P01")[0] == date(2025, 2, 27)


@pytest.mark.parametrize("text", ["2024-03", "2024-Q1", "FY24 P13", "FY24 P00"])
def test_what_is_no_period_of_the_calendar_is_refused(text):
    with pytest.raises(UserError, match="Write it like FY26 P03"):
        NRF.parse(text)


def test_thirteen_periods_make_quarters_of_3_3_3_and_4():
    calendar = Calendar.of(FiscalPeriods("13", date(2024, 1, 1)))
    spans = spans_over(calendar, range(calendar.parse("FY24 P02"), calendar.parse("FY25 P02")), By.QUARTER)
    assert {span.label: (span.end + 1 - span.start) / 7 for span in spans} == {
        "FY2024-Q1": 12, "FY2024-Q2": 12, "FY2024-Q3": 12, "FY2024-Q4": 16, "FY2025-Q1": 12
    }  # fmt: skip


def test_stored_period_numbers_keep_their_meaning():
    calendars = Calendar("week", 6), Calendar("month"), Calendar("quarter", quarter_shift=1), NRF
    assert [each.period_of(date(2024, 3, 15)) for each in calendars] == [105564, 24290, 8096, 24290]
