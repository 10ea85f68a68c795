"""The Weights tab, the advice on Overview, and how the multiplier shows on the Forecast page."""

import json
from uuid import uuid4

from tests.judgment.test_debiased import too_high
from tests.reports.test_policy_advice import right_all_along


def test_the_matrix_is_explained_before_anything_can_be_scored(client, abc):
    client.force_login(abc.users["director"])
    text = client.get(abc.url("audit/weights/")).text
    assert "steady sales counts as +2.0%" in text and "<b>20%</b>" in text and "?try=" not in text


def test_trying_a_policy_says_what_it_would_move_and_changes_nothing(client, abc):
    abc.adjust("A", "add", 100)
    client.force_login(abc.users["admin"])
    assert "+30 units" in client.get(abc.url("audit/weights/?try=equal")).text
    abc.plan.refresh_from_db()
    assert abc.plan.policy == "matrix"


def test_only_the_administrators_overview_asks_for_the_advice(client, abc):
    right_all_along(abc)
    asks = {}
    for role in ("director", "admin"):
        client.force_login(abc.users[role])
        asks[role] = "audit/weights/advice/" in client.get(abc.url()).text
    assert asks == {"director": False, "admin": True}


def test_the_advice_goes_once_it_is_taken(client, abc):
    client.force_login(right_all_along(abc).users["admin"])
    assert "Switch to “As entered”" in client.get(abc.url("audit/weights/advice/")).text
    assert "Switched" in client.post(abc.url("audit/weights/switch/"), {"policy": "as_entered"}, follow=True).text
    assert client.get(abc.url("audit/weights/advice/")).text == ""


def test_not_now_keeps_the_policy_and_hides_the_advice(client, abc):
    client.force_login(right_all_along(abc).users["admin"])
    client.post(abc.url("audit/weights/switch/"), {"policy": "as_entered", "keep": "yes"})
    abc.plan.refresh_from_db()
    assert (abc.plan.policy, client.get(abc.url("audit/weights/advice/")).text) == ("matrix", "")


def test_a_confined_member_sees_the_matrix_but_no_score(client, primers):
    rows = [f"P1,South,2024-{month:02},1,63,100" for month in range(1, 13)]
    primers.load("\n".join(["sku,market,period,lag,system,judgment", *rows]), "forecasts")
    primers.plan.members.get(user=primers.users["sales"]).markets.set([primers.node("North", "market")])
    client.force_login(primers.users["sales"])

    def seen():
        pages = [client.get(primers.url(f"audit/weights/?download={name}")) for name in ("", "policies", "matrix")]
        text = "".join(page.getvalue().decode() for page in pages)
        return [word for word in ("<b>20%</b>", "37.0", "suggested", "Supported") if word in text]

    assert len(seen()) == 4
    primers.configure(own_markets_only=True)
    assert seen() == ["<b>20%</b>"]


def test_a_cells_breakdown_shows_the_correction_for_bias(client, abc):
    abc.load(too_high(), "forecasts")
    abc.configure(policy="debiased")
    abc.adjust("A", "percent", 10)
    client.force_login(abc.users["viewer"])
    text = client.get(abc.url("forecast/cell/"), {"product": abc.node("A")}).text
    assert "Correction for bias" in text and "by 0.80" in text and "−11" in text
    assert "Correction for bias" not in client.get(abc.url("forecast/cell/"), {"product": abc.node("B")}).text


def test_the_preview_says_that_the_multiplier_turns_a_rise_into_a_cut(client, abc):
    abc.load(too_high(), "forecasts")
    abc.configure(policy="debiased")
    client.force_login(abc.users["director"])
    january = abc.period("2025-01")
    edit = {"product": abc.node("A"), "market": abc.node("", "market"), "first": january, "last": january}
    draft = {"key": uuid4(), "edits": json.dumps([edit | {"text": "+10%"}]), "seen": 10**9}
    text = client.post(abc.url("forecast/preview/"), draft, headers={"HX-Request": "true"}).text
    assert "counts as −12.0%" in text and "turns this rise into a cut" in text
