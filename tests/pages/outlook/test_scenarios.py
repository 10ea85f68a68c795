"""The Scenarios and Close the gap pages, and saving a scenario from the Forecast page."""

import json
import re
from uuid import uuid4

import pytest
from pytest import approx

from forecastapp.catalog.access import latest_entry
from tests.scenarios import SECOND_HALF, budget, outlook, save, tender

PAGE = "/plans/acme/outlook/scenarios/"


@pytest.fixture
def director(shop, client):
    client.force_login(shop.users["director"])
    client.defaults["HTTP_REFERER"] = f"http://testserver{PAGE}"
    return client


def words(response):
    return " ".join(re.sub(r"<[^>]+>", " ", response.text).split())


def draft(shop, **fields):
    edit = {"product": shop.node("Paint"), "market": shop.node("", "market"), "text": "10%"}
    edit |= dict.fromkeys(("first", "last"), shop.period("2024-07"))
    return {"key": uuid4(), "edits": json.dumps([edit]), "reason": "other", "as_scenario": "on"} | fields


def test_without_scenarios_it_says_how_to_make_one(director):
    assert "tick “Save as scenario”" in words(director.get(PAGE))


def test_a_scenario_stands_beside_the_plan_in_units_value_and_margin(shop, director):
    budget(shop, "Paint,2024,26000")
    tender(shop)
    text = words(director.get(PAGE))
    assert "Units 1,800 2,100 +300 (+16.7%) Value 24,000 27,000 +3,000 (+12.5%) Margin 7,800 9,000 +1,200" in text
    assert "budget of 26,000 in value −2,000 +1,000" in text and "only if it comes true" in text


def test_it_says_how_much_of_a_change_counts(shop, director):
    shop.configure(policy="matrix")
    tender(shop)
    assert "it counts for 60 of the 300 units" in words(director.get(PAGE))


def test_the_newest_three_are_compared_unless_others_are_chosen(shop, director):
    made = [save(shop, f"S{number}", "A", "add", 5, *SECOND_HALF) for number in range(4)]
    for query, expected in (({}, made[:0:-1]), ({"compare": f"{made[0].id},x,999"}, made[:1])):
        assert [each.scenario for each in director.get(PAGE, query).context["compared"]] == expected


@pytest.mark.parametrize("query", [{"year": 2023}, {"year": 2025}, {"unit": "litres"}, {"unit": "margin"}])
@pytest.mark.parametrize("path", [PAGE, "/plans/acme/outlook/close-gap/"])
def test_any_year_and_unit_can_be_asked_for(shop, director, path, query):
    budget(shop, "Paint,2023,26000", "Paint,2024,26000", "Paint,2025,26000")
    tender(shop)
    assert not re.search(r"\bnan\b", words(response := director.get(path, query))) and response.status_code == 200


def test_after_a_release_it_names_the_scenarios_that_wait(shop, director):
    tender(shop)
    shop.release()
    assert "These are waiting: “Win the tender”." in words(director.get(PAGE))


def test_adopting_from_the_page_moves_the_outlook_and_says_so(shop, director):
    path = f"{PAGE}{tender(shop).id}/adopt/"
    assert "moved by +300 units" in words(director.post(path, {"seen": latest_entry(shop.plan)}, follow=True))
    assert outlook(shop).total == approx(27000)


def test_a_likelihood_is_set_and_cleared(shop, director):
    path = f"{PAGE}{tender(shop).id}/change/"
    assert "Tender 40% +3,000 +1,200" in words(director.post(path, {"name": "Tender", "likelihood": 40}, follow=True))
    assert director.post(path, {"name": "Tender", "likelihood": ""}, follow=True).context["risks"] == []


def test_a_bad_likelihood_saves_no_new_name_either(shop, director):
    response = director.post(f"{PAGE}{tender(shop).id}/change/", {"name": "Tender", "likelihood": 140}, follow=True)
    assert "from 1% to 99%" in words(response) and shop.plan.scenarios.get().name == "Win the tender"


def test_a_planners_draft_of_a_group_becomes_a_scenario_and_no_proposal(shop, client):
    client.force_login(shop.users["planner"])
    client.post(shop.url("adjustments/"), draft(shop, scenario_name="<i>Boom</i>"))
    text = client.get(shop.url("forecast/")).text
    assert "Compare it with the plan</a>" in text and "<i>Boom" not in text + client.get(PAGE).text
    assert (shop.plan.scenarios.count(), shop.plan.proposals.count(), shop.plan.adjustments.count()) == (1, 0, 0)


def test_a_draft_for_an_open_scenario_is_previewed_on_top_of_it(shop, director):
    response = director.post(shop.url("forecast/preview/"), draft(shop, scenario=tender(shop).id))
    assert response.context["impact"].stages["judgment"] == approx((200, 220))


def test_a_new_scenario_does_not_join_another_of_its_name_unasked(shop, director):
    sent = draft(shop, scenario_name=tender(shop).name)
    response = director.post(shop.url("adjustments/"), sent, headers={"HX-Request": "true"})
    assert (response.status_code, shop.plan.scenarios.get().steps.count()) == (400, 1)


def test_the_draft_that_closes_the_gap_is_saved_once(shop, director):
    budget(shop, "Paint,2024,25800")
    page = director.get(shop.url("outlook/close-gap/"))
    assert "must bring 1,800 in value more than is forecast: a rise of 10.0%" in words(page)
    sent = {name: page.context[name] for name in ("key", "rise_seen", "name")} | {"reason": "other"}
    for _ in range(2):
        response = director.post(shop.url("outlook/close-gap/save/"), sent, follow=True)
    assert [each.effects["value"].total for each in response.context["compared"]] == approx([25800])


def test_the_download_is_named_for_the_scenario(shop, director):
    response = director.get(f"{PAGE}{tender(shop).id}/export/")
    assert "acme_scenario-win-the-tender_all-products_" in response["Content-Disposition"]


def test_someone_from_whom_the_forecast_is_withheld_sees_no_scenario(shop, client):
    scenario = tender(shop)
    shop.configure(independent_roles=["director"])
    client.force_login(shop.users["director"])
    statuses = {client.get(path).status_code for path in (PAGE, f"{PAGE}{scenario.id}/export/")}
    preview = client.post(shop.url("forecast/preview/"), draft(shop, scenario=scenario.id))
    assert statuses == {403} and "impact" not in preview.context
    assert scenario.name not in client.get(shop.url("forecast/?scenario=new")).text
