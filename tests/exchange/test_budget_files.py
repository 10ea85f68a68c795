"""Reading, replacing, undoing and exporting budget files."""

import pandas as pd
import pytest

from forecastapp.catalog.inputs import latest_input
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import Ambiguous, UserError
from forecastapp.exchange.guessing import guess_kind
from forecastapp.exchange.imports import import_file
from forecastapp.exchange.money.budget_export import budget_frames
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.tables.sources.files import open_book
from tests.finance.budgeting import budget, by_period, put, total
from tests.support import shop_sales, two_hierarchies

HEAD = "product,period,value\n"


@pytest.fixture
def paint(company):
    """A and B of Paint sold 1,800 units for 24,000 in 2024."""
    company.load(shop_sales(48))
    return company


def value(company, product="", **which):
    return total(company, product, unit="value", **which)


def undo(company):
    return undo_import(company.users["planner"], company.plan, latest_imports(company.plan)["budget"])


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "Paint,2025,26000",
        HEAD + ",FY25,26000",
        HEAD + "Total,2025,26000",
        HEAD + "A,2025,6000\nB,2025,20000\nTotal,2025,26000",
        HEAD + "A,2025,6000\nTotal,2025,26000",
        "year,revenue\n2025,26000",
        "Product group;Budget year;Budget (EUR)\nPaint;2025;26.000,00",
        "sku,year,month,value\nA,2025,Jan,1000\nA,2025,,6000\nB,2025,,20000",
        "product,period,Actual value,Budget value\nPaint,2025,24000,26000",
        "product,period,budget\nPaint,2025,26000",
        "product,2025\nPaint,26000",
        "Sales budget\n\nGroup,Actual 2024,Budget 2025\nPaint,24000,26000",
        "sku,2025-Q1,2025-Q2,2025-Q3,2025-Q4,Total\nA,3000,3000,3000,3000,12000\nB,3500,3500,3500,3500,14000",
        "product,Jan 2025,Feb 2025,Mar 2025,Q2 2025,Q3 2025,Q4 2025,2025\nPaint,2000,2000,2000,6000,7000,7000,26000",
        ",2025,,2026,\nproduct,Units,Value,Units,Value\nPaint,1900,26000,2000,28000",
        "product,scenario,period,value\nPaint,Actual,2025,5\nPaint,Plan,2025,26000",
        "product,salesperson,period,value\nPaint,Ann,2025,6000\nPaint,Bo,2025,20000",
    ],
)
def test_a_budget_is_read_as_people_lay_it_out(paint, text):
    paint.load(text, "budget")
    assert value(paint) == pytest.approx(26000)


def test_amounts_that_do_not_say_their_unit_go_by_last_years_sales(paint):
    assert "It is read as units" in paint.load("sku,2025-01,2025-02\nA,110,120", "budget")
    assert by_period(paint)[:2] == pytest.approx([110, 120])


