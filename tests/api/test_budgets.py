import pytest

from tests.api.test_operations import PLAN, client_of, post

LINE = {"product": "Paint", "market": "", "period": "2024", "quantity": 1900, "value": 26000}


@pytest.fixture
def api(shop):
    api = client_of(shop.users["director"])
    post(api, "/budgets/lines", lines=[LINE])
    return api


def years(api):
    return {each["version"]: each["years"][0] for each in api.get(f"{PLAN}/budgets").json()}


def test_lines_come_back_as_given(api):
    assert api.get(f"{PLAN}/budgets/lines").json() == {"count": 1, "items": [LINE]}


def test_lines_sent_again_change_nothing(api):
    assert post(api, "/budgets/lines", lines=[LINE]).json()["message"] == "Nothing differs from what is stored."


def test_null_removes_one_amount(api):
    post(api, "/budgets/lines", lines=[{"product": "Paint", "period": "2024", "quantity": None}])
    assert years(api)["Budget"] == {"year": 2024, "counts": True, "quantity": None, "value": 26000, "problems": []}


def test_a_period_that_the_plan_lacks_is_refused(api):
    detail = post(api, "/budgets/lines", lines=[LINE | {"period": "2024-W07"}]).json()["detail"]
    assert "Write it like 2026-03 or 2026-Q1 or 2026." in detail


def test_a_release_is_copied_and_chosen(api, shop):
    shop.release()
    post(api, "/budgets/copy", year=2024, version="Plan")
    assert "from 26,000 to 24,000" in post(api, "/budgets/choice", version="Plan").json()["message"]


def test_a_version_is_removed(api):
    post(api, "/budgets/removal", version="Budget")
    assert years(api) == {}
