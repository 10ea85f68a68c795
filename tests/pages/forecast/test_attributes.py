"""Filtering and grouping by an attribute. A (50 a month) and C (20) are of the brand Own, and B (30) has none."""

import json

import pytest
from pytest import approx

from tests.pages.forecast.drafting import grid_of, send, shown, typed, words


@pytest.fixture
def branded(abc):
    abc.load("sku,brand\nA,Own\nC,Own", "products")
    return abc


def test_a_filter_narrows_the_rows_last_year_and_the_chart(branded, director):
    page = director.get(branded.url("forecast/"), {"product": branded.node("Group"), "where": "brand=Own"}).context
    assert {row.label: shown(row)[0] for row in page["grid"].rows} == {
        "A": "50",
        "C": "20",
        "Total": "70",
        "Last year": "70",
    }
    lines = {trace["name"]: trace["y"][0] for trace in page["figure"]["data"]}
    assert (lines["Sales"], lines["Final"]) == approx((70, 70))


def test_rows_can_be_an_attributes_values(branded, director):
    rows = grid_of(director, branded, by="attribute:brand").children
    assert [(row.label, shown(row)[0], row.where) for row in rows] == [
        ("Own", "70", ["brand=Own"]), ("No brand", "30", ["brand="])
    ]  # fmt: skip


def test_typing_in_an_attributes_row_moves_only_its_skus(branded, director):
    own, none = (json.loads(row.target) for row in grid_of(director, branded, by="attribute:brand").children)
    send(director, branded, [typed(branded, "", "+10%") | own, typed(branded, "", "+10%", "2025-02") | none])
    assert (branded.stage("judgment"), branded.stage("judgment", 2)) == (approx([55, 30, 22]), approx([50, 33, 20]))


def test_the_preview_says_that_the_skus_are_fixed(branded, director):
    preview = send(director, branded, [typed(branded, "", "+10%", where=["brand=Own"])], "forecast/preview/")
    assert "Its SKUs are fixed when you save" in words(preview)


def test_a_filtered_page_lists_and_explains_only_what_reaches_it(branded, director):
    branded.adjust("B", "add", 5)
    branded.adjust("A", "add", 7)
    query = {"where": "brand=Own", "first": branded.period("2025-01")}
    page, cell = (director.get(branded.url(path), query).context for path in ("forecast/", "forecast/cell/"))
    assert [each.told.description for each in page["adjustments"]] == ["A: +7, Jan 2025"]
    assert cell["totals"]["judgment"] == approx(77)
