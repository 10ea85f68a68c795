"""A weekly plan by month, quarter and year. A sells 70 a week, which is 10 a day, until Sunday 12 January 2025."""

import json
from datetime import date

import pytest
from pytest import approx

from forecastapp.errors import UserError
from tests.support import Company, sales_of


@pytest.fixture
def weekly(db, client):
    company = Company(grain="week")
    company.load(sales_of({"A": [70] * 110}, "2025-01-12", "W"))
    company.run()
    client.force_login(company.users["director"])
    return company


def by_month(company, stage="final"):
    frame = company.export(by="month")
    return dict(zip(frame["period"], frame[stage], strict=True))


def test_weeks_are_shared_by_their_days_and_a_part_month_says_so(weekly):
    frame = weekly.export(by="month")
    assert frame[["final", "days", "days_covered"]].values[:3].tolist() == [
        approx([190, 31, 19]), approx([280, 28, 28]), approx([310, 31, 31])
    ]  # fmt: skip
    assert frame["final"].sum() == approx(26 * 70) and "lower" not in frame
    assert weekly.export("sales", by="year").set_index("period")["quantity"]["2024"] == approx(3660)


def test_quarters_and_years_are_fiscal(weekly):
    weekly.configure(fiscal_year_start=4)
    assert weekly.export(by="quarter", wide="final").iloc[0]["FY2026-Q1"] == approx(910)


def test_months_cannot_be_made_of_quarters(db):
    company = Company(grain="quarter")
    company.load("sku,period,quantity\nA,2024-Q1,5\nA,2024-Q2,5")
    with pytest.raises(UserError, match="longer span"):
        company.export("sales", by="month")


def test_the_grid_shows_the_same_months_with_what_is_already_sold(weekly, client):
    grid = client.get(weekly.url("forecast/"), {"span": "month", "totals": 1}).context["grid"]
    rows = {row.label: row.cells for row in grid.rows}
    assert rows["Total"].startswith('<td class="">310</td><td class="">280</td><td class="">310</td>')
    assert rows["Year to date"].startswith('<td class="">310</td><td class="">590</td>')


@pytest.mark.parametrize(("text", "february"), [("500", 500), ("+35", 315)])
def test_a_month_gets_just_what_is_typed_and_its_neighbours_nothing(weekly, client, text, february):
    days = [date(2025, 2, 1).toordinal(), date(2025, 2, 28).toordinal()]
    edit = {"product": weekly.node("A"), "market": weekly.node("", "market"), "text": text, "days": days}
    edit |= {"first": weekly.period("2025-02-03"), "last": weekly.period("2025-02-24")}
    client.post(
        weekly.url("adjustments/"), {"key": "0" * 32, "edits": json.dumps([edit]), "reason": "other", "note": "n"}
    )
    assert list(by_month(weekly, "judgment").values())[:3] == approx([190, february, 310])
