from playwright.sync_api import expect
from pytest import approx

from tests.browser.test_workbench import cell, explain, press


def test_a_draft_is_saved_as_a_scenario_compared_made_firm_and_adopted(abc, sign_in):
    page = sign_in("director", abc.url(f"forecast/?product={abc.node('Group')}"))
    cell(page, "Total").click()
    press(page, "=+50", "Enter")
    explain(page)
    page.get_by_label("Save as scenario").check()
    page.reload()  # the tick is kept with the draft, or Save would put it in force
    page.get_by_label("New scenario").fill("Win the tender")
    press(page, "Enter")
    page.get_by_role("link", name="Compare it with the plan").click()
    expect(page.get_by_text("As an estimate, it counts for")).to_be_visible()
    page.get_by_role("button", name="Count it in full").click()
    page.get_by_role("button", name="Save the step").click()
    expect(page.locator("[data-unit=units]")).to_contain_text("+50")
    assert sum(abc.stage("final")) == approx(100)
    page.wait_for_load_state()
    page.get_by_role("button", name="Adopt Win the tender").click()
    page.get_by_role("button", name="Adopt it").click()
    expect(page.locator(".notice.success")).to_contain_text("The final forecast moved by +50 units")
    assert sum(abc.stage("final")) == approx(150)
