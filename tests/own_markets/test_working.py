"""What a member who is kept to their own markets can do, and what they are told."""

import io
import json

import pandas as pd
import pytest
from django.core.management import CommandError

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.access import latest_entry
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.members import set_member
from forecastapp.catalog.models import Plan
from forecastapp.errors import Conflict, NotAllowed, UserError
from forecastapp.forecasting.method_settings import Setting, choose_method
from forecastapp.history.models import Event
from forecastapp.judgment.adjustments import adjust, withdraw
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.proposals import decide
from forecastapp.judgment.scenarios.adopting import adopt
from forecastapp.review import queue
from forecastapp.workflows.status import status_of
from tests.api.test_operations import PLAN, client_of, post
from tests.finance.budgeting import put
from tests.own_markets.plans import VAST, kept_to
from tests.scenarios import save
from tests.support import final
from tests.workflows.test_commands import command

REFUSED = "your own markets only"


def page(client, company, who, path="", **query):
    client.force_login(company.users[who])
    return client.get(company.url(path), query, follow=True).content.decode()


def exported(what, *options):
    return pd.read_csv(io.StringIO(command("export", "acme", "--user", "planner", "--what", what, *options)))


def test_settings_say_who_would_be_kept_to_their_markets_and_who_would_see_all(client, primers):
    set_member(SYSTEM, primers.plan, primers.users["sales"], "sales", [primers.node("North", "market")])
    text = page(client, primers, "admin", "settings/")
    assert "sales (North)" in text and "no markets of their own: director, planner, viewer" in text


def test_turning_the_setting_on_is_logged(client, primers):
    client.force_login(primers.users["admin"])
    client.post(primers.url("settings/"), {"section": "own_markets", "own_markets_only": "on"})
    assert "own markets only: off → on" in page(client, primers, "admin", "settings/log/")


def test_a_plan_without_markets_is_not_offered_the_setting(client, abc):
    assert "own_markets_only" not in page(client, abc, "admin", "settings/")


def test_a_plan_can_be_made_with_the_setting_on(db):
    command("createplan", "apart", "--grain", "month", "--own-markets-only")
    assert Plan.objects.get().own_markets_only


def test_an_administrator_with_markets_is_not_kept_to_them(apart):
    set_member(SYSTEM, apart.plan, apart.users["admin"], "admin", [apart.node("Oslo", "market")])
    assert not confinement_of(apart.users["admin"], apart.plan)


@pytest.mark.parametrize("who", ["viewer", "sales", "planner", "director"])
def test_signing_in_lands_on_a_page_of_their_own_market(client, apart, who):
    client.force_login(apart.users[who])
    response = client.get("/", follow=True)
    assert response.status_code == 200 and "North" in response.content.decode()


@pytest.mark.parametrize("path", ["", "outlook/", "review/"])
def test_a_member_with_two_markets_is_offered_the_second(client, apart, path):
    kept_to(apart, "Oslo", "Zanzibar")
    text = page(client, apart, "planner", path)
    assert all(f"market={apart.node(each, 'market')}" in text for each in ("Oslo", "Zanzibar"))
    assert "Bergen" not in text


def test_an_export_holds_all_their_markets_once(apart):
    kept_to(apart, "North", "Oslo", "Zanzibar")
    sold = exported("sales").groupby("market")["quantity"].sum().to_dict()
    assert sold == {"Oslo": 2 * 36 * 10, "Bergen": 2 * 36 * 10, "Zanzibar": 2 * 36 * VAST}


def test_the_products_export_has_their_skus_and_no_cost(apart):
    products = exported("products")
    assert products["sku"].tolist() == ["P1", "P2"] and "cost" not in products


def test_the_outlook_command_gives_their_market(apart):
    assert json.loads(command("outlook", "acme", "--user", "sales", "--json"))["outlook"] == pytest.approx(4 * 12 * 20)


@pytest.mark.parametrize(
    "words",
    [
        "run",
        "release",
        "takeback",
        "backtest --cycles 1",
        "pack --out pack.pptx",
        "export --what prices",
        "export --what forecast --unit margin",
        "outlook --unit margin",
        "outlook --market Zanzibar",
    ],
)
def test_commands_refuse_what_the_pages_refuse(apart, words):
    name, *options = words.split()
    with pytest.raises(CommandError, match=REFUSED):
        command(name, "acme", "--user", "director", *options)


def test_another_market_is_answered_like_one_that_does_not_exist(apart):
    api = client_of(apart.users["sales"])
    real, unreal = (
        api.get(f"{PLAN}/forecasts", {"market": each}).json()["detail"] for each in ("Zanzibar", "Atlantis")
    )
    assert real.replace("Zanzibar", "Atlantis") == unreal


