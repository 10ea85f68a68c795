import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from tests.processes import spare_port, started, wait_until_serving
from tests.support import ROOT


def test_the_wheel_serves_a_styled_demo_from_outside_the_checkout(new_page, tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT], check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    (tmp_path / "site/forecastapp/bundled/static/only-in-the-wheel.txt").touch()
    home, port = tmp_path / "home", spare_port()
    url, environment = f"http://127.0.0.1:{port}", {"PYTHONPATH": str(tmp_path / "site"), "FORECASTAPP_HOME": str(home)}
    with started(["demo", "--port", port], environment, tmp_path) as process:
        wait_until_serving(process, url)
        page = new_page(url)
        page.goto("/")
        page.get_by_role("button", name="manager").click()
        page.get_by_role("link", name="Summary").click()
        expect(page.locator(".chart .main-svg").first).to_be_visible()
        expect(page.locator(".topbar")).to_have_css("position", "sticky")
        expect(page.locator(".plan-note")).to_contain_text("generated")
        page.goto("/plans/tyres/accuracy/")
        expect(page.locator("#stages tr", has_text="Judgment")).to_contain_text("48.32%")
        assert page.request.get("/static/only-in-the-wheel.txt").ok
    assert not (home / "forecastapp.sqlite3").exists(), "the demo touched the real database"
