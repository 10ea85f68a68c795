import re

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.members import set_member
from tests.browser.conftest import enter


@pytest.fixture
def group(abc, sign_in):
    return lambda role: sign_in(role, abc.url(f"forecast/?product={abc.node('Group')}&show=judgment&stages=1"))


def cell(page, label, column=0):
    return (
        page.locator(".grid tr")
        .filter(has=page.locator("th[scope=row]", has_text=label))
        .last.locator("td")
        .nth(column)
    )


def child(page, place, column=0):
    return page.locator(".children [data-key]").nth(place).locator("td").nth(column)


def press(page, *keys):
    for key in keys:
        page.keyboard.type(key[1:]) if key.startswith("=") else page.keyboard.press(key)


def explain(page, note="A note"):
    page.get_by_label("Reason").select_option("customer")
    page.get_by_label("Note").fill(note)


def save(page, button="Save"):
    explain(page)
    page.get_by_role("button", name=button, exact=True).click()
    expect(page.locator(".notice.success")).to_be_visible()
    page.wait_for_load_state()


def test_a_director_edits_and_saves_by_keyboard_alone(abc, group):
    page = group("director")
    while not page.evaluate("document.activeElement.matches('.grid td')"):
        press(page, "Tab")
    press(page, "=+10%", "Tab", "=999", "Escape", "=-50", "ArrowRight", "=7", "Enter")
    expect(cell(page, "Judgment", 2)).to_have_text("7")
    press(page, "Control+z")
    expect(cell(page, "Judgment", 2)).to_have_text("100")
    press(page, "Home", *["ArrowUp"] * 4, "=80", "Enter")
    expect(cell(page, "Combined")).to_have_text("107")
    press(page, "Control+s", "=customer", "Tab", "=A new customer", "Enter")
    expect(page.locator(".notice.success")).to_contain_text("3 changes")
    assert (abc.stage("judgment"), abc.stage("judgment", 2)) == (approx([80, 33, 22]), approx([25, 15, 10]))
    assert abc.plan.adjustments.count() == 1


def test_pasting_a_range_changes_and_locks_only_the_cells_that_differ(abc, group):
    page = group("planner")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    child(page, 0).click()
    press(page, "Shift+ArrowDown", "Shift+ArrowRight", "Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == "50\t50\n30\t30"
    page.evaluate("navigator.clipboard.writeText('1,200\\t60\\r\\n30\\t+10%\\r\\n')")
    press(page, "Control+v")
    expect(child(page, 1, 1)).to_have_text("33")
    save(page)
    assert abc.stages["judgment"][:2, :2].ravel() == approx([1200, 60, 30, 33])
    assert abc.stages["locked"][:2, :2].tolist() == [[True, True], [False, False]]


def test_the_second_of_two_people_sees_what_changed_and_confirms(abc, group):
    first, second = group("planner"), group("director")
    for page, text in ((first, "=80"), (second, "=60")):
        child(page, 0).click()
        press(page, text, "Enter")
        expect(page.locator(".shifts")).to_be_visible()
    save(first)
    explain(second)
    second.get_by_role("button", name="Save").click()
    expect(second.locator(".unseen-changes")).to_contain_text("A: set to 80")
    assert abc.stage("judgment")[0] == 80
    second.get_by_label("I have seen this").check()
    save(second)
    assert abc.stage("judgment")[0] == 60


def test_a_double_click_saves_once(abc, group):
    page = group("director")
    page.get_by_label("Amount").fill("10")
    explain(page)
    page.get_by_role("button", name="Save").dblclick()
    expect(page.locator("#adjustments")).to_contain_text("Group: +10%")
    expect(page.locator("#draft")).to_be_hidden()
    assert abc.plan.adjustments.count() == 1


def test_a_draft_outlives_an_expired_sign_in(abc, group):
    page = group("director")
    child(page, 1).click()
    press(page, "=45", "Enter")
    expect(page.locator(".shifts")).to_be_visible()
    explain(page, "Typed before")
    # It expires as the save leaves: any sooner, a late preview could be what meets it.
    page.route(re.compile("/adjustments/"), lambda route: (Session.objects.all().delete(), route.continue_()), times=1)
    page.get_by_role("button", name="Save").click()
    enter(page, "director")
    expect(child(page, 1)).to_have_text("45")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#adjustments")).to_contain_text("Typed before")


def test_the_preview_offers_a_known_fact_and_a_viewer_can_trace_the_cell(abc, group):
    abc.adjust("A", "set", 80, by="planner")
    page = group("director")
    page.get_by_label("Amount").fill("10")
    expect(page.locator(".choice")).to_contain_text("An estimate: counts as +1.6%")
    expect(page.locator(".why")).to_contain_text("leaves 1 locked cell alone")
    page.get_by_label("A known fact").check()
    expect(page.locator(".shifts")).to_contain_text("306 → 331")
    save(page)
    page = group("viewer")
    expect(page.locator("[data-editable]")).to_have_count(0)
    cell(page, "Final").dblclick()
    expect(page.locator(".trail .number")).to_have_text(["100", "100", "+30", "+5", "135", "111", "111"])


def test_sales_proposes_blind_and_the_director_changes_it(paints, sign_in):
    set_member(SYSTEM, paints.plan, paints.users["sales"], "sales", [paints.node("Oslo", "market")])
    paints.configure(independent_roles=["sales"])
    page = sign_in("sales")
    expect(page.get_by_role("heading", level=1)).to_contain_text("in Oslo")
    expect(page.locator("[data-stage=final]")).to_have_count(0)
    cell(page, "Your numbers").click()
    press(page, "=5000", "Enter")
    page.get_by_label("High estimate").fill("6,000")
    save(page, "Propose")
    expect(page.locator(".grid .total[data-stage=final]")).to_have_count(1)

    page = sign_in("director", paints.url(f"forecast/?market={paints.node('Oslo', 'market')}"))
    expect(page.locator("#proposals")).to_contain_text("high 6,000")
    page.get_by_role("link", name="Change", exact=True).click()
    expect(page.locator("#preview [data-stage=judgment] td").nth(1)).to_have_text("5,000")
    page.get_by_label("Amount").fill("4000")
    expect(page.locator("#preview [data-stage=judgment] td").nth(1)).to_have_text("4,000")
    page.get_by_role("button", name="Save").click()
    page.get_by_label("Stage of the rows").select_option("judgment")
    expect(cell(page, "Total")).to_have_text("4,000")
    expect(page.locator("#adjustments")).to_contain_text("proposed by sales")
    assert paints.plan.proposals.get().decision.outcome == "changed"


def test_a_planners_group_edit_becomes_a_proposal_that_the_director_accepts(abc, group):
    page = group("planner")
    page.get_by_label("Amount").fill("10")
    save(page, "Propose")
    page = group("director")
    page.get_by_role("button", name="Accept").click()
    expect(cell(page, "Final")).to_have_text("102")


def test_an_administrator_adds_a_member_with_their_own_market(paints, sign_in):
    page = sign_in("admin", paints.url("settings/members/"))
    page.get_by_label("Name").fill("north")
    page.get_by_label("First password").fill("a long first password")
    page.get_by_label("Role").select_option("sales")
    page.get_by_label("Own markets").select_option(label="North")
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_role("row", name="north sales North")).to_be_visible()
