import pytest
from playwright.sync_api import expect


def save(page, form, button, fields):
    for label, value in fields.items():
        field = page.locator(form).get_by_label(label, exact=True)
        field.select_option(label=value) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(value)
    if button:
        page.get_by_role("button", name=button).click()
        expect(page.locator(".notice.success")).to_contain_text("Saved." if "limit" in button else "Forecast ")


def row(page, stage):
    return page.locator(f".grid .stages [data-stage={stage}] td")


def test_a_promotion_is_suggested_planned_explained_and_scored(abc, sign_in):
    abc.load("sku,period,quantity\nA,2024-06,100")
    abc.load("sku,start,end,uplift\nA,2024-06,2024-06,80", "events")
    page = sign_in("planner", abc.url("data/events/?from=24288"))
    expect(page.locator(".calendar tbody td.number")).to_contain_text(["+80", "+50"])
    save(page, "#event", None, {"Product or group": "A", "From": "2025-01-01", "To": "2025-01-31"})
    page.keyboard.press("Tab")
    expect(page.locator("#suggestion")).to_contain_text("1 like promotion added +100.0%")
    save(page, "#event", "Add the event", {})
    page.goto(abc.url("forecast/?stages=1"))
    expect(row(page, "events").first).to_have_text("50")
    expect(page.locator(".chart .legend")).to_contain_text("Events")
    page.get_by_role("button", name="Explain the cell").click()
    expect(page.locator("#cell .step")).to_contain_text("+50")


def test_a_moving_holiday(abc, sign_in):
    abc.load("sku,period,quantity\nA,2022-04,80\nA,2023-04,80\nA,2024-03,80")
    page = sign_in("planner", abc.url("data/events/"))
    save(page, "#holiday", "Add the holiday", {"Product or group": "A", "Days before it": "3", "Days after it": "0"})
    expect(page.locator("#holidays")).to_contain_text("Adds +5")
    page.goto(abc.url("forecast/?stages=1"))
    assert float(row(page, "holidays").nth(3).inner_text()) == pytest.approx(30, abs=3)


def test_a_launch_is_previewed_and_a_sku_replaced(abc, sign_in):
    page = sign_in("planner", abc.url("data/new-products/"))
    save(
        page,
        "#launch",
        None,
        {"The existing SKU": "A", "Share of it that moves over (%)": "40", "Periods to reach its level": "1"},
    )
    expect(page.locator("#curve")).to_contain_text("It sells 360 in the next 18 months, and the existing SKU loses 360")
    expect(page.locator("#curve .scatterlayer .trace")).to_have_count(3)
    save(page, "#launch", "Add the launch", {"Its SKU code": "A-small"})
    save(page, "#succession", "Add the succession", {"The old SKU": "B", "The new SKU's code": "B2"})
    page.locator("#successions").get_by_role("link", name="B2").click()
    expect(row(page, "succession")).to_contain_text(["15", "30"])
    page.get_by_role("navigation", name="Products").get_by_role("link", name="A-small").click()
    expect(row(page, "launches").first).to_have_text("20")


def test_orders_and_a_supply_limit(abc, sign_in):
    abc.load("sku,period,quantity\nA,2025-01,80", "orders")
    abc.run()
    page = sign_in("planner", abc.url("data/supply/"))
    expect(page.locator("#orders tbody tr").first.locator("td")).to_have_text(["80", "+30", "130"])
    save(page, "#limit", "Add the limit", {"At most, in units each period": "90"})
    page.locator("#limits").get_by_role("link").click()
    expect(row(page, "orders").first).to_have_text("30")
    expect(row(page, "constrained").first).to_have_text("90")


def test_a_page_with_typing_or_a_warning_asks_not_to_be_reloaded_by_a_job(primers, sign_in):
    def asks_to_stay():
        with page.expect_request(f"**/jobs/{endless.id}/*") as polled:
            pass
        return "stay=" in polled.value.url

    primers.adjust("Primers", "percent", 10)
    endless = primers.plan.jobs.create(kind="backtest")  # it has no steps, so the page goes on asking
    page = sign_in("planner", primers.url(f"data/products/?product={primers.node('P2')}"))
    assert not asks_to_stay()
    page.get_by_label("Group", exact=True).fill("Varnish")
    assert asks_to_stay()
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".notice.warning")).to_contain_text("loses 2 series")
    page.wait_for_load_state()
    assert asks_to_stay()
