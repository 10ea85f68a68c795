"""The grid's rows, its year columns and its scale."""

import numpy as np
import pytest
from pytest import approx

from forecastapp.pages.forecast.scaling import scale_for
from tests.pages.forecast.drafting import grid_of, send, shown, typed, words, years
from tests.support import steady_sales


def test_by_default_the_rows_are_the_children_in_the_final_forecast_and_their_total(abc, director):
    abc.adjust("A", "percent", 100)  # of which a fifth counts
    grid = grid_of(director, abc, product=abc.node("Group"))
    assert [(row.label, shown(row)[0]) for row in grid.rows] == [
        ("A", "60"), ("B", "30"), ("C", "20"), ("Total", "110"), ("Last year", "100")
    ]  # fmt: skip


def test_the_stages_unfold_on_request(abc, director):
    abc.adjust("A", "percent", 100)
    rows = grid_of(director, abc, stages=1).stage_rows
    assert {row.label: shown(row)[0] for row in rows} == {
        "System": "100",
        "Judgment": "150",
        "Combined": "110",
        "Final": "110",
    }


def test_rows_sum_to_the_total_in_any_view(paints, director):
    paints.load("sku,brand\nP1,Own\nT1,Own\nT2,Other", "products")
    paints.load("product,period,value\nPaint,2025,90000\nTools,2025,70000", "budget")
    paints.adjust("Paint", "percent", 30, "2025-01", "2025-05")
    paints.adjust("T1", "set", 500, "2025-02", market="Oslo", firm=True)
    options = {
        "by": ["product", "market", "attribute:brand", "attribute:ABC class"],
        "show": ["final", "judgment", "system"],
        "span": ["period", "quarter", "year"],
        "unit": ["units", "value"],
        "where": ["", "brand=Own"],
        "q": ["", "o"],
        "product": [paints.node(""), paints.node("Tools")],
    }
    random = np.random.default_rng(0)
    for _ in range(20):
        query = {name: random.choice(values) for name, values in options.items()}
        grid = grid_of(director, paints, **query)
        *rows, total = (
            [*row.values, *(value for value, is_growth in row.years if not is_growth)]
            for row in (*grid.children, grid.total)
        )
        assert np.nansum(rows, axis=0) == approx(np.nan_to_num(total)), query


def test_rows_on_other_pages_are_summed_in_one(company, director):
    company.load(steady_sales({f"S{number}": 10 for number in range(27)}))
    company.run()
    rest = grid_of(director, company, product=company.node("Group")).children[-1]
    assert (rest.label, shown(rest)[0], rest.editable) == ("2 others", "20", False)


def test_the_year_has_last_year_and_the_budget_beside_it(shop, director):
    shop.load("sku,period,value\nA,2024,13000\nB,2024,11000", "budget")
    shop.adjust("A", "add", 120, "2024-06")
    grid = grid_of(director, shop, product=shop.node("Paint"), unit="value")
    assert years(grid, grid.children[0]) == approx(
        {"2024 outlook": 13200, "Last year 2023": 12000, "Budget 2024": 13000, "Growth 2024": 10}
    )


def test_a_plan_without_a_budget_has_no_column_for_it(shop, director):
    assert "Budget" not in [column.title for column in grid_of(director, shop, unit="value").year_columns]


def test_a_budget_in_another_unit_is_pointed_to(shop, director):
    shop.load("sku,period,value\nA,2024,13000", "budget")
    assert "The budget is in value." in grid_of(director, shop).remarks


def test_a_year_that_is_not_covered_has_no_growth_and_says_so(abc, director):
    grid = grid_of(director, abc)
    assert [each.remark for each in grid.year_columns if each.is_growth] == ["2025"]
    assert grid.remarks[0].startswith("No growth for 2026")


def test_both_years_agree_with_the_outlook_page(paints, director):
    paints.configure(fiscal_year_start=4)
    paints.adjust("Paint", "percent", 30, "2025-02", "2025-08")
    grid = grid_of(director, paints, unit="value")
    for year in (2025, 2026):
        page = director.get(paints.url("outlook/"), {"year": year}).context
        theirs = {label: part for label, _, part in page["rows"]}
        for row in grid.children:
            own = years(grid, row)
            assert (own[f"FY{year} outlook"], own[f"Growth FY{year}"]) == approx(
                (theirs[row.label].outlook, theirs[row.label].growth)
            )


@pytest.fixture
def large(company):
    company.load(steady_sales({"A": 2_500_000, "B": 600, "C": 2}))
    company.run()
    return company


def test_large_figures_are_in_thousands_and_small_ones_are_not_zero(large, director):
    page = director.get(large.url("forecast/"), {"product": large.node("Group")})
    assert [shown(row)[0] for row in page.context["grid"].children] == ["2,500", "0.6", "<0.01"]
    assert "Units, in thousands" in words(page)


def test_figures_can_be_shown_in_full(large, director):
    assert shown(grid_of(director, large, full=1).total)[0] == "2,500,602"


@pytest.mark.parametrize(
    ("text", "judgment"), [("2,600", 2.6e6), ("+100", 2.6e6), ("2.6M", 2.6e6), ("2600k", 2.6e6), ("+4%", 2.6e6)]
)
def test_a_plain_number_is_typed_in_the_grids_scale(large, director, text, judgment):
    send(director, large, [typed(large, "A", text, scale=1000)])
    assert large.stage("judgment")[0] == approx(judgment)


def test_a_number_that_overlooks_the_scale_is_asked_about(large, director):
    answer = send(director, large, [typed(large, "B", "700", scale=1000)])
    assert "If you mean that, type 700k. For 700, type 0.7k." in answer.text and not large.plan.adjustments.exists()


@pytest.mark.parametrize(
    ("year", "shown"),
    [(1_470_000, ["18.0", "107.3", "0.6", "0"]), (97_000_000, ["18", "107", "0.6", "0"])],
)
def test_a_scaled_grid_has_the_same_decimals_throughout(year, shown):
    scale = scale_for(np.array([year]))
    assert [scale.figure(value) for value in (18_000, 107_300, 600, 0)] == shown
