"""The Forecast page for a member who is kept to North. Each series sells 100 a month."""

import json
from uuid import uuid4

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.members import set_member
from forecastapp.catalog.models import Plan

SECRETS = ("South", "7,654", "secret")


@pytest.fixture
def north(primers, client):
    primers.adjust("Primers", "set", 7654, note="A secret total")
    primers.adjust("V1", "add", 7654, market="South", note="A secret order")
    primers.propose("P1", "add", 7654, by="planner", market="South")
    for role in ("sales", "director"):
        set_member(SYSTEM, primers.plan, primers.users[role], role, [primers.node("North", "market")])
    Plan.objects.update(own_markets_only=True)
    client.force_login(primers.users["sales"])
    return primers


def send(client, company, path, market="North", **more):
    edit = {"product": company.node("V1"), "market": company.node(market, "market"), "text": "+10%"}
    edit |= {"first": company.period("2025-01"), "last": company.period("2025-01")} | more
    data = {"key": uuid4(), "edits": json.dumps([edit]), "reason": "other", "note": "n", "seen": 0}
    return client.post(company.url(path), data, headers={"HX-Request": "true"})


@pytest.mark.parametrize("path", ["", "cell/", "history/", "method/"])
def test_no_tab_tells_of_another_market_or_a_wider_total(north, client, path):
    page = client.get(north.url(f"forecast/{path}"), follow=True)
    content = page.text.split("<main")[-1]
    assert page.status_code == 200 and [each for each in SECRETS if each in content] == []


def test_a_wider_adjustment_is_listed_without_its_amount(north, client):
    assert "A change that also covers other markets, Jan 2025" in client.get(north.url("forecast/"), follow=True).text


def test_they_can_propose_in_their_own_market(north, client):
    send(client, north, "adjustments/")
    assert north.plan.proposals.get(author=north.users["sales"]).after == pytest.approx(110)


@pytest.mark.parametrize("edit", [{"market": "South"}, {"market": ""}, {"unit": "margin"}])
def test_a_draft_outside_their_sight_is_neither_previewed_nor_saved(north, client, edit):
    client.force_login(north.users["director"])
    assert "your own markets only" in send(client, north, "forecast/preview/", **edit).text
    assert send(client, north, "adjustments/", **edit).status_code == 403


def test_a_director_cannot_touch_what_covers_other_markets(north, client):
    client.force_login(north.users["director"])
    wide, asked = north.plan.adjustments.earliest("id").id, north.plan.proposals.get().id
    answers = [
        client.get(north.url(f"forecast/adjustments/{wide}/")),
        client.get(north.url(f"forecast/proposals/{asked}/")),
        client.post(north.url(f"adjustments/{wide}/withdraw/")),
    ]
    client.post(north.url(f"proposals/{asked}/decide/"), {"outcome": "accepted"})
    assert [each.status_code for each in answers] == [403] * 3 and north.plan.adjustments.count() == 2


def test_a_wider_adjustments_cells_are_those_of_their_own_market(north, client):
    wide, elsewhere = (
        north.url(f"forecast/adjustments/{each.id}/cells/") for each in north.plan.adjustments.order_by("id")
    )
    assert client.get(wide).context["found"].judgment == pytest.approx((200, 7654 / 2))
    assert client.get(elsewhere).status_code == 403
