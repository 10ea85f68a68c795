import io

import pandas as pd
import pytest

from tests.support import MONTHS, PRIMERS, primer_sales, sales_of, two_hierarchies


def warnings(said):
    return [line for line in said.splitlines() if line.startswith("Check: ")]


@pytest.mark.parametrize(
    ("sold", "is_unusual"), [(1200, True), (200, True), (50, True), (0, True), (120, False), (85, False)]
)
def test_a_month_that_is_out_of_proportion_is_questioned(primers, sold, is_unusual):
    found = warnings(primers.load(primer_sales(["2025-01"], sold=sold)))
    assert any("Jan 2025" in each for each in found) == is_unusual


def test_a_peak_that_came_last_year_too_is_usual_and_twelve_times_that_is_not(company):
    year = [100] * 11 + [500]
    company.load(sales_of({"A": (3 * year)[:-1]}, "2024-11"))
    assert not warnings(company.load(sales_of({"A": [520]})))
    assert "is unusual: 6,000 units, against 500 a year before" in company.load(sales_of({"A": [6000]}))


def test_the_last_month_of_a_first_file_is_checked(company):
    assert "Dec 2024 is unusual" in company.load(sales_of({"A": [100] * 20 + [1200]}))


def test_one_market_in_the_wrong_unit_is_named(company):
    markets = [f"M{number}" for number in range(20)]
    company.load(primer_sales(markets=markets))
    said = company.load(primer_sales(["2025-01"], markets=markets).replace("M7,2025-01,100", "M7,2025-01,600"))
    assert "M7 has 1,800 units, against about 300 lately" in said


def test_values_in_another_currency_are_questioned(paints):
    frame = pd.read_csv(io.StringIO(two_hierarchies(0))).query("period == '2024-12'").assign(period="2025-01")
    assert "unusual value" in paints.load(frame.assign(value=10 * frame["value"]).to_csv(index=False))


@pytest.mark.parametrize(
    ("given", "named"), [({"markets": ["North"]}, "South"), ({"groups": {"P1": "Primers", "P2": "Primers"}}, "Varnish")]
)
def test_a_market_or_group_that_is_absent_is_named(primers, given, named):
    assert f"Jan 2025 has no sales for {named}." in primers.load(primer_sales(["2025-01"], **given))


def test_restated_history_is_a_warning_and_the_same_history_is_none(primers):
    assert not warnings(primers.load(primer_sales(MONTHS[-3:])))
    [found] = warnings(primers.load(primer_sales(MONTHS[-3:-2], PRIMERS, sold=110)))
    assert "6 stored cells in Oct 2024: 600 units become 660" in found


def test_sales_in_a_market_that_has_ended_are_questioned(primers):
    primers.load("market,end\nSouth,2024-12-31", "markets")
    assert "300 units for series that have ended" in primers.load(primer_sales(["2025-01"]))


@pytest.mark.parametrize("replace", [False, True])
def test_a_month_sent_again_without_a_market_says_that_its_sales_stay(company, replace):
    company.load(primer_sales(markets=("North", "South", "West")))
    said = company.load(primer_sales(["2024-12"]), replace=replace)
    assert "Check: It has no rows at all for West. The 300 units stored there" in said
    assert company.export("sales").query("period == '2024-12'")["quantity"].sum() == 900
    assert "Check:" not in company.load(primer_sales(["2024-12"], markets=("West",)), replace=replace)
