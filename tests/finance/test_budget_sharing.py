"""How a budget is shared below the level and span where it was given."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from forecastapp.errors import UserError
from tests.finance.budgeting import budget, by_period, put, total
from tests.support import MONTHS, Company, primer_sales, sales_of, shop_sales, steady_sales


@pytest.fixture
def group(company):
    """A, B and C of Group have sold 50, 30 and 20 a month to December 2024."""
    company.load(steady_sales())
    return company


@pytest.fixture
def stores(company):
    company.load(primer_sales())
    return company


def test_a_group_is_shared_by_last_years_sales(group):
    put(group, ("Group", "2025", 2400))
    assert [total(group, sku) for sku in "ABC"] == pytest.approx([1200, 720, 480])


def test_value_is_shared_by_last_years_value(company):
    company.load(shop_sales())
    put(company, ("Paint", "2024", 26000), unit="value")
    assert total(company, "B", year=2024, unit="value") == pytest.approx(13000)


def test_a_year_is_phased_as_last_year_was(company):
    company.load(sales_of({"A": [5] * 12 + list(range(1, 13))}))
    put(company, ("A", "2025", 780))
    assert by_period(company) == pytest.approx(range(10, 121, 10))
    assert budget(company).is_phased


def test_where_last_year_is_not_over_the_latest_twelve_months_count(company):
    company.load(sales_of({"A": [1] * 12 + [3] * 3}, last="2024-03"))
    put(company, ("A", "2025", 180))
    assert by_period(company) == pytest.approx([30] * 3 + [10] * 9)


def test_a_product_launched_last_autumn_is_spread_over_the_whole_year(company):
    company.load(sales_of({"A": [10] * 24, "New": [0] * 21 + [40] * 3}))
    put(company, ("", "2025", 480))
    assert by_period(company, "New") == pytest.approx([20] * 12)


def test_a_month_without_sales_goes_by_the_whole_year(company):
    company.load(sales_of({"A": [30, 0] * 12, "B": [10, 0] * 12, "C": [1] * 12 + [0] * 12}))
    put(company, ("", "2025-02", 100))
    assert [total(company, sku) for sku in "ABC"] == pytest.approx([75, 25, 0])


def test_a_series_that_has_ended_gets_nothing(group):
    group.load("sku,end\nA,2024-12-31", "products")
    put(group, ("Group", "2025", 500))
    assert [total(group, sku) for sku in "ABC"] == pytest.approx([0, 300, 200])


def test_a_line_on_a_series_that_has_ended_still_counts_and_is_named(group):
    put(group, ("A", "2025", 100))
    group.load("sku,end\nA,2024-12-31", "products")
    assert total(group) == pytest.approx(100)
    assert "A for 2025 (100)" in budget(group).problems[0]


def test_the_rest_of_a_wider_line_goes_to_the_others(group):
    put(group, ("Group", "2025", 1000), ("A", "2025", 900))
    assert [total(group, sku) for sku in "ABC"] == pytest.approx([900, 60, 40])


def test_only_what_comes_from_a_wider_line_is_marked_as_shared_out(group):
    put(group, ("Group", "2025", 1000), ("A", "2025", 900))
    marked = [budget(group).is_shared_out(*group.scope(each).values()) for each in ("", "Group", "A", "B")]
    assert marked == [False, False, False, True]


def test_what_no_line_reaches_has_no_budget(group):
    put(group, ("A", "2025-Q1", 90))
    assert np.isnan(total(group, "B"))
    assert np.isnan(budget(group).cells[0]).tolist() == [False] * 3 + [True] * 9


def test_narrower_lines_above_the_wider_are_refused_naming_both(group):
    with pytest.raises(UserError, match=r"Group for 2025 is 100 units, .* 120: A for 2025 \(120\)"):
        put(group, ("Group", "2025", 100), ("A", "2025", 120))
    assert budget(group) is None


def test_months_that_fall_short_of_their_quarter_are_refused(group):
    months = [("A", f"2025-0{month}", 30) for month in (1, 2, 3)]
    with pytest.raises(UserError, match=r"A for Q1 2025 is 100 units, but the lines within it come to 90"):
        put(group, ("A", "2025-Q1", 100), *months)


def test_rounding_is_no_disagreement_and_the_total_stays_as_given(group):
    put(group, ("Group", "2025", 1000), *((sku, "2025", 333) for sku in "ABC"))
    assert (total(group), total(group, "A"), budget(group).problems) == (pytest.approx(1000), pytest.approx(333), [])


def test_groups_and_markets_with_the_same_total_both_hold(stores):
    markets = ("", "North", "2025", 700), ("", "South", "2025", 300)
    put(stores, ("Primers", "2025", 800), ("Varnish", "2025", 200), *markets)
    assert total(stores, "Primers", "North") == pytest.approx(560)


def test_groups_and_markets_that_differ_by_rounding_each_read_as_given(stores):
    markets = ("", "North", "2025", 700), ("", "South", "2025", 299.5)
    put(stores, ("Primers", "2025", 800), ("Varnish", "2025", 200), *markets)
    assert (total(stores, "Primers"), total(stores, "", "North")) == pytest.approx((800, 700))


def test_groups_and_markets_with_different_totals_are_refused_with_both(stores):
    markets = ("", "North", "2025", 700), ("", "South", "2025", 400)
    with pytest.raises(UserError, match=r"North for 2025.*add up to 1,[01]00, and those at the second to 1,[01]00"):
        put(stores, ("Primers", "2025", 800), ("Varnish", "2025", 200), *markets)


def test_a_sku_with_no_series_counts_above_it(stores):
    stores.load("product_1,sku\nPrimers,P3", "products")
    put(stores, ("Primers", "2025", 1000), ("P3", "2025", 200))
    assert [total(stores, each) for each in ("Primers", "P1", "P3")] == pytest.approx([1000, 400, 200])


def test_a_sku_with_no_series_is_part_of_the_markets_too(stores):
    stores.load("product_1,sku\nPrimers,P3", "products")
    markets = ("", "North", "2025", 700), ("", "South", "2025", 300)
    put(stores, ("Primers", "2025", 800), ("P3", "2025", 100), ("Varnish", "2025", 200), *markets)
    assert [total(stores), total(stores, "", "North"), total(stores, "P3")] == pytest.approx([1000, 700, 100])


@pytest.fixture
def regrouped(stores):
    put(stores, ("Primers", "2025", 800), ("P1", "2025", 500), ("Varnish", "2025", 200))
    stores.load("product_1,sku\nVarnish,P1", "products")
    return stores


def test_lines_that_a_regrouping_sets_at_odds_still_count_and_are_named(regrouped):
    assert [total(regrouped, each) for each in ("", "Varnish", "P1")] == pytest.approx([1000, 200, 500])
    assert "Varnish for 2025 is 200 units" in budget(regrouped).problems[0]


def test_such_a_budget_can_still_be_changed_elsewhere(regrouped):
    put(regrouped, ("Primers", "2025", 300))
    assert total(regrouped) == pytest.approx(500)


def test_a_weekly_plan_shares_a_week_between_its_months_by_days(db):
    company = Company(grain="week")
    company.load(sales_of({"A": [70] * 104}, last="2024-12-29", freq="W"))
    put(company, ("A", "2025-01", 310), ("A", "2025-02", 560))
    # The weeks from 30 December and from 27 January each have five days of January.
    assert by_period(company)[:6] == pytest.approx([50, 70, 70, 70, 50 + 40, 140])


def test_a_week_that_strays_into_last_year_does_not_displace_its_budget(db):
    company = Company(grain="week")
    company.load(sales_of({"A": [70] * 104}, last="2024-12-29", freq="W"))
    company.load("version,sku,period,quantity\nNew,A,2025-W01,70\nOld,A,2024,3000", "budget")
    assert (budget(company, 2024).name, total(company)) == ("Old", pytest.approx(50))


def test_a_fiscal_year_is_named_as_in_the_plan(db):
    company = Company(fiscal_year_start=7)
    company.load(steady_sales())
    company.load("product,period,quantity\nGroup,2025,1200\nGroup,FY25 Q1,600", "budget")
    assert by_period(company) == pytest.approx([200] * 3 + [600 / 9] * 9)
    assert budget(company, 2026) is None


def test_a_445_plan_takes_its_own_periods_quarters_and_years(company):
    days = pd.date_range(date(2023, 1, 1), periods=104, freq="7D").strftime("%F")
    company.load(steady_sales({"A": 10}, days), calendar="445", year_start="2023-01-01")
    company.load("sku,period,quantity\nA,FY2025,1040\nA,2025-Q2,520\nA,FY25 P01,0", "budget")
    assert by_period(company)[:6] == pytest.approx([0, 520 * 4 / 35, 520 * 5 / 35, 160, 160, 200])


def test_moving_the_fiscal_year_loses_nothing(company):
    company.load(steady_sales(months=MONTHS))
    put(company, ("Group", "2025", 365))
    company.configure(fiscal_year_start=7)
    assert [total(company, year=year) for year in (2025, 2026)] == pytest.approx([181, 184])
