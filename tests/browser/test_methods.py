from playwright.sync_api import expect

from tests.support import EXAMPLES


def test_trying_a_method_redraws_and_saving_it_runs(company, sign_in):
    company.load(EXAMPLES / "tyres_sales.csv")
    company.run()
    page = sign_in("planner", company.url(f"forecast/?product={company.node('0351890')}"))
    expect(page.locator(".chart .legend")).to_contain_text("90% interval")
    page.get_by_role("link", name="Why this forecast").click()
    expect(page.locator(".sentences")).to_contain_text("Its season peaks in")
    expect(page.locator(".parts .js-plotly-plot")).to_have_count(4)

    page.locator("#rivals").get_by_role("button", name="Last period").click()
    expect(page.locator("#trial .legend")).to_contain_text("Trial")
    assert not company.plan.method_settings.exists()
    page.get_by_role("button", name="Use it for this series").click()
    expect(page.locator(".sentences")).to_contain_text("comes from “Last period”")


def test_comparing_levels(company, sign_in):
    company.load(EXAMPLES / "tyres_sales.csv")
    company.run()
    page = sign_in("viewer", company.url("forecast/method/"))
    page.get_by_role("button", name="Compare by backtest").click()
    expect(page.locator("#levels tbody th")).to_contain_text(["bottom-up", "top-down"])
    expect(page.locator("#levels .tag")).to_have_count(1)
