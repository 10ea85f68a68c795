"""The Forecast page on a laptop of 1366 by 768, and on a phone."""

import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.browser.test_accessibility import serious_faults
from tests.browser.test_workbench import cell, explain, press, save
from tests.support import final, primer_sales

PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True}
GROUPS = ("Primers", "Varnish", "Fillers", "Marine", "Wood care", "Exterior", "Interior", "Tools")
# Its corners are on the screen, and nothing lies over them.
IS_IN_VIEW = """(element) => {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  const corners = [[left + 3, top + 3], [right - 3, bottom - 3]];
  return corners.every(([x, y]) => element.contains(document.elementFromPoint(x, y)));
}"""
CUT_OFF = """() => {
  const cells = [...document.querySelector(".grid .total").cells];
  const year = cells.find((each) => each.matches(".year"));
  const edges = [cells[0].getBoundingClientRect().right, year.getBoundingClientRect().left];
  const isCut = ({ left, right }) => edges.some((edge) => left < edge - 2 && right > edge + 2);
  return cells.filter((each) => isCut(each.getBoundingClientRect()) || each.scrollWidth > each.clientWidth + 1).length;
}"""


@pytest.fixture
def groups(company):
    """Eight groups, each of one SKU that sells 1.2 million a month in each of two markets."""
    company.load(primer_sales(groups={f"S{number}": name for number, name in enumerate(GROUPS)}, sold=1_200_000))
    company.run()
    company.load("product,period,quantity\n,2025,240000000", "budget")
    return company


def in_view(locator):
    return [each.evaluate(IS_IN_VIEW) for each in locator.all()]


def test_the_chart_and_six_groups_are_in_view_also_while_previewing(groups, sign_in):
    page = sign_in("director", groups.url("forecast/"))
    wanted = page.locator(".forecast-chart, .children tr:nth-child(-n+6) th, .total th")
    assert in_view(wanted) == [True] * 8
    edited = page.locator(".children tr").nth(5).locator("td").nth(1)
    edited.click()
    press(page, "=+80%", "Enter")
    expect(page.locator(".why .caution")).to_be_visible()
    assert page.evaluate("scrollY") == 0
    assert in_view(wanted) + in_view(edited) + in_view(page.locator("#panel, #draft .primary")) == [True] * 11


def test_scrolling_keeps_the_headings_in_view_and_cuts_no_figure(groups, sign_in):
    page = sign_in("director", groups.url("forecast/?full=1"))
    assert page.evaluate(CUT_OFF) == 0
    page.get_by_role("button", name="Later").click()
    page.locator("#numbers > .scroll").evaluate("(grid) => grid.scrollBy(100, 100)")
    expect(page.get_by_role("button", name="Earlier")).to_be_enabled()
    assert page.evaluate(CUT_OFF) == 0
    assert in_view(page.locator(".grid thead th:first-child, .children tr:last-child th")) == [True] * 2


def test_primers_up_8_percent_next_quarter_because_of_a_signed_contract(primers, sign_in):
    page = sign_in("director", primers.url("forecast/"))
    page.get_by_label("Change", exact=True).select_option(label="Primers")
    page.get_by_label("Amount").fill("8")
    page.get_by_label("When").select_option(label="Next quarter, Q2 2025")
    expect(page.get_by_label("An estimate: counts as +1.6%")).to_be_checked()
    page.get_by_label("A known fact: counts in full, +8.0%").check()
    save(page)
    expect(page.locator(".notice.success")).to_contain_text("from 1,200 to 1,296 units (+8.0%)")
    assert [final(primers, period=f"2025-0{month}") for month in range(3, 8)] == approx([600, 632, 632, 632, 600])
    page.get_by_role("button", name="Before and after").click()
    expect(page.locator(".adjusted-cells tfoot td")).to_have_text(["1,200", "1,296", "+96"])


def test_the_matrix_is_one_click_away(abc, sign_in):
    page = sign_in("director", abc.url("forecast/"))
    page.get_by_label("Amount").fill("8")
    page.get_by_role("button", name="How it is weighed").click()
    expect(page.get_by_role("dialog").get_by_role("row", name="Mature 20% 40% 50%")).to_be_visible()


