"""What the pack says. The shop sells 100 of A at 10 and 50 of B at 20 each month, and is a quarter into 2024."""

import json
from datetime import date

import pandas as pd
import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.exchange.deck import deck_of
from forecastapp.history.events import add_event
from forecastapp.history.models import Event
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.scenarios.editing import save_step, set_likelihood
from forecastapp.reports.outlook.cautions import cautions_of
from forecastapp.reports.outlook.year import outlook_of
from forecastapp.workflows.packs import pack_of
from tests.support import MONTHS, Company, sales_of, steady_sales

SALES = "product_1,sku,period,quantity,value\n"
APRIL = SALES + "Paint,A,2024-04,120,1320\nPaint,B,2024-04,40,800"


def sections(company, cycle=None):
    return {each["topic"]: each for each in pack_of(SYSTEM, company.plan, cycle)["sections"]}


def block(section, kind):
    return next(each for each in section["blocks"] if each["kind"] == kind)


def rows(company, topic, cycle=None):
    return block(sections(company, cycle)[topic], "table")["rows"]


def scenario(company, name, product, percent, likelihood=None):
    draft = Draft([company.line(product, "percent", percent, "2024-07", "2024-12")], "customer", "They said so")
    step = save_step(company.users["director"], company.plan, name, draft)
    set_likelihood(company.users["director"], company.plan, step.scenario_id, likelihood)


def test_the_last_period_is_the_release_at_its_own_prices_against_what_was_invoiced(shop):
    shop.release()
    shop.load("sku,start,price\nA,2024-04,15", "prices")
    shop.load(APRIL)
    shop.run()
    assert rows(shop, "Last period") == [
        ["B", "1,000", "800", "−200", "−20.0%"],
        ["A", "1,000", "1,320", "+320", "+32.0%"],
        ["Total", "2,000", "2,120", "+120", "+6.0%"],
    ]


def test_the_largest_miss_comes_first(shop):
    shop.release()
    shop.load(APRIL)
    shop.run()
    assert [row[0] for row in rows(shop, "Largest misses")] == ["A", "B"]


def test_what_was_invoiced_counts_where_the_release_had_no_price(shop):
    shop.load(SALES + "\n".join(f"Paint,C,2024-0{month},10," for month in (1, 2, 3)))
    shop.run()
    shop.release()
    shop.load(APRIL + "\nPaint,C,2024-04,10,70")
    shop.run()
    assert rows(shop, "Last period")[-1][2] == "2,190"
    assert "Sales include 70 from 1 series" in sections(shop)["Last period"]["footnote"]


def test_a_section_with_nothing_in_it_is_a_line_and_no_slide(shop):
    assert list(sections(shop)) == ["In brief", "Outlook", "By product", "From last year"]
    assert dict(rows(shop, "In brief"))["Adjustments"] == "No adjustment is in force."


def test_the_pack_is_in_the_unit_of_the_budget(shop):
    shop.load("product,period,quantity\nPaint,2024,2000", "budget")
    assert "1,800 units, level with 2023: 200 short of the budget of 2,000" in sections(shop)["Outlook"]["title"]


def test_a_group_without_a_budget_has_a_dash_and_not_a_zero(shop):
    shop.load("sku,period,value\nA,2024,13000", "budget")
    assert [[row[0], *row[-2:]] for row in rows(shop, "By product")[:2]] == [["A", "13,000", "−1,000"], ["B", "–", "–"]]


def test_small_groups_are_summed_in_one_row(company):
    company.load(steady_sales({f"S{size}": size for size in range(1, 16)}, MONTHS[-3:]))
    company.run()
    found = rows(company, "By product")
    assert (found[0], found[-2], found[-1]) == (["S15", "180"], ["5 others", "180"], ["Total", "1,440"])


def test_an_adjustment_has_its_author_its_reason_and_what_it_adds_at_its_own_price(shop):
    shop.adjust("A", "add", 10, "2024-05")
    shop.adjust("B", "add", 60, "2024-07", "2024-12", reason="customer", note="A new store")
    first, second = rows(shop, "Adjustments")
    assert first == ["B", "+60 in all, Jul 2024 – Dec 2024", "director", "Customer: A new store", "+1,200", "+1,200"]
    assert second[-1] == "+100"


def test_an_adjustment_counts_at_the_plans_weight(shop):
    shop.configure(policy="equal")
    shop.adjust("B", "add", 60, "2024-07", "2024-12")
    assert rows(shop, "Adjustments")[0][-2:] == ["+1,200", "+600"]


