import pytest

from tests.api.test_operations import PLAN, client_of, post
from tests.support import final

CUT = [{"driver": "price", "product": "A", "period": "2025-02", "value": 8}]


@pytest.fixture
def api(shelf):
    return client_of(shelf.users["planner"])


def drivers(api):
    return {each["name"]: each for each in api.get(f"{PLAN}/drivers/findings").json()["items"]}


def test_the_findings_have_the_elasticity(api):
    assert drivers(api)["price"]["effect"]["elasticity"] == pytest.approx(-2, abs=0.1)


def test_a_driver_is_switched_off(api):
    assert post(api, "/drivers/settings", driver="Display", is_on=False).json()["job"]
    assert drivers(api)["display"]["verdict"] == "off"


def test_planned_values_come_back(api):
    post(api, "/drivers/planned", values=CUT)
    [item] = api.get(f"{PLAN}/drivers/planned", {"product": "A"}).json()["items"]
    assert item["values"]["price"][:4] == [10, 8, 10, None]


def test_a_preview_saves_nothing(api):
    before, after = post(api, "/drivers/preview", values=CUT).json()["parts"][0]["units"]
    assert after / before == pytest.approx(0.8**-2, rel=0.03)
    assert api.get(f"{PLAN}/drivers/entries").json()["count"] == 0


def test_an_entry_is_withdrawn(api, shelf):
    before = final(shelf)
    post(api, "/drivers/planned", values=CUT)
    [entry] = api.get(f"{PLAN}/drivers/entries").json()["items"]
    post(api, f"/drivers/entries/{entry['id']}/withdrawal")
    assert final(shelf) == pytest.approx(before)


def test_an_adjustment_for_a_planned_cut_comes_back_with_a_warning(api):
    post(api, "/drivers/planned", values=CUT)
    line = {"product": "A", "first": "2025-02", "last": "2025-02", "operation": "percent", "amount": 20}
    assert "“price”" in post(api, "/adjustments", key="k", reason="price", note="n", lines=[line]).json()["warnings"][0]


@pytest.mark.parametrize("path", ["/findings", "/planned", "/entries"])
def test_nothing_is_given_under_independent_judgment(shelf, path):
    shelf.configure(independent_roles=["sales"])
    assert client_of(shelf.users["sales"]).get(f"{PLAN}/drivers{path}").status_code == 403
