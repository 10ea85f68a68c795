import pytest
from pytest import approx

from tests.api.test_operations import PLAN, client_of, post

LINE = {"first": "2025-01", "last": "2025-01", "operation": "percent", "amount": 10, "where": ["brand=licensed"]}
ADJUSTMENT = {"key": "k", "reason": "other", "note": "n", "lines": [LINE]}


@pytest.fixture
def api(branded):
    return client_of(branded.users["director"])


def test_a_filtered_adjustment_moves_only_what_matches(api):
    assert post(api, "/adjustments", **ADJUSTMENT).json()["lines"][0]["where"] == ["brand=Licensed"]
    totals = [api.get(f"{PLAN}/outlook?where=brand={brand}").json()["outlook"] for brand in ("Licensed", "Own")]
    assert totals == approx([2420, 4800])
    assert {each["sku"] for each in api.get(f"{PLAN}/forecasts?where=brand=Own").json()["items"]} == {"P1", "V1"}


def test_a_key_cannot_be_used_again_with_another_filter(api):
    assert [post(api, "/adjustments", **ADJUSTMENT).status_code for _ in range(2)] == [201, 201]
    assert post(api, "/adjustments", **ADJUSTMENT | {"lines": [LINE | {"where": ["brand=Own"]}]}).status_code == 409


def test_attributes_are_set_cleared_and_listed(api):
    changed = post(api, "/attributes", sku="P1", attributes={"Brand": "", "finish": "Matt"}).json()
    assert changed["attributes"] == {"finish": "Matt"}
    assert api.get(f"{PLAN}/attributes").json()["items"][1] == {"name": "finish", "values": ["Matt"]}
    assert [each["sku"] for each in api.get(f"{PLAN}/products?where=brand=").json()["items"]] == ["P1"]
