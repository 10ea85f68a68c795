import random
from datetime import date, timedelta

import pytest

from forecastapp.errors import UserError
from tests.fiscal import RETAIL, WEEKS, dated, every, periods, units
from tests.tables.files import cells, read, report

MONDAY = date(2024, 1, 1)
THIRTEEN = {"calendar": "13", "year_start": "2024-01-01"}
NRF = {"calendar": "454", "year_start": "2026-02-01"}


def by_first_day(own):
    return {f"A {period[0]}": units(period) for period in own}


@pytest.mark.parametrize("side", [0, 1], ids=["first days", "last days"])
@pytest.mark.parametrize("pattern", WEEKS)
def test_any_stretch_of_any_calendar_is_recognised(pattern, side):
    draw = random.Random(pattern)
    for _ in range(8):
        own = periods(pattern, date(2021, 1, 1) + timedelta(draw.randrange(3 * 365)), 2016, 8)
        own = own[draw.randrange(30) :][: draw.randrange(14, 60)]
        # Periods of one length cannot show which end they are dated by.
        header = ["Period start", "Period end"][side] if pattern == "13" else "Date"
        found, expected = cells(dated(own, side, header)), by_first_day(own)
        assert list(found.values()) == list(expected.values()) and list(found)[1:] == list(expected)[1:]


def test_a_53rd_week_shows_where_the_year_starts():
    content = dated(periods("454", RETAIL, 2022, 3)[4:-2])
    assert "--calendar 454 --year-start 2015-02-01" in report(content) and "do not show" not in report(content)


def test_the_note_says_what_was_assumed():
    said = report(dated(periods("445", MONDAY, 2022, 3)))
    assert "first days of the periods of a 4-4-5 calendar. They do not show in which period the year starts" in said
    assert "FY24 starts on Monday 1 Jan 2024, and the next year of 53 weeks is FY26" in said


def test_no_53rd_week_is_forecast_on_a_guess():
    file = read(dated(periods("445", MONDAY, 2022, 4)))[0]
    edges = file.calendar.edges(file.last, 13)
    assert edges[-1] - edges[0] == 7 * (5 + 52)


def test_a_missing_period_does_not_hide_the_calendar():
    own = periods("544", MONDAY, 2022, 2)
    assert cells(dated(own[:7] + own[8:])) == by_first_day(own[:7] + own[8:])


def test_the_user_can_say_which_end_the_dates_are():
    own = periods("13", MONDAY, 2024, 1)
    assert cells(dated(own, 1), period_dates="end") == by_first_day(own)


def test_periods_can_run_across():
    own = periods("445", MONDAY, 2024, 1)
    content = f"sku,{','.join(str(last) for _, last in own)}\nA,{','.join(str(units(each)) for each in own)}"
    assert cells(content) == by_first_day(own)


def test_dates_that_fit_no_calendar_are_refused():
    days = [date(2010, 1, 4) + timedelta(weeks=4 * each) for each in range(130)]
    with pytest.raises(UserError, match="Nor do they fit a 4-4-5 or 13-period fiscal calendar"):
        read(dated([(day, day) for day in days]))


def test_two_dates_are_too_few_to_tell_so_they_are_warned_of():
    assert "If the rows are fiscal periods" in report(dated(periods("445", MONDAY, 2024, 1)[:2]))


def test_months_dated_by_their_first_monday_stay_months():
    firsts = [date(year, month, 1) for year in (2022, 2023, 2024) for month in range(1, 13)]
    content = dated([(day + timedelta(-day.weekday() % 7),) * 2 for day in firsts])
    assert list(cells(content)) == [f"A {day:%Y-%m}" for day in firsts] and "goes whole into" in report(content)


@pytest.mark.parametrize(
    "content",
    [
        every(1, date(2023, 1, 29), date(2024, 2, 3)),
        every(7, date(2023, 1, 29), date(2024, 2, 3)),
        every(7, date(2023, 2, 4), date(2024, 2, 3)),
        every(7, date(2023, 2, 4), date(2024, 2, 3), "Week ending"),
        "sku,week,quantity\n" + "\n".join(f"A,FY24 W{week},70" for week in range(1, 54)),
    ],
    ids=["days", "weeks", "weeks by their last day", "week ending", "fiscal weeks"],
)
def test_days_and_weeks_are_summed_into_periods(content):
    assert cells(content, **NRF) == by_first_day(periods("454", RETAIL, 2023, 1))
    file = read(content, **NRF)[0]
    assert not file.starts_late and not file.stops_early


def test_days_that_stop_within_a_period_leave_it_unfinished():
    assert read(every(1, date(2023, 1, 29), date(2023, 3, 20)), **NRF)[0].stops_early


@pytest.mark.parametrize(
    "content",
    [
        "sku,period,quantity\nA,FY24 P12,1\nA,FY24 P13,2\nA,FY25 P01,3",
        "sku,period,quantity\nA,P12 FY24,1\nA,2024-P13,2\nA,P1 2025,3",
        "sku,period,quantity\nA,012.2024,1\nA,013.2024,2\nA,001.2025,3",
        "sku,Fiscal period,quantity\nA,202412,1\nA,202413,2\nA,202501,3",
        "sku,year,period,quantity\nA,2024,12,1\nA,2024,13,2\nA,2025,1,3",
        "sku,Fiscal year,period,quantity\nA,2024,P12,1\nA,2024,P13,2\nA,2025,P01,3",
        "sku,FY24 P12,FY24 P13,FY25 P01\nA,1,2,3",
        ",FY24,,FY25\nsku,P12,P13,P01\nA,1,2,3",
        ",,,FY25\nsku,P12,P13,P01\nA,1,2,3",
    ],
)
def test_a_13th_period_is_read_however_it_is_written(content):
    assert cells(content, **THIRTEEN) == {"A 2024-11-04": 1, "A 2024-12-02": 2, "A 2024-12-30": 3}


@pytest.mark.parametrize(
    ("labels", "choices", "refusal"),
    [
        (["FY24 P12", "FY24 P13"], {}, "--calendar 13 --year-start"),
        (["FY24 P12", "FY24 P13"], NRF, "not a period of a 4-5-4 year"),
        (["2024-01", "2024-02"], NRF, "is a calendar month"),
        (["2024-01-01", "2024-02-01"], NRF, "dates are calendar months"),
        (["2024-01-31", "2024-02-29", "2024-03-31"], NRF, "dates are calendar months"),
        (["2024-01-28", "2024-02-25", "2024-03-31"], NRF, "2024-01-28 lies in P12 FY24, which runs from 2023-12-31"),
        (["2024-01-01", "2024-01-29", "2024-02-26", "2024-04-01"], {"grain": "quarter"}, "not calendar quarters"),
        (["2024-01-01"], {"calendar": "445"}, "--year-start"),
        (["2024-01-01"], {"year_start": "2024-01-01"}, "--calendar"),
        (["2024-01-01"], NRF | {"grain": "week"}, "not by weeks"),
    ],
)
def test_what_does_not_fit_the_calendar_is_refused(labels, choices, refusal):
    with pytest.raises(UserError, match=refusal):
        read("\n".join(["sku,period,quantity", *(f"A,{label},5" for label in labels)]), **choices)
