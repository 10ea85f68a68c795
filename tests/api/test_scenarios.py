import pytest
from pytest import approx

from tests.api.test_operations import PLAN, client_of, post
from tests.scenarios import budget, outlook, tender

LINE = {"product": "A", "first": "2024-07", "last": "2024-12", "operation": "add", "amount": 300}
STEP = {"key": "k", "name": "Tender", "reason": "customer", "note": "n", "lines": [LINE]}


@pytest.fixture
def api(shop):
    return client_of(shop.users["director"])


def test_a_step_is_safe_to_send_again_and_its_key_is_for_it_alone(api):
    first, again = (post(api, "/scenarios/steps", **STEP) for _ in range(2))
    assert (first.status_code, first.json()) == (201, again.json())
    assert post(api, "/scenarios/steps", **STEP | {"lines": [LINE | {"amount": 1}]}).status_code == 409


def test_a_scenario_is_listed_with_its_effects_and_adopted(shop, api):
    number = tender(shop).id
    listed = api.get(f"{PLAN}/scenarios").json()
    changes = {unit: each["change"] for unit, each in listed["items"][0]["effects"].items()}
    assert changes == approx({"units": 300, "value": 3000, "margin": 1200})
    assert post(api, f"/scenarios/{number}/adoption", seen=listed["seen"]).json()["state"] == "adopted"
    assert outlook(shop).total == approx(27000)


def test_a_likelihood_stays_until_it_is_sent_as_null(shop, api):
    path = f"/scenarios/{tender(shop).id}/settings"
    sent = [{"likelihood": 40}, {"name": "Tender"}, {"likelihood": None}]
    assert [post(api, path, **each).json()["likelihood"] for each in sent] == [40, 40, None]


def test_a_removed_step_no_longer_counts(shop, api):
    tender(shop)
    scenario = tender(shop)
    post(api, f"/scenarios/steps/{scenario.steps.last().id}/removal")
    rows = api.get(f"{PLAN}/scenarios/{scenario.id}/forecasts", {"product": "A"}).json()["items"]
    assert sum(row["final"] for row in rows) == approx(18 * 100 + 300)


def test_a_dropped_scenario_is_listed_as_settled(shop, api):
    post(api, f"/scenarios/{tender(shop).id}/withdrawal")
    assert [each["state"] for each in api.get(f"{PLAN}/scenarios/settled").json()["items"]] == ["dropped"]


def test_the_gap_is_closed(shop, api):
    budget(shop, "Paint,2024,25800")
    draft = api.get(f"{PLAN}/close-gap").json()
    assert (draft["rise"], draft["times_seen"]) == (approx(10), 0)
    post(api, "/close-gap", key="k", reason="other", rise=draft["rise"])
    assert api.get(f"{PLAN}/scenarios").json()["items"][0]["gap"] == approx(0, abs=1e-4)
