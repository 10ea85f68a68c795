"""What a controller is told when a file, a move or a setting changes figures in money."""

from datetime import date

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.api.money.prices import _start
from forecastapp.catalog.editing import set_removed
from forecastapp.catalog.plans import change_settings
from forecastapp.errors import UserError
from forecastapp.finance.price_list import price_list_of
from forecastapp.review.consequences import Standing
from tests.finance.budgeting import put, total
from tests.finance.prices import rates
from tests.support import sales_of, two_hierarchies

SALES = "sku,period,quantity,value\n"


def checks(report):
    return " ".join(line for line in report.splitlines() if line.startswith("Check: "))


@pytest.mark.parametrize(("start", "monday"), [("2024-07", date(2024, 7, 1)), ("2024-W07", date(2024, 2, 12))])
def test_a_weekly_plans_price_starts_in_the_month_or_the_week_that_is_named(company, start, monday):
    company.plan.grain = "week"
    company.plan.save()
    company.load(sales_of({"A": [5] * 20}, "2024-01-21", "W"))
    company.load(f"sku,start,price\nA,{start},5", "prices")
    [line] = price_list_of(company.plan).lines
    assert company.plan.calendar.first_day(line.start) == monday
    assert _start(company.plan, start) == line.start


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (SALES + "A,2024-02,100,100\nB,2024-02,50,1000", {}, "1,000 becomes 100 (−900)"),
        (SALES + "A,2024-02,100,\nB,2024-02,50,1000", {}, "invoiced value of 1,000 is dropped"),
        ("sku,period,quantity\nA,2024-02,90\nB,2024-02,50", {}, "invoiced value of 1,000 is dropped"),
        (SALES + "A,2024-02,100,1000", {"replace": True}, "invoiced value of 1,000 goes with them"),
    ],
)
def test_a_change_of_stored_values_is_warned_of(shop, text, options, said):
    assert said in checks(shop.load(text, **options))


@pytest.mark.parametrize(
    "text", [SALES + "A,2024-02,100,1000\nB,2024-02,50,1000", "sku,period,quantity\nA,2024-02,100\nB,2024-02,50"]
)
def test_the_same_sales_again_raise_no_check(shop, text):
    assert not checks(shop.load(text))


def test_a_move_says_that_the_budget_stays_behind(shop):
    shop.load("sku,product_1\nA,Paint\nB,Paint\nC,Tools", "products")
    put(shop, ("Paint", "2024", 1800), ("Tools", "2024", 10))
    said = checks(shop.load("sku,product_1\nA,Tools\nB,Paint\nC,Tools", "products"))
    assert "Paint loses A, which sold 1,200 units for 12,000" in said
    assert "Tools gains A" in said and "Outlook › Budget" in said


def test_a_move_within_a_budgets_scope_says_nothing_of_it(shop):
    put(shop, ("", "2024", 1800))
    assert "budget" not in shop.load("sku,product_1\nA,Tools\nB,Paint", "products")


def test_another_fiscal_year_says_how_the_budget_is_divided(shop):
    put(shop, ("Paint", "2024", 3660))
    standing = Standing.of(shop.plan)
    change_settings(SYSTEM, shop.plan, fiscal_year_start=7)
    said = " ".join(standing.consequences())
    assert "1,820 units for FY2024, 1,840 units for FY2025" in said and "1 line lies across two years" in said
    assert "No figure" not in said


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("Paint,2024,25", "25 in value, against 24,000"),
        ("A,2024,12\nB,2024,13000", "A has 12 in value, against 12,000"),
    ],
)
def test_a_budget_in_thousands_is_warned_of(shop, rows, said):
    assert said in checks(shop.load(f"product,period,value\n{rows}", "budget"))


def test_a_budget_near_last_years_sales_raises_no_check(shop):
    assert not checks(shop.load("product,period,value\nA,2024-05,1100\nB,2024,15000", "budget"))


def test_a_blank_among_a_budgets_months_is_named(shop):
    text = "product,2024-01,2024-02,2024-03\nA,1000,,1000\nB,1000,1000,1000"
    assert "1 cell is blank among filled ones: A, 2024-02" in checks(shop.load(text, "budget", unit="value"))


def test_removing_a_sku_says_that_its_groups_budget_stays(shop):
    put(shop, ("Paint", "2024", 1800))
    standing = Standing.of(shop.plan)
    set_removed(SYSTEM, shop.plan, shop.node("B"), True)
    assert "Paint loses B, which sold 600 units for 12,000" in " ".join(standing.consequences())


def test_an_event_that_could_be_for_a_month_says_that_it_is_read_as_a_week(company):
    company.plan.grain = "week"
    company.plan.save()
    company.load(sales_of({"A": [5] * 20}, "2024-01-21", "W"))
    assert "“2024-07” is read as a week" in checks(company.load("sku,start,end\nA,2024-07,2024-07", "events"))


def test_a_cost_of_zero_is_said_to_be_left_out(shop):
    assert "“0” is read as a blank" in checks(shop.load("sku,cost\nA,0", "products"))


@pytest.mark.parametrize("header", ["Valid from", "Effective from", "Effective date", "Gültig ab"])
def test_a_price_files_start_goes_by_its_usual_names(shop, header):
    report = shop.load(f"sku,{header},Valid to,price\nA,2024-07-01,2024-12-31,11", "prices")
    assert rates(shop, "2024-07")[0] == 11
    assert "“Valid to” is not read" in checks(report)


def test_a_percent_with_no_product_is_for_all(shop):
    shop.load("product,start,percent\nA,2024-06,10\n,2024-07,10", "prices")
    assert rates(shop, "2024-07") == pytest.approx([12.1, 22])


@pytest.mark.parametrize("kind", ["price", "cost"])
def test_a_price_or_cost_with_no_product_is_refused(shop, kind):
    with pytest.raises(UserError, match=f"row 3.*a {kind} needs a SKU or a group"):
        shop.load(f"product,start,{kind}\nA,2024-06,10\n,2024-07,10", "prices")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Product group,Jan,Feb,Mar\nPaint,1,2,3", "row 1: the year is missing from “Jan” to “Mar”"),
        ("product,period,margin\nPaint,2024,9000", "a budget is in units or value"),
        ("product,period,litres\nPaint,2024,9000", "a budget is in units or value"),
    ],
)
def test_a_budget_that_cannot_be_read_is_given_its_own_remedy(shop, text, said):
    with pytest.raises(UserError, match=said):
        shop.load(text, "budget")


@pytest.mark.parametrize("text", [",2024,\nproduct,Jan,Feb\nPaint,150,160", "product,year,Jan,Feb\nPaint,2024,150,160"])
def test_the_remedies_for_a_missing_year_work(shop, text):
    shop.load(text, "budget", unit="units")
    assert total(shop, year=2024) == pytest.approx(310)


def test_budgets_that_disagree_are_quoted_with_their_lines_at_every_depth(company):
    company.load(two_hierarchies())
    put(company, ("Paint", "2025", 700), ("T1", "2025", 100), ("T2", "2025", 100), ("T3", "2025", 100))
    with pytest.raises(UserError, match=r"add up to 1,[01]00, and those at the second to 1,[01]00"):
        put(company, ("", "North", "2025", 600), ("", "South", "2025", 500))
