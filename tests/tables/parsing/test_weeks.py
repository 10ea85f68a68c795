from datetime import date, timedelta

import pytest

from tests.tables.files import cells, read


def weekly(header, first, count=9, units=70):
    return "\n".join([f"Item,{header},Qty", *(f"A,{first + timedelta(weeks=each)},{units}" for each in range(count))])


@pytest.mark.parametrize(
    "header", ["Week Ending", "W/E", "week_end_date", "Wochenende", "Semaine se terminant le", "Fin de semana"]
)
def test_a_week_ending_date_is_its_weeks_last_day(header):
    assert list(cells(weekly(header, date(2024, 1, 6), 2))) == ["A 2023-12-31", "A 2024-01-07"]


@pytest.mark.parametrize(
    "content",
    [
        "Item,W/E 2024-01-06,W/E 2024-01-13\nA,1,2",
        ",Week ending,\nItem,2024-01-06,2024-01-13\nA,1,2",
        "Week ending,A,B\n2024-01-06,1,\n2024-01-13,2,",
    ],
)
def test_and_so_it_is_in_other_layouts(content):
    assert cells(content) == {"A 2023-12-31": 1, "A 2024-01-07": 2}


@pytest.mark.parametrize(
    "content",
    [
        weekly("Date", date(2024, 1, 1)),
        weekly("Week Ending", date(2024, 1, 7)),
        "Item,Week,Qty\n" + "\n".join(f"A,2024-W{each:02},70" for each in range(1, 10)),
    ],
)
def test_weeks_are_shared_between_months_by_their_days(content):
    assert cells(content, grain="month") == pytest.approx({"A 2024-01": 310, "A 2024-02": 290, "A 2024-03": 30})
    file = read(content, grain="month")[0]
    assert (file.starts_late, file.stops_early) == (False, True)


def test_the_user_can_say_what_dates_a_week_apart_are():
    content = weekly("Date", date(2024, 1, 1))
    assert cells(content, grain="month", weeks="day") == {"A 2024-01": 350, "A 2024-02": 280}
    assert cells(content, grain="month", weeks="end")["A 2023-12"] == pytest.approx(60)


def test_invoices_on_one_day_of_the_week_stay_on_their_dates():
    assert cells(weekly("Date", date(2024, 1, 1)) + "\nA,2024-01-29,1", grain="month") == {
        "A 2024-01": 351,
        "A 2024-02": 280,
    }


def test_saps_split_weeks_stay_in_their_months():
    content = "Product,TW04 2024,TW05a 2024,TW05b 2024\nA,70,30,40"
    assert cells(content, grain="month") == {"A 2024-01": 100, "A 2024-02": 40}
    assert cells(content) == {"A 2024-01-22": 70, "A 2024-01-29": 70}


@pytest.mark.parametrize(
    ("header", "label", "period"),
    [
        ("Fiscal year/period", "K4/002.2024", "2024-02"),
        ("Geschäftsj./Periode", "2024002", "2024-02"),
        ("Cal. Year/Quarter", "2.2024", "2024-Q2"),
        ("Cal. Year/Quarter", "20242", "2024-Q2"),
        ("Calendar Year/Week", "02.2024", "2024-01-08"),
        ("Calendar Day", "20240217", "2024-02"),
    ],
)
def test_saps_periods(header, label, period):
    assert cells(f"Material,{header},Quantity\nA,{label},1") == {f"A {period}": 1}
