"""The meeting pack's page and download, and the same through the API."""

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.exchange.deck import deck_of
from forecastapp.workflows.packs import pack_of
from tests.api.test_operations import PLAN, client_of
from tests.support import Company, steady_sales


@pytest.fixture
def get(client, company):
    client.force_login(company.users["viewer"])
    return lambda path="", **query: client.get(company.url(f"outlook/pack/{path}"), query)


def test_a_plan_without_a_forecast_is_told_what_to_do(get):
    assert "run the forecast" in get().text


def test_a_release_is_shown_as_it_was_beside_the_draft(shop, get):
    cycle = shop.release()
    shop.run()
    shop.adjust("A", "add", 100, "2024-07")
    assert "is 25,000 in value" in get().text
    assert "is 24,000 in value" in get(cycle=cycle.id).text


def test_a_note_stays_text(shop, get):
    shop.adjust("A", "add", 100, "2024-07", note="<img src=x>")
    assert "Other: &lt;img src=x&gt;" in get().text


def test_the_button_downloads_the_kept_deck(shop, get):
    response = get("deck/", cycle=shop.release().id)
    assert response["Content-Disposition"] == 'attachment; filename="acme-pack-apr-2024.pptx"'
    assert b"".join(response.streaming_content) == deck_of(pack_of(SYSTEM, shop.plan))


@pytest.mark.parametrize("path", ["", "deck/"])
def test_the_cycle_of_another_plan_is_refused(shop, get, path):
    other = Company("Other")
    other.load(steady_sales())
    other.run()
    response = get(path, cycle=other.release().id)
    assert response.status_code == 400 and "no such cycle" in response.text


def test_the_pack_is_withheld_with_the_forecast(shop, client):
    shop.configure(independent_roles=["sales"])
    client.force_login(shop.users["sales"])
    answers = [client.get(shop.url(f"outlook/pack/{path}")) for path in ("", "deck/")]
    answers += [client_of(shop.users["sales"]).get(f"{PLAN}/{path}") for path in ("pack", "pack/deck")]
    assert [each.status_code for each in answers] == [403] * 4


def test_the_api_gives_the_packs_content(shop):
    found = client_of(shop.users["viewer"]).get(f"{PLAN}/pack", {"cycle": shop.release().id}).json()
    assert (found["state"], found["sections"]) == ("released", pack_of(SYSTEM, shop.plan)["sections"])


def test_the_api_gives_the_kept_deck(shop):
    shop.release()
    assert client_of(shop.users["viewer"]).get(f"{PLAN}/pack/deck").content == deck_of(pack_of(SYSTEM, shop.plan))
