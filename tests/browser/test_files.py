import os
import re
import subprocess
import sys

import openpyxl
from playwright.sync_api import expect

from tests.browser.conftest import confirm
from tests.browser.test_accessibility import serious_faults
from tests.support import EXAMPLES, PASSWORD, ROOT


def test_from_first_sign_in_to_a_chart_in_two_clicks(transactional_db, server, new_page):
    page = new_page(server)
    page.goto("/")
    assert serious_faults(page) == []
    page.get_by_label("Name").fill("first")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Make the account").click()
    page.get_by_label("File", exact=True).set_input_files(EXAMPLES / "tyres_sales.csv")
    expect(page.locator("#outcome")).to_contain_text("180 rows for 5 series")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".forecast-chart .scatterlayer .trace").first).to_be_visible()
    assert "/plans/tyres-sales/" in page.url


def test_the_wizard_is_corrected_asks_and_is_undone(abc, sign_in):
    page = sign_in("planner", abc.url("data/"))
    file = {"name": "erp.csv", "mimeType": "text/csv", "buffer": b"Was;Datum;Menge\nA;03/04/2024;7"}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_label("Read Was as").select_option("sku")
    page.get_by_role("button", name="3 April 2024").click()
    page.get_by_role("button", name="These are further days").click()
    expect(page.locator("#outcome")).to_contain_text("50 units become 57")
    page.get_by_label("Then run the forecast").uncheck()
    page.get_by_role("button", name="Import anyway").click()
    page.locator("#imports tr", has_text="erp.csv").get_by_role("button", name="Undo").click()
    confirm(page, "Undo")
    expect(page.locator("#imports")).to_contain_text("undone")
    assert abc.export("sales")["quantity"].sum() == 3600


def test_the_sheet_sets_the_header_and_chooses_the_rows(company, sign_in):
    page = sign_in("planner", company.url("data/"))
    text = "Was,Wann,Wieviel,Belegart\nA,2024-11,9,ZF2\nA,2024-11,2,ZRE\nTotal,,11,"
    file = {"name": "erp.csv", "mimeType": "text/csv", "buffer": f"Bericht,Teil 1,Nord,Entwurf\n{text}".encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Make row 2 the header").click()
    expect(page.locator("#sheet tr.header")).to_contain_text("Wieviel")
    for header, role in (("Was", "sku"), ("Wieviel", "quantity")):
        with page.expect_navigation():
            page.get_by_label(f"Read {header} as").select_option(role)
    page.get_by_label("Belegart: ZF2").select_option("keep")
    page.get_by_label("Belegart: ZRE").select_option("returns")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Go on").click()
    expect(page.locator("#account tfoot")).to_have_text("Goes in 7")
    expect(page.locator("#sheet tr.out").last).to_contain_text("a row of totals")


def test_a_grid_goes_to_excel_and_comes_back(abc, sign_in, tmp_path):
    page = sign_in("director", abc.url("forecast/"))
    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="This grid").click()
    download.value.save_as(path := tmp_path / "grid.xlsx")
    book = openpyxl.load_workbook(path)
    book["Forecast"]["E5"] = 110
    book.save(path)
    page.goto(abc.url("data/"))
    page.get_by_label("File", exact=True).set_input_files(path)
    expect(page.locator("#outcome")).to_contain_text("Group, Jan 2025: 100 → 110")
    page.get_by_role("button", name="Import", exact=True).click()
    # The page reloads when the import ends, which would undo a click made before that.
    expect(page.locator(".notice.success")).to_contain_text("Imported 1 changed cell")
    page.get_by_role("link", name="Show the stages").click()
    expect(page.locator(".grid .stages [data-stage=judgment] td").first).to_have_text("110")


def test_a_sku_is_moved_priced_and_merged(abc, sign_in):
    page = sign_in("planner", abc.url("data/products/"))
    page.get_by_role("link", name="B", exact=True).click()
    page.get_by_label("Group", exact=True).fill("Paint > Primers")
    page.get_by_label("List price").fill("12.5")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#skus tr", has_text="Paint › Primers")).to_contain_text("12.50")
    expect(page.locator(".notice.success")).to_contain_text("Forecast 3 series")
    page.get_by_label("The SKU to keep").fill("A")
    page.get_by_role("button", name="Merge").click()
    # The page reloads when the run ends, which would undo a click made before that.
    expect(page.locator(".notice.success", has_text="Forecast 3 series")).to_contain_text("The final forecast")
    page.get_by_role("link", name="Its forecast").click()
    expect(page.locator(".grid .total td").first).to_have_text("0")


def test_a_token_from_the_browser_runs_the_documented_example_and_the_docs_load_offline(company, server, sign_in):
    page = sign_in("director")
    page.goto("/account/")
    page.get_by_label("What will use it").fill("ERP")
    page.get_by_role("button", name="Make a token").click()
    [example] = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.S)
    environment = os.environ | {
        "FORECASTAPP_URL": server,
        "FORECASTAPP_TOKEN": page.locator("#secret").inner_text(),
        "no_proxy": "*",
    }
    result = subprocess.run(
        [sys.executable, "-c", example], env=environment, capture_output=True, text=True, timeout=300
    )
    assert (result.stdout, result.stderr) == ("2025-01 120.0\n", "")
    page.get_by_role("link", name="the API").click()
    expect(page.get_by_text("Make An Adjustment")).to_be_visible()