def test_an_adjustment_with_no_market_is_for_their_own(apart):
    line = {"product": "P1", "first": "2025-01", "last": "2025-01", "operation": "set", "amount": 30}
    post(client_of(apart.users["planner"]), "/adjustments", key="k", reason="other", note="n", lines=[line])
    apart.configure(own_markets_only=False)
    judged = [final(apart, "judgment", sku="P1", period="2025-01", market=each) for each in ("Oslo", "Zanzibar")]
    assert judged == pytest.approx([15, VAST])


@pytest.mark.parametrize("where", [{"market": "Zanzibar"}, {"market": ""}, {"market": "Oslo", "unit": "margin"}])
def test_nothing_is_adjusted_proposed_or_drafted_elsewhere_or_in_margin(apart, where):
    for enter in (apart.adjust, apart.propose, lambda *line, **options: save(apart, "What if", *line, **options)):
        with pytest.raises(NotAllowed):
            enter("P1", "add", 5, **where)


def test_a_director_cannot_withdraw_what_was_entered_for_all_markets(apart):
    wide = apart.adjust("P1", "percent", 5, by="admin")
    with pytest.raises(NotAllowed, match=REFUSED):
        withdraw(apart.users["director"], apart.plan, wide.id)


def test_a_director_cannot_decline_another_markets_proposal(apart):
    theirs = apart.propose("P1", "percent", 5, market="Zanzibar", by="zelda")
    with pytest.raises(UserError, match="no such proposal"):
        decide(apart.users["director"], apart.plan, theirs.id, "declined")


def test_another_markets_scenario_cannot_be_adopted_or_added_to(apart):
    theirs = save(apart, "Tender", "P1", "percent", 5, market="Zanzibar", by="zelda")
    with pytest.raises(UserError, match="has no scenario"):
        adopt(apart.users["director"], apart.plan, theirs.id)
    with pytest.raises(UserError, match="Choose another name"):
        save(apart, "Tender", "P1", "percent", 5, market="Oslo")


def test_a_conflict_with_a_change_for_all_markets_does_not_give_its_amount(apart):
    seen = latest_entry(apart.plan)
    apart.adjust("P1", "set", 8_888_888, by="admin")
    draft = Draft([apart.line("P1", "percent", 5, market="Oslo")], "other", "A note", seen=seen)
    with pytest.raises(Conflict, match=r"\(admin: a change for more than your markets\)"):
        adjust(apart.users["director"], apart.plan, draft)


def test_the_cycles_counts_are_of_their_markets(busy):
    status = status_of(busy.plan, confinement_of(busy.users["director"], busy.plan))
    assert (status.adjustments, status.proposals) == (1, 1)


def test_a_budget_shared_down_gives_their_share_and_not_the_total(client, apart):
    put(apart, ("", "", "2025", 24 * (2 * VAST + 40)), by="admin")  # twice last year's sales
    text = page(client, apart, "planner", "outlook/budget/", unit="units")
    assert "960" in text and "336,000,960" not in text


def test_a_planner_enters_an_event_for_their_own_market_and_hears_no_total(client, apart):
    client.force_login(apart.users["planner"])
    event = {"form": "event", "kind": "other", "product": "P1", "start": "2025-03-01", "end": "2025-03-31"}
    text = client.post(apart.url("data/events/"), event | {"uplift": 5}, follow=True).content.decode()
    assert Event.objects.get().market_id == apart.node("North", "market")
    assert "Saved." in text and "goes from" not in text and "series" not in text.partition("Saved.")[2][:400]


def test_a_flag_is_not_assigned_to_someone_who_cannot_see_it(apart):
    with pytest.raises(UserError, match="planner cannot see that market"):
        queue.assign(SYSTEM, apart.plan, [tuple(apart.scope("P1", "Zanzibar").values())], apart.users["planner"].id)


def test_a_total_for_one_of_several_markets_says_so(apart):
    kept_to(apart, "Oslo", "Zanzibar")
    answer = client_of(apart.users["sales"]).get(f"{PLAN}/outlook", {"market": "Oslo"}).json()
    assert "This is for Oslo only. Your markets are Oslo, Zanzibar." in answer["warnings"]


def test_a_planner_chooses_a_method_in_their_own_market_only(apart):
    oslo, everywhere = (Setting(*apart.scope("P1", each).values(), "naive") for each in ("Oslo", ""))
    choose_method(apart.users["planner"], apart.plan, oslo)
    with pytest.raises(NotAllowed):
        choose_method(apart.users["planner"], apart.plan, everywhere)
    assert apart.plan.method_settings.get().market_id == oslo.market