def test_amounts_that_fit_neither_unit_are_asked_about(paint):
    with pytest.raises(Ambiguous, match="--unit value"):
        paint.load("product,2025\nPaint,7000", "budget")
    paint.load("product,2025\nPaint,7000", "budget", unit="value")
    assert value(paint) == pytest.approx(7000)


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("Pant,2025,1", "row 2.*no product “Pant”"),
        ("A,soon,1", "row 2.*“soon” is not a period"),
        ("A,2025-W07,1", "row 2.*not made of this plan's months"),
        ("A,2025,1\nB,2025,#REF!", "row 3.*formula's error"),
        ("A,2025,lots", "row 2.*not a number"),
        ("A,2025,1\nA,2025,2", "row 3.*an earlier row gives A for 2025"),
        ("Paint,2025,10\nA,2025,20", "Paint for 2025 is 10 in value.*A for 2025"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_stored(paint, rows, problem):
    with pytest.raises(UserError, match=problem):
        paint.load(HEAD + rows, "budget")
    assert budget(paint, unit="value") is None


def test_a_second_file_replaces_the_lines_that_it_restates(paint):
    paint.load(HEAD + "A,2025,100\nB,2025,200", "budget")
    said = paint.load(HEAD + "A,2025,150", "budget")
    assert "goes from 300 to 350 in value (+50)" in said
    assert "keeps 1 line that this file lacks: B for 2025 (200)" in said


def test_replace_makes_a_file_the_whole_of_its_years(paint):
    paint.load(HEAD + "A,2025,100\nB,2025,200\nB,2026,300", "budget")
    paint.load(HEAD + "A,2025,150", "budget", replace=True)
    assert (value(paint), value(paint, year=2026)) == pytest.approx((150, 300))


def test_the_same_file_twice_changes_nothing(paint):
    paint.load(HEAD + "A,2025,100", "budget")
    assert "Nothing in it differs" in paint.load(HEAD + "A,2025,100", "budget")


def test_imports_are_undone_one_by_one(paint):
    paint.load(HEAD + "A,2025,100", "budget")
    paint.load(HEAD + "A,2025,150", "budget")
    assert "“Budget” for 2025 goes from 150 to 100 in value (−50)." in undo(paint)
    assert "2025 now has no budget." in undo(paint)


def test_neither_an_import_nor_its_undoing_calls_for_a_run(paint):
    paint.load(HEAD + "A,2025,100", "budget")
    undo(paint)
    assert latest_input(paint.plan) == 0


def test_undoing_leaves_a_version_that_was_changed_by_hand_since(paint):
    paint.load(HEAD + "A,2025,100", "budget")
    put(paint, ("B", "2025", 50), unit="value")
    assert "the budget “Budget”" in undo(paint)[-1]
    assert value(paint) == pytest.approx(150)


@pytest.mark.parametrize("start", [1, 7])
def test_an_export_imports_unchanged(company, start):
    company.load(two_hierarchies())
    put(company, ("", "2025", 9000), ("Paint/Inside", "North", "2025-Q1", 100 / 3), ("T1", "Rome", "2025-03", 7))
    put(company, ("Tools", "2026", 1e6), version="=Stretch", unit="value")
    company.configure(fiscal_year_start=start)
    frames = budget_frames(company.plan, catalog_of(company.plan), tuple(company.scope("").values()))
    said = company.load(pd.concat(frames).to_csv(index=False), "budget", replace=True)
    assert said.startswith("Imported 4 budget lines")
    assert "Nothing in it differs" in said


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("Sales budget 2025.csv", "sku,period,quantity\nA,2025-01,5", "budget"),
        ("f.csv", "sku,period,budget\nA,2025-01,5", "budget"),
        ("f.csv", "sku,period,quantity,version\nA,2025-01,5,Budget 25", "budget"),
        ("f.csv", HEAD + "Paint,2025,5", "budget"),
        ("f.csv", "Budget 2025\nsku,2025-01,2025-02\nA,5,6", "budget"),
        ("f.csv", "sku,period,quantity\nA,2025-01,5", "sales"),
        ("f.csv", "sku,period,quantity,budget\nA,2025-01,5,6", "sales"),
        ("f.csv", "sku,period,quantity,range\nA,2025-01,5,Budget", "sales"),
        ("budget.csv", "sku,period,quantity,version\nA,2025-01,5,Budget\nA,2025-01,4,Actual", "sales"),
        ("f.csv", "sku,start,end,price\nA,2025-01,2025-02,5", "events"),
    ],
)
def test_a_budget_is_told_from_other_files(name, text, kind):
    assert guess_kind(open_book(text.encode(), name, "")) == kind


def test_a_budget_sent_as_sales_is_pointed_out(paint):
    def send(text):
        return import_file(paint.users["planner"], paint.plan, text.encode(), "budget.csv")

    assert "Check: budget.csv looks like a budget" in send("sku,period,quantity\nA,2024-01,5")
    with pytest.raises(UserError, match="give --kind budget"):
        send("product,period,value\nPaint,2025,5")