def test_a_known_fact_stays_one_through_a_reload(abc, sign_in):
    page = sign_in("director", abc.url("forecast/"))
    page.get_by_label("Amount").fill("8")
    page.get_by_label("A known fact").check()
    page.reload()
    expect(cell(page, "Total")).to_have_text("108")


def test_a_number_typed_among_thousands_is_in_thousands(groups, sign_in):
    page = sign_in("director", groups.url("forecast/"))
    expect(cell(page, "Primers")).to_have_text("2,400")
    cell(page, "Primers").click()
    press(page, "=2500", "Enter")
    expect(page.locator(".drafted h2")).to_have_text("Primers: set to 2,500,000, Jan 2025")


def test_an_attributes_row_is_adjusted_and_opened(abc, sign_in):
    abc.load("sku,brand\nA,Own\nC,Own", "products")
    page = sign_in("director", abc.url("forecast/"))
    page.get_by_label("Rows", exact=True).select_option(label="By brand")
    page.wait_for_url("**by=attribute*")
    cell(page, "Own").click()
    press(page, "=+10%", "Enter")
    save(page)
    assert abc.stage("judgment") == approx([55, 30, 22])
    page.locator(".children").get_by_role("link", name="Own").click()
    expect(cell(page, "Total")).to_have_text("71.4")


def test_proposals_are_sent_and_decided_on_a_phone(primers, sign_in):
    page = sign_in("sales", primers.url("forecast/"), **PHONE)
    for group, amount in (("Primers", "10"), ("Varnish", "-20")):
        page.get_by_label("Change", exact=True).select_option(label=group)
        page.get_by_label("Amount").fill(amount)
        explain(page)
        expect(page.locator(".shifts")).to_contain_text("If accepted, it counts as")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        page.get_by_role("button", name="Propose").tap()
        expect(page.locator("#proposals")).to_contain_text(group)
        page.wait_for_load_state()

    page = sign_in("director", primers.url("forecast/"), **PHONE)
    page.get_by_role("link", name="2 proposals").tap()
    assert in_view(page.locator(".proposals > li").first.locator(".verdicts > form button")) == [True] * 2
    page.get_by_role("button", name="Accept").first.tap()
    expect(page.locator(".notice.success")).to_contain_text("accepted")
    page.wait_for_load_state()
    page.get_by_role("button", name="Decline").tap()
    page.get_by_label("Why?").fill("Too early to say")
    page.get_by_role("button", name="Decline it").tap()
    expect(page.locator(".notice.success")).to_contain_text("declined")
    decisions = primers.plan.proposals.order_by("id").values_list("decision__outcome", "decision__comment")
    assert list(decisions) == [("accepted", ""), ("declined", "Too early to say")]


def test_a_question_that_is_cancelled_does_nothing(abc, sign_in):
    abc.adjust("Group", "percent", 10)
    page = sign_in("director", abc.url("forecast/"))
    page.get_by_role("button", name="Withdraw").click()
    page.get_by_role("button", name="Cancel").click()
    page.reload()
    expect(cell(page, "Total")).to_have_text("102")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious_in_the_draft_or_its_dialog(abc, sign_in, theme):
    abc.propose("A", "percent", 5)
    page = sign_in("director", abc.url("forecast/?stages=1"), color_scheme=theme)
    page.get_by_label("Amount").fill("500")
    expect(page.locator(".shifts")).to_be_visible()
    faults = serious_faults(page)
    page.get_by_role("button", name="How it is weighed").click()
    assert faults + serious_faults(page) == []


def test_what_was_saved_is_said_in_view(groups, sign_in):
    page = sign_in("director", groups.url("forecast/"))
    cell(page, "Primers").click()
    press(page, "=+1%", "Enter")
    page.get_by_label("Reason").select_option("other")
    page.get_by_label("Note", exact=True).fill("A new shelf")
    page.mouse.wheel(0, 60)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(saved := page.locator(".notice.success")).to_contain_text("Saved.")
    page.wait_for_load_state()
    assert in_view(saved) == [True]