def test_a_planned_price_has_its_author(shop):
    shop.load("product,start,percent\nPaint,2024-07,4", "prices")
    assert rows(shop, "Prices") == [["Paint", "Price +4%", "Jul 2024", "planner"]]


def test_an_event_has_what_it_adds(shop):
    fair = Event(**shop.scope("B"), kind="event", name="Fair", start=date(2024, 6, 3), end=date(2024, 6, 9), uplift=30)
    add_event(shop.users["planner"], shop.plan, fair)
    shop.run()
    assert rows(shop, "Events") == [["Fair", "B", "3 Jun 2024 – 9 Jun 2024", "planner", "+30 units", "+600"]]


def test_risks_are_weighted_by_their_likelihood(shop):
    scenario(shop, "Tender", "A", 50, likelihood=40)
    scenario(shop, "Strike", "B", -10, likelihood=50)
    found = [[row[0], *row[-3:]] for row in rows(shop, "Risks and opportunities")]
    assert found == [["Tender", "+3,000", "40%", "+1,200"], ["Strike", "−600", "50%", "−300"], ["Net", "", "", "+900"]]


def test_proposals_and_open_scenarios_are_open_decisions(shop):
    shop.propose("A", "add", 30, "2024-06", by="planner")
    scenario(shop, "Tender", "A", 50)
    assert sections(shop)["Open decisions"]["title"] == "1 proposal and 1 scenario wait for a decision."


def test_accuracy_has_the_value_that_adjustments_added(shop):
    """Without the adjustment, the misses are 20 and 10 of 160 sold. With it, only the 10 is left."""
    shop.adjust("A", "add", 20, "2024-04")
    shop.release()
    shop.load(APRIL)
    shop.run()
    assert sections(shop)["Accuracy"]["title"].endswith("in Apr 2024. Adjustments cut it by 12.5 points.")


def test_every_caution_of_the_outlook_is_in_the_pack(shop):
    """The horizon stops short, C has no price, and so this year cannot be compared with the last."""
    shop.configure(horizon=3)
    shop.load(SALES + "Paint,C,2024-03,500,")
    shop.run()
    cautions = cautions_of(outlook_of(SYSTEM, shop.plan), None)
    said = json.dumps(sections(shop), ensure_ascii=False)
    assert len(cautions) == 3 and all(each in said for each in cautions)


def test_a_draft_says_that_it_is_one(shop):
    pack = pack_of(SYSTEM, shop.plan)
    assert (pack["state"], pack["about"][0][:14]) == ("draft", "Draft, made on")


@pytest.mark.parametrize(
    ("settings", "sales"),
    [
        ({}, {"A": [5, 6, 7, 8], "B": [1, 0, 2, 1]}),
        ({}, {"A": [0] * 15, "B": [0] * 15}),
        ({}, {"A": [5] * 14 + [-40]}),
        ({"fiscal_year_start": 7}, {"A": [5] * 30, "B": [9] * 30}),
        ({"grain": "week", "fiscal_year_start": 4}, {"A": [5] * 110, "B": [9] * 110}),
    ],
    ids=["three months", "all zeros", "returns", "mid-year", "weekly"],
)
def test_any_plan_has_a_pack_with_no_undefined_number_in_it(db, settings, sales):
    company = Company(**settings)
    file = sales_of(sales, freq="W" if "grain" in settings else "M")
    last = file.splitlines()[-1].split(",")[0]
    company.load("\n".join(row for row in file.splitlines() if not row.startswith(last)))
    company.run()
    company.release()
    company.load(file)
    company.run()
    pack = pack_of(SYSTEM, company.plan, company.release().id)
    assert "Last period" in [each["topic"] for each in pack["sections"]]
    assert "nan" not in json.dumps(pack).lower() and deck_of(pack)


def test_a_plan_of_fiscal_periods_names_them(db):
    company = Company(grain="period", calendar="445", year_start="2024-01-29")
    starts = pd.date_range("2022-01-31", "2024-04-28", freq="7D").strftime("%F")
    company.load("sku,date,quantity\n" + "\n".join(f"A,{day},10" for day in starts))
    company.run()
    chart = block(sections(company, company.release().id)["Outlook"], "lines")
    assert len(chart["labels"]) == 12 and chart["lines"][-1]["values"][2] == 130
