from datetime import date

import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.history.events import add_event
from forecastapp.history.models import Event
from forecastapp.review.models import Cause
from forecastapp.workflows.deleting import delete_plan
from tests.discussion.talking import inbox
from tests.support import steady_sales


def look(client, company, role="viewer", **query):
    client.force_login(company.users[role])
    return client.get(company.url("accuracy/last-period/"), query)


def clues(page):
    return {row.label: [str(clue) for clue in row.clues] for row in page.context["rows"]}


def note(client, company, text, product="A", period="2024-11", role="viewer"):
    client.force_login(company.users[role])
    given = {"product": company.node(product), "market": company.node("", "market"), "period": company.period(period)}
    if product != "Group":
        given["market"] = int(company.stages.hierarchy.markets.leaves[0])
    return client.post(company.url("accuracy/causes/"), given | {"text": text}, follow=True)


@pytest.fixture
def missed(abc):
    """A was forecast 10 too high in November and December, and B 5 too low in November."""
    rows = ["A,2024-11,1,50,60", "B,2024-11,1,25,25", "A,2024-12,1,50,60", "B,2024-12,1,30,30"]
    abc.load("\n".join(["sku,period,lag,system,judgment", *rows]), "forecasts")
    return abc


def test_misses_are_ranked_in_money_where_there_are_prices(client, shop):
    shop.release()
    shop.load("sku,period,quantity,value\nA,2024-04,130,1300\nB,2024-04,30,600")
    page = look(client, shop)
    assert [(row.label, row.miss.amount) for row in page.context["rows"]] == [("B", approx(-400)), ("A", approx(300))]
    assert "we said 2,000 in value, and we sold 1,900: 5.0% less." in page.text


def test_a_forecast_without_a_price_is_named_and_is_no_miss_in_money(client, shop):
    shop.load("sku,period,quantity\n" + "".join(f"C,2024-0{month},40\n" for month in (1, 2, 3)))
    shop.run()
    shop.release()
    shop.load("sku,period,quantity,value\nA,2024-04,110,1100\nB,2024-04,50,1000\nC,2024-04,40,9000")
    page = look(client, shop)
    assert list(clues(page)) == ["A"] and "we sold 2,100" in page.text
    assert "for want of a price: 1 series (C)" in page.text


def test_only_the_ten_largest_are_listed_in_units_without_prices(client, company):
    company.load(steady_sales({f"S{number}": 100 for number in range(1, 13)}, ["2024-11", "2024-12"]))
    rows = [f"S{number},2024-12,1,{100 + number}" for number in range(1, 13)]
    company.load("\n".join(["sku,period,lag,judgment", *rows]), "forecasts")
    page = look(client, company)
    assert list(clues(page)) == [f"S{number}" for number in range(12, 2, -1)]
    assert "missed by 78 units" in page.text and "make up 96%" in page.text  # 75 of 78


def test_a_miss_names_the_adjustment_that_reached_it_and_no_other(client, abc):
    abc.adjust("A", "add", 20, firm=True, note="A signed contract")
    abc.adjust("B", "add", 20, "2025-02", note="Not for January")
    abc.close("2025-01", A=50, B=35, C=20)
    assert clues(look(client, abc)) == {
        "A": ["Adjustments added 20, which made the miss larger. By director: other. “A signed contract”"],
        "B": [],
    }


def test_a_miss_names_its_event(client, abc):
    days = {"start": date(2025, 1, 6), "end": date(2025, 1, 19)}
    add_event(SYSTEM, abc.plan, Event(**abc.scope("B"), name="Winter fair", kind="event", uplift=40, **days))
    abc.run()
    abc.close("2025-01", A=55, B=30, C=20)
    assert clues(look(client, abc)) == {"B": ["Events added 40. Winter fair, 6 Jan to 19 Jan 2025."], "A": []}


def test_an_earlier_period_can_be_chosen(client, missed):
    assert list(clues(look(client, missed))) == ["A"]
    assert list(clues(look(client, missed, period="2024-11"))) == ["A", "B"]


def test_it_says_when_the_latest_sales_had_no_forecast(client, missed):
    missed.load(steady_sales(months=["2025-01"]))
    assert "covers Jan 2025, the latest month with sales" in look(client, missed).text


def test_a_cause_is_shown_to_colleagues_as_text_and_recalled_at_the_next_miss(client, missed):
    note(client, missed, "<b>Late</b> listing")
    assert "&lt;b&gt;Late&lt;/b&gt; listing" in look(client, missed, "planner", period="2024-11").text
    assert "For Nov 2024, viewer noted: &lt;b&gt;Late" in look(client, missed, "planner").text


def test_a_cause_stays_in_view_when_its_series_is_no_longer_a_miss(client, missed):
    note(client, missed, "A late invoice", "B")
    missed.load("sku,period,quantity\nB,2024-11,25")
    page = look(client, missed, period="2024-11")
    assert list(clues(page)) == ["A"] and "A late invoice" in page.text


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"text": "  "}, "Write the cause first"),
        ({"text": "x" * 2001}, "Keep the note to"),
        ({"text": "x", "product": "Group"}, "one SKU in one market"),
        ({"text": "x", "period": "2025-01"}, "has no sales yet"),
    ],
)
def test_a_cause_that_cannot_be_kept_is_refused(client, missed, given, message):
    assert message in note(client, missed, **given).text and not Cause.objects.exists()


@pytest.mark.parametrize(("role", "left"), [("viewer", 0), ("director", 1), ("admin", 0)])
def test_only_its_author_or_an_administrator_removes_a_cause(client, missed, role, left):
    note(client, missed, "A late listing")
    client.force_login(missed.users[role])
    client.post(missed.url(f"accuracy/causes/{Cause.objects.get().id}/remove/"))
    assert Cause.objects.count() == left


def test_causes_go_with_their_plan(client, missed):
    note(client, missed, "A late listing")
    assert Cause.objects.exists()
    delete_plan(SYSTEM, missed.plan, "Acme")
    assert not Cause.objects.exists()


def test_an_imported_adjustment_gives_only_the_author_and_reason_that_its_file_had(client, abc):
    abc.load("sku,period,lag,system,judgment,author\nA,2024-12,1,30,45,sales\nB,2024-12,1,30,33,", "forecasts")
    assert clues(look(client, abc)) == {
        "A": ["Adjustments added 15, which helped. From an imported forecast. Author: sales."],
        "B": ["Adjustments added 3, which made the miss larger. From an imported forecast."],
    }


def test_a_miss_that_comes_from_the_price_says_so(client, shop):
    """A was forecast at 100 units for 10 each."""
    shop.release()
    shop.load("sku,period,quantity,value\nA,2024-04,120,840\nB,2024-04,30,600")
    expected = "The price was 7.00, where 10.00 was planned. That makes −360 of the miss, and volume +200."
    assert clues(look(client, shop)) == {"B": [], "A": [expected]}


def test_a_mention_in_a_cause_reaches_the_inbox_once(client, missed):
    for _ in range(2):
        assert "went to the inbox of director" in note(client, missed, "@director, was it listed?").text
    assert inbox(missed, "director") == ["viewer mentioned you on A, Nov 2024: “@director, was it listed?”"]


def test_a_mention_of_nobody_in_a_cause_is_warned_of(client, missed):
    assert "@nobody matches no member" in note(client, missed, "Ask @nobody").text
