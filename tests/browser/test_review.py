import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support import sales_of


@pytest.fixture
def spiky(company):
    """Seven series that sell 100, each with one spike: S7's is the largest."""
    company.load(sales_of({f"S{size}": 100 + 100.0 * size * (np.arange(36) == 34) for size in range(1, 8)}))
    company.run()
    return company


def test_five_flags_are_cleared_by_keyboard_alone(spiky, sign_in):
    page = sign_in("planner")

    def keys(*presses, then):
        expect(page.locator(".queue tr[aria-current]")).to_be_focused()
        with page.expect_navigation():
            for each in presses:
                page.keyboard.type(each[1:]) if each.startswith("=") else page.keyboard.press(each)
        expect(page.locator(".notice.success")).to_contain_text(then)

    keys("c", "Enter", then="to 1,200")
    keys("n", "=Asking the customer", "Enter", then="Commented on S6")
    keys("o", "Enter", then="Assigned S6")
    keys("j", "a", then="Accepted S5")
    keys("m", "=Last p", "Enter", then="Changed the method of S4")
    keys("d", "=+10%", "Tab", "=price", "Tab", "Tab", "Tab", "=A price cut", "Enter", then="Adjusted S3")
    keys("s", "Enter", then="Snoozed S2")
    expect(page.locator(".queue tbody th a")).to_have_text(["S6", "S1"])
    expect(page.locator(".queue")).to_contain_text("Asking the customer")
    keys("x", "k", "x", "a", then="Accepted 2 rows")
    expect(page.get_by_text("Nothing open here")).to_be_visible()


def test_from_the_portfolio_to_a_series_history_and_back(spiky, sign_in):
    page = sign_in("planner", spiky.url("review/portfolio/"))
    page.locator(".quadrants a").first.click()
    page.get_by_role("link", name="S2", exact=True).last.click()
    page.get_by_role("button", name="Replace").click()
    expect(page.locator(".notice.success")).to_contain_text("to 1,200")
    expect(page.locator("#changes")).to_contain_text("Nov 2024 set to 100")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".notice.success")).to_contain_text("from 1,200")
    page.get_by_label("Life cycle").last.select_option("Growth")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#changes")).to_contain_text("Life cycle growth")
