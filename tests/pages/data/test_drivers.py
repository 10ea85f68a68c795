"""Data › Drivers, and what the other pages say of drivers."""

import json

import pytest

from forecastapp.history.models import DriverValues
from tests.shelf import cell, edits, plan, shelf_files
from tests.support import final

HTMX = {"HX-Request": "true"}


@pytest.fixture
def planner(client, company):
    client.force_login(company.users["planner"])
    return client


def page(planner, company, **query):
    return planner.get(company.url("data/drivers/"), query)


def save(planner, company, data, **headers):
    return planner.post(company.url("data/drivers/planned/"), data, headers=HTMX | headers)


def shown(planner, company, driver, month, **query):
    [row] = [each for each in page(planner, company, **query).context["grid"].whole if each.driver == driver]
    return row.cells[month - 1][2:]


def test_a_plan_without_drivers_has_no_tab_and_no_flags_for_them(planner, abc):
    assert "data/drivers/" not in planner.get(abc.url("data/events/")).text
    assert "Plan stops short" not in planner.get(abc.url("review/")).text


def test_its_address_says_how_to_get_drivers(planner, abc):
    assert "This plan has no drivers" in page(planner, abc).text


def test_each_driver_has_its_sentence(planner, shelf):
    sentences = {each.finding.name: each.sentence for each in page(planner, shelf).context["listed"]}
    assert sentences["price"].startswith(f"10% off sells about {100 * (0.9**-2 - 1):.0f}% more, and takes")
    assert sentences["display"].startswith("A month with it sells about 50% more")
    assert sentences["noise"] == "It did not clearly lower the forecast's error."


def test_the_page_opens_before_the_first_run(planner, company):
    for content, kind in zip(shelf_files(), ("sales", "drivers"), strict=True):
        company.load(content, kind)
    assert "what the next run will use" in page(planner, company).text


def test_a_value_that_all_share_is_shown(planner, shelf):
    assert shown(planner, shelf, "price", 2) == ("10", "")


def test_values_that_differ_are_shown_as_a_range(planner, shelf):
    plan(shelf, cell(shelf, "A", 8.5))
    assert shown(planner, shelf, "price", 2) == ("", "8.5–10")


def test_a_value_that_only_some_have_is_starred(planner, shelf):
    plan(shelf, cell(shelf, "A", 8.5, "2025-06"))
    assert shown(planner, shelf, "price", 6) == ("", "8.5*")


def test_a_period_without_a_plan_says_so(planner, shelf):
    assert shown(planner, shelf, "price", 4) == ("", "usual mix")


@pytest.mark.parametrize(
    ("driver", "text", "problem"),
    [
        ("price", "cheap", "“cheap” is not a number"),
        ("price", "nan", "“nan” is not a number"),
        ("price", "inf", "“inf” is not a number"),
        ("price", "%", "“%” is not a number"),
        ("price", "0", "a price must be above zero"),
        ("price", "-2", "a price must be above zero"),
        ("price", "-100%", "a price must be above zero"),
        ("price", "10%", "give the change its sign"),
        ("price", " ", "a planned value cannot be emptied"),
        ("display", "2", "type 1 for yes or 0 for no"),
    ],
)
def test_a_bad_value_is_refused_by_its_cell(planner, shelf, driver, text, problem):
    response = save(planner, shelf, edits(shelf, "A", text, driver=driver))
    assert f"“{driver}” for A, Feb 2025: {problem}" in response.text
    assert "HX-Refresh" not in response and not DriverValues.objects.filter(is_typed=True)


@pytest.mark.parametrize(
    "sent", ["{", "7", "[[1]]", json.dumps([["price", 10**30, 1, 1, "8"]]), json.dumps([["x", 1, 1, 1, "8"]])]
)
def test_a_garbled_request_is_refused(planner, shelf, sent):
    assert "errorlist" in save(planner, shelf, {"edits": sent}).text


def test_numbers_are_read_in_the_users_format(planner, shelf):
    save(planner, shelf, edits(shelf, "A", "8,5"), **{"Accept-Language": "de"})
    assert shown(planner, shelf, "price", 2, product=shelf.node("A")) == ("8.5", "")


def test_typed_values_are_listed_with_their_author(planner, shelf):
    save(planner, shelf, edits(shelf, "A", "8"))
    assert [each.made.actor for each in page(planner, shelf).context["typed"]] == ["planner"]
    assert not page(planner, shelf, product=shelf.node("Tea")).context["typed"]


@pytest.mark.parametrize("name", ["<img src=x>", "=x/y", "n" * 200])
def test_a_drivers_name_stays_text(planner, company, name):
    sales, drivers = shelf_files()
    company.load(sales)
    company.load(drivers.replace("display", name), "drivers")
    company.run()
    assert "HX-Refresh" in save(planner, company, edits(company, "A", "yes", driver=name))
    response = page(planner, company, driver=name)
    assert response.context["chosen"].finding.name == name and "<img" not in response.text
    assert "<img" not in json.dumps(response.context["figure"])


def test_nothing_is_shown_under_independent_judgment(client, shelf):
    shelf.configure(independent_roles=["sales"])
    client.force_login(shelf.users["sales"])
    assert page(client, shelf).status_code == 403
    assert "Drivers" not in client.get(shelf.url("forecast/"), follow=True).text.split("</main>")[0]


def explained(planner, company, month):
    period = company.period(month)
    return planner.get(
        company.url("forecast/cell/"), {"product": company.node("A"), "first": period, "last": period}
    ).context


def test_the_drivers_parts_of_a_cell_add_up_to_the_row(planner, shelf):
    plan(shelf, cell(shelf, "A", 8), cell(shelf, "A", 1, driver="display"))
    parts = explained(planner, shelf, "2025-02")["drivers"]
    assert [(each.name, each.planned) for each in parts] == [("price", "Planned at 8"), ("display", "Planned: yes")]
    system, baseline = (final(shelf, stage, sku="A", period="2025-02") for stage in ("system", "baseline"))
    assert sum(each.amount for each in parts) == pytest.approx(system - baseline, abs=0.01)


def test_a_cell_without_a_plan_says_that_it_has_the_usual_mix(planner, shelf):
    assert {each.planned for each in explained(planner, shelf, "2025-08")["drivers"]} == {"Not planned: the usual mix"}


@pytest.mark.parametrize("tab", ["history", "method"])
def test_history_is_said_to_be_without_the_effects(planner, shelf, tab):
    assert "“price” and “display” are taken out of history" in planner.get(shelf.url(f"forecast/{tab}/")).text


def test_accuracy_says_that_backtests_knew_the_drivers(planner, shelf):
    shelf.backtest(2)
    assert "took the drivers' values as known" in planner.get(shelf.url("accuracy/"), {"lag": 1}).text
