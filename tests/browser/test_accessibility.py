import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.pages.test_pages import PAGES
from tests.support import two_hierarchies


def serious_faults(page):
    page.evaluate(AXE_SCRIPT)
    # Only the violations are sent back, because the whole report takes longer to send than to make.
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then(report => report.violations)")
    return [
        (page.url, fault["id"], fault["nodes"][0]["html"][:200])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious_and_the_console_is_clean(paints, sign_in, theme):
    paints.adjust("Paint", "percent", 10, "2025-01", "2025-03", lock=True)
    paints.release()
    paints.load(two_hierarchies(1, ["2025-01"]))
    paints.run()
    paints.load("product,period,value\nPaint,2025,90000", "budget")
    paints.propose("Tools", "percent", 5, "2025-02")
    page, faults = sign_in("admin", color_scheme=theme), []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    for url in (*map(paints.url, PAGES), "/account/", "/new-plan/", "/sign-in/", "/reset/x/y/", "/api/v1/docs"):
        page.goto(url, wait_until="networkidle" if "api" in url else "load")
        faults += serious_faults(page)
    page.goto(paints.url("forecast/"))
    page.get_by_label("Amount").fill("500")
    expect(page.locator(".shifts")).to_be_visible()
    assert faults + serious_faults(page) == []


def test_every_page_fits_a_phone(paints, sign_in):
    paints.backtest(3)
    page = sign_in("admin", viewport={"width": 375, "height": 740})
    for path in PAGES:
        page.goto(paints.url(path))
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path
        assert page.get_by_role("heading", level=1).bounding_box()["y"] < 200, path
    page.goto(paints.url("accuracy/"))
    page.get_by_role("button", name="Browse").click()
    page.get_by_role("navigation", name="Products").get_by_role("link", name="Tools").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Tools")
