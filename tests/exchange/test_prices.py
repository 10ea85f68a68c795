"""Importing and exporting a price list."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import UserError
from forecastapp.exchange.imports import import_file
from forecastapp.exchange.money.prices import price_frames
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.review.entered import MOST_PRICE_LINES, stranded
from forecastapp.workflows.command import Command
from tests import fiscal
from tests.finance.prices import enter, rates, stored
from tests.support import Company, sales_of


def undo(company):
    return " ".join(undo_import(SYSTEM, company.plan, latest_imports(company.plan)["prices"]))


def test_a_file_has_prices_percents_and_costs(shop):
    report = shop.load("sku,product,start,price,percent,cost\nA,,2024-05,11,,7\n,Paint,2024-07,,10,", "prices")
    assert rates(shop, "2024-07") + rates(shop, "2024-07", "cost") == approx([12.1, 22, 7, 15])
    assert "3 lines" in report and "from 24,000 to 26,060 in value" in report


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("B,2024-07,0,,", "not a price"),
        ("B,2024-07,,-100,", "cannot fall"),
        ("B,2024-07,,,-1", "negative"),
        ("B,2024-07,5,4,", "both a price and a percent"),
        ("A,2024-07,13,,", "disagrees with .*row 2"),
        ("A,2024-07,,4,", "disagrees with .*row 2"),
        ("B,2024-07,,0.5,", "a percent or a share"),
        ("Z,2024-07,5,,", "no product"),
    ],
)
def test_a_bad_row_is_named_and_nothing_goes_in(shop, row, problem):
    with pytest.raises(UserError, match=f"row 3.*{problem}"):
        shop.load(f"sku,start,price,percent,cost\nA,2024-07,12,,\n{row}", "prices")
    assert not stored(shop)


def test_a_row_that_is_repeated_counts_once(shop):
    shop.load("sku,start,percent\nA,2024-07,10\nA,2024-07,10", "prices")
    assert rates(shop, "2024-07")[0] == approx(11)


def test_a_row_with_no_amount_is_named(shop):
    assert "row 3" in shop.load("sku,start,price\nA,2024-07,11\nB,2024-07,", "prices")


@pytest.mark.parametrize(
    ("cell", "price"), [("4%", 10.4), ("+4 %", 10.4), ("4", 10.4), ("0.04", 10.4), ("0.2%", 10.02)]
)
def test_a_percent_is_read_however_it_is_written(shop, cell, price):
    report = shop.load(f"sku,start,percent\nA,2024-07,{cell}", "prices")
    assert rates(shop, "2024-07")[0] == approx(price) and ("read as shares" in report) == (cell == "0.04")


def test_a_start_within_a_period_counts_for_all_of_it(shop):
    report = shop.load("sku,start,price\nA,2024-07-15,11", "prices")
    assert "lies within Jul 2024" in report and rates(shop, "2024-07")[0] == 11


def test_a_month_starts_in_the_week_that_holds_its_first_day(db):
    company = Company(grain="week")
    company.load(sales_of({"A": [10] * 20}, "2024-12-29", "W"))
    assert "for all of that week" in company.load("sku,start,price\nA,Mar 2025,11", "prices")
    assert company.plan.calendar.first_day(stored(company)[0].start) == date(2025, 2, 24)


def test_a_445_plan_takes_its_own_periods_and_any_day(db):
    company, periods = Company(), fiscal.periods("445", fiscal.RETAIL, 2023, 2)
    company.load(fiscal.dated(periods[:18]), calendar="445", year_start=fiscal.RETAIL.isoformat())
    company.load(f"sku,start,price\nA,1900-01-01,9\nA,{periods[20][1]},11", "prices")
    company.run()
    assert company.stages.rates.price[0, :4].tolist() == [9, 9, 11, 11]


def test_the_same_file_twice_changes_nothing(shop):
    reports = [shop.load("sku,start,percent\nA,2024-07,4", "prices") for _ in range(2)]
    assert "Nothing in it differs" in reports[1] and len(stored(shop)) == 1


def test_a_restated_line_replaces_the_old_one_and_undoing_brings_that_back(shop):
    enter(shop, "A", "2024-07", "+10%")
    assert "overwrites what was entered by hand" in shop.load("sku,start,price\nA,2024-07,12", "prices")
    assert rates(shop, "2024-07")[0] == 12
    assert "from 25,200 to 24,600 in value" in undo(shop) and rates(shop, "2024-07")[0] == approx(11)


@pytest.mark.parametrize("name", ["prices.csv", "prices.xlsx"])
def test_the_export_is_imported_unchanged(paints, name, tmp_path):
    enter(paints, "", "2025-01", "+0.2%")
    enter(paints, "Paint/Inside", "2025-02", "-1.125%", market="North")
    enter(paints, "P1", "2025-02", 1 / 3, market="Oslo")
    enter(paints, "P1", "2025-02", 0, "cost", market="Oslo")
    enter(paints, "Tools", "2024-02", 1.125, "cost")
    frames = price_frames(paints.plan, catalog_of(paints.plan), (paints.node(""), paints.node("", "market")))
    Command().write_frames(frames, tmp_path / name)
    content = (tmp_path / name).read_bytes()
    assert "5 lines of prices and costs, 0 of them new" in import_file(SYSTEM, paints.plan, content, name, "prices")


def test_a_long_list_takes_few_queries_and_is_flagged_in_part(abc, django_assert_max_num_queries):
    months = pd.period_range("1990-01", periods=400, freq="M")
    rows = [f"{sku},{month},1" for sku in "ABC" for month in months]
    abc.load("\n".join(["sku,start,percent", *rows]), "prices")
    with django_assert_max_num_queries(200):
        report = abc.load("\n".join(["sku,start,percent", *(f"{row}.5" for row in rows)]), "prices")
    lost = stranded(abc.cycle)
    assert "1,197 more lines reach no series" in report and len(lost) == MOST_PRICE_LINES
    assert "1,100 more such lines" in lost[-1][1]
