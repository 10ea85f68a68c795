import pandas as pd
import pytest
from playwright.sync_api import expect

from forecastapp.engine.judgment.combining import DEFAULT_MATRIX
from tests.browser.conftest import confirm
from tests.support import EXAMPLES


@pytest.mark.postgresql
def test_from_a_file_to_a_released_export(company, sign_in):
    page = sign_in("director")
    page.get_by_role("link", name="Import sales").click()
    page.get_by_label("File", exact=True).set_input_files(EXAMPLES / "tyres_sales.csv")
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("navigation", name="Products").get_by_role("link", name="Summer tyres").click()
    expect(page.locator(".chart .scatterlayer .trace").first).to_be_visible()

    page.get_by_label("Amount").fill("10")
    page.get_by_label("To", exact=True).select_option(label="Mar 2011")
    expect(page.locator("#as-fact")).to_have_text("counts in full, +10.0%")
    previewed = page.locator("#as-estimate").inner_text().removeprefix("counts as ")
    page.get_by_label("Reason").select_option("customer")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#adjustments")).to_contain_text("Summer tyres: +10%, Jan 2011 – Mar 2011")

    page.get_by_role("link", name="Jan 2011 cycle").click()
    page.get_by_role("button", name="Release this cycle").click()
    expect(page.get_by_role("dialog")).to_contain_text("The final forecast for Jan 2011 – Dec 2011 is")
    page.get_by_role("dialog").get_by_role("button", name="Release").click()
    expect(page.locator(".notice.success")).to_contain_text("is released")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()

    exported = pd.read_csv(download.value.path())
    adjusted = exported["period"] <= "2011-03"
    columns = exported["variation"].map(["low", "medium", "high"].index)
    weight = pd.Series(
        [DEFAULT_MATRIX[row][column] for row, column in zip(exported["life_cycle"], columns, strict=True)]
    )
    assert (len(exported), adjusted.sum()) == (90, 15) and weight.max() < 100
    assert exported["judgment"].tolist() == pytest.approx((exported["system"] * (1 + 0.1 * adjusted)).tolist())
    assert exported["final"].tolist() == pytest.approx((exported["system"] * (1 + weight / 1000 * adjusted)).tolist())
    totals = exported[adjusted][["system", "final"]].sum()
    assert previewed == f"{totals['final'] / totals['system'] - 1:+.1%}"


def test_a_bad_upload_says_where_and_what_to_do(company, sign_in):
    page = sign_in("planner", company.url("data/"))
    file = {"name": "bad.csv", "mimeType": "text/csv", "buffer": b"sku,period,quantity\nA,2024-01,<b>x</b>"}
    page.get_by_label("File", exact=True).set_input_files(file)
    expect(page.locator("main .notice.error")).to_contain_text("row 2, column “quantity”: “<b>x</b>” is not a number")


def test_withdrawing_restores_the_forecast(abc, sign_in):
    abc.adjust("Group", "percent", 10)
    page = sign_in("director", abc.url("forecast/"))
    expect(page.locator(".grid .total td").first).to_have_text("102")
    page.get_by_role("button", name="Withdraw").click()
    confirm(page, "Withdraw")
    expect(page.locator(".grid .total td").first).to_have_text("100")


def test_an_edited_matrix_takes_effect_at_once(abc, sign_in):
    abc.adjust("Group", "percent", 10)
    page = sign_in("admin", abc.url("settings/"))
    page.get_by_label("mature, low variation").fill("70")
    page.get_by_role("button", name="Save weights").click()
    expect(page.locator(".notice.success")).to_be_visible()
    page.get_by_role("link", name="Forecast", exact=True).click()
    expect(page.locator(".grid .total td").first).to_have_text("107")
