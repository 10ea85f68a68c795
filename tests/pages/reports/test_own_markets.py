"""What Accuracy and Audit show a member who is kept to North."""

import re

import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.members import set_member
from forecastapp.review.causes import note_cause
from forecastapp.review.models import Cause
from tests.support import primer_sales

PAGES = ["accuracy/last-period/", "accuracy/", "accuracy/lags/", "accuracy/measures/", "audit/", "audit/adjustments/"]


@pytest.fixture
def north(primers, client):
    """All sold 100. In North the planner added 10 to P1, and the director 20 to P2; in South, 7,777 to P1."""
    primers.load("sku,price,cost\nP1,10,6\nP2,10,6\nV1,10,6", "products")
    primers.run()
    primers.adjust("P1", "add", 10, market="North", by="planner", firm=True, note="Mine")
    primers.adjust("P2", "add", 20, market="North", firm=True, note="Confidential")
    primers.adjust("P1", "add", 7777, market="South", by="planner", firm=True, note="Confidential")
    primers.release()
    primers.load(primer_sales(["2025-01"]))
    south = primers.node("P1"), primers.node("South", "market")
    note_cause(primers.users["director"], primers.plan, south, primers.period("2025-01"), "Confidential")
    set_member(SYSTEM, primers.plan, primers.users["planner"], "planner", [primers.node("North", "market")])
    primers.configure(own_markets_only=True)
    client.force_login(primers.users["planner"])
    return primers


def test_no_page_or_download_names_another_market_a_colleague_or_a_cost(client, north):
    for path in PAGES:
        page = client.get(north.url(path), {"by": "market", "unit": "margin"})
        texts = [page.text.partition("<main")[2].partition("</main>")[0]]
        for name in page.context["listings"]:
            texts.append(client.get(north.url(path), {"by": "market", "download": name}).getvalue().decode())
        assert (
            re.findall(r"South|\bdirector\b(?! made)|Confidential|7,?[78]77|Margin|At cost", " ".join(texts)) == []
        ), path


def test_the_total_is_that_of_their_own_market(client, north):
    assert client.get(north.url("accuracy/")).context["levels"][0].wape == approx(100 * 30 / 300)


def test_the_audit_holds_only_their_own_adjustments_in_their_own_market(client, north):
    (outcome,) = client.get(north.url("audit/")).context["report"].outcomes.itertuples()
    assert outcome.after == approx(110)


@pytest.mark.parametrize("market", ["South", ""])
def test_another_market_or_all_of_them_is_refused(client, north, market):
    query = {"market": north.node(market, "market")}
    assert {client.get(north.url(path), query).status_code for path in PAGES[:4]} == {403}


def test_no_cause_can_be_noted_in_another_market(client, north):
    given = {"product": north.node("P2"), "market": north.node("South", "market"), "period": north.period("2025-01")}
    assert client.post(north.url("accuracy/causes/"), given | {"text": "x"}).status_code == 403
    assert Cause.objects.count() == 1


def test_last_period_does_not_judge_a_colleagues_adjustment(client, north):
    rows = client.get(north.url("accuracy/last-period/"), {"unit": "units"}).context["rows"]
    assert {row.label: row.clues[0].sentence for row in rows} == {
        "P2 in North": "Adjustments added 20.",
        "P1 in North": "Adjustments added 10, which made the miss larger.",
    }
