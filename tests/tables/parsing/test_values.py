import re
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecastapp.errors import Ambiguous, UserError
from tests.tables.files import cells, read, workbook


def amounts(texts, separator=";", **choices):
    rows = [separator.join([f"S{number}", "2025-01", f'"{text}"']) for number, text in enumerate(texts)]
    return list(cells("\n".join([separator.join(["sku", "period", "quantity"]), *rows]), **choices).values())


def periods(texts, header="period", **choices):
    rows = [f"S{number};{text};1" for number, text in enumerate(texts)]
    return [key.split()[1] for key in cells("\n".join([f"sku;{header};quantity", *rows]), **choices)]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("13,75|1.234,5|1.234", [13.75, 1234.5, 1234]),
        ("1,234.5|1,234|.5", [1234.5, 1234, 0.5]),
        ("1 234|1\u00a0234,5|1’234", [1234, 1234.5, 1234]),
        ("(12)|12-|−3|+4", [-12, -12, -3, 4]),
        ("€ 5|5 €|-€ 1.234,50|€ -", [5, 5, -1234.5, 0]),
        ("kr 100,-|1,5E+03", [100, 1500]),
        ("1.234.567|1.234", [1234567, 1234]),
        ("0,125|1,234", [0.125, 1.234]),
        ("12,34,567|n/a|-", [1234567, 0]),
    ],
)
def test_numbers_are_decided_for_the_whole_column(texts, expected):
    assert amounts(texts.split("|")) == expected


def test_a_mark_that_could_be_either_is_asked_about():
    with pytest.raises(Ambiguous, match=r"row 3.*“1\.234”.*--decimal point \(1.234\) or --decimal comma \(1234\)"):
        amounts(["12", "1.234"])
    assert amounts(["12", "1.234"], decimal="comma") == [12, 1234]
    assert amounts(["12", "1,234"], separator=",") == [12, 1234]
    assert cells("sku;period;quantity;value\nA;2025-01;1.234;9,50") == {"A 2025-01": 1234}
    assert cells(workbook(S=[["sku", "period", "quantity"], ["A", "2025-01", 1.234]])) == {"A 2025-01": 1.234}


@pytest.mark.parametrize(
    "texts", ["1,5|2,5|2.5", "5 kg|3 pcs", "1.2.3", "5%", "1e400", "--5", "(5", "12 34", "٣", "5k"]
)
def test_what_is_no_number_is_refused_with_its_place(texts):
    with pytest.raises(UserError, match=r"row \d, column “quantity”"):
        amounts(texts.split("|"))


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("03/04/2025|13/04/2025", "2025-04 2025-04"),
        ("03/04/2025|03/14/2025 2:30 PM", "2025-03 2025-03"),
        ("03.04.25", "2025-04"),
        ("22-Jan|22-Feb", "2022-01 2022-02"),
        ("Jul-91|Aug-91", "1991-07 1991-08"),
        ("202503|M03.2025|2025M03|03/2025|2025.03|20250317|45733|45733.4271", "2025-03 " * 8),
        ("mrt 2025|März 25|mars 2025|marzo de 2025|Março/2025|maaliskuu 2025|Mar 3, 2025", "2025-03 " * 7),
        ("okt-25|out/25|déc. 2025|des 2025|mei '25|août 2025", "2025-10 2025-10 2025-12 2025-12 2025-05 2025-08"),
        ("2025-W07|KW 7/2025|W07-25|uke 7 2025", "2025-02-10 " * 4),
        ("2025-W01|2026-W53", "2024-12-30 2026-12-28"),
        ("202512|202513|202514|202515", "2025-03-17 2025-03-24 2025-03-31 2025-04-07"),
        ("Q1 FY25|2025 Q1|1Q25|25Q1|T1 2025", "2025-Q1 " * 5),
        ("2025-03-31T23:59:59Z|2025-03-01 00:00:00.000+01:00", "2025-03 2025-03"),
    ],
)
def test_periods_are_decided_for_the_whole_column(texts, expected):
    assert periods(texts.split("|")) == expected.split()


def test_a_fiscal_year_is_named_for_the_year_that_it_ends_in():
    assert periods(["Q1 FY25", "FY2025 Q4"], fiscal_year_start=7) == ["2024-Q3", "2025-Q2"]
    assert periods(["FY25 P01", "P12 FY25", "Jan FY25"], fiscal_year_start=4) == ["2024-04", "2025-03", "2025-01"]
    assert "start in January" in read("sku,period,quantity\nA,Q1 FY25,1")[1].notes[0]


def test_day_or_month_first_is_asked_only_where_a_person_could_not_tell():
    with pytest.raises(Ambiguous, match=r"--dates dmy \(3 April 2025\) or --dates mdy \(4 March 2025\)"):
        periods(["03/04/2025"])
    assert periods(["03/04/2025"], dates="mdy") == ["2025-03"]
    months = [(2023 + month // 12, month % 12 + 1) for month in range(14)]
    expected = [f"{year}-{month:02}" for year, month in months]
    assert periods([f"1/{month}/{year}" for year, month in months]) == expected
    assert periods([f"{month}/1/{year % 100}" for year, month in months]) == expected


def test_a_week_header_makes_weeks_of_low_numbers():
    assert periods(["202502"], header="Week") == ["2025-01-06"]


@pytest.mark.parametrize(
    "texts", ["2025-W53", "2025-02-30", "Jan", "2025", "1-Jan|8-Jan|15-Jan", "13/01/2025|01/13/2025", "2025-12|2025-13"]
)
def test_what_is_no_period_is_refused_with_its_place(texts):
    with pytest.raises(UserError, match=r"row \d, column “period”"):
        periods(texts.split("|"))


@given(
    st.lists(st.decimals(-(10**9), 10**9, places=2), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,", "’."])
)
def test_any_number_comes_back_from_any_format(numbers, marks):
    texts = [f"{number:,.2f}".translate(str.maketrans(",.", marks)) for number in numbers]
    assert amounts(texts) == [float(number) for number in numbers]


@given(
    st.lists(st.dates(date(2000, 1, 1), date(2030, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(
        ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y", "%B %d, %Y", "%b %Y", "%m/%d/%y", "%d-%m-%Y"]
    ),
)
def test_a_date_is_read_rightly_or_asked_about(days, form):
    with suppress(Ambiguous):
        assert periods([day.strftime(form) for day in days], grain="month") == [f"{day:%Y-%m}" for day in days]


PIECES = [
    *"0123456789",
    *"-/.,() eE+'%:€T",
    "2025",
    "999999",
    "W",
    "Q",
    "FY",
    "M",
    "P",
    "jan",
    "²",
    "٣",
    "\u00a0",
    "inf",
]


@settings(max_examples=400)
@given(
    st.lists(st.lists(st.sampled_from(PIECES), max_size=7).map("".join) | st.text(max_size=8), min_size=1, max_size=3),
    st.sampled_from([amounts, periods]),
)
def test_fuzzed_texts_give_a_reading_or_an_error_that_names_the_file(texts, parse):
    try:
        parse(texts)
    except UserError as error:
        assert re.match(r"f[ ,:]", str(error))
