"""A real server and a real browser. On PostgreSQL, jobs go through Redis to a real Celery worker."""

import os
import shutil
import uuid
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from django.db import connection
from playwright.sync_api import expect, sync_playwright

from tests.processes import spare_port, started, wait_until_serving
from tests.support import PASSWORD, Company, unavailable

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    # The headless shell is the same engine, without the toolbars that take a second to draw for each new page.
    names = (
        os.environ.get("TEST_BROWSER", ""),
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        unavailable("Chromium is not installed. Install it, or name it in TEST_BROWSER.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-gpu"])


@pytest.fixture(scope="package")
def server(browser, django_db_setup, tmp_path_factory):
    folder, port, name = tmp_path_factory.mktemp("server"), spare_port(), connection.settings_dict["NAME"]
    environment = {"DATABASE_URL": f"sqlite:///{name}"}
    with ExitStack() as stack:
        if connection.vendor == "postgresql":
            if not os.environ.get("TEST_REDIS_URL"):
                unavailable("On PostgreSQL the browser tests use a Celery worker. Set TEST_REDIS_URL.")
            environment = {
                "DATABASE_URL": urlsplit(os.environ["TEST_DATABASE_URL"])._replace(path=f"/{name}").geturl(),
                "REDIS_URL": os.environ["TEST_REDIS_URL"],
                "FORECASTAPP_QUEUE": f"forecastapp-test-{uuid.uuid4()}",
            }
            stack.enter_context(started(["worker", "--processes", 2], environment, folder))
        url = f"http://127.0.0.1:{port}"
        wait_until_serving(stack.enter_context(started(["serve", "--port", port], environment, folder)), url)
        yield url
    assert "Traceback" not in "".join(log.read_text() for log in folder.glob("*.log"))


@pytest.fixture
def company(transactional_db):
    return Company()


@pytest.fixture
def new_page(browser):
    """Opens pages that may ask nothing of any other host, and must raise no script error or native dialog."""
    contexts, faults = [], []

    def open_page(url, **options):
        contexts.append(browser.new_context(base_url=url, **{"viewport": {"width": 1366, "height": 768}} | options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith((url, "blob:", "data:")) or faults.append(sent.url))
        page.on("dialog", lambda dialog: (faults.append(f"A native dialog: {dialog.message}"), dialog.dismiss()))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def sign_in(server, new_page):
    def signed_in(name, path="/", **options):
        page = new_page(server, **options)
        page.goto(path)
        enter(page, name)
        return page

    return signed_in


def confirm(page, button):
    page.locator("#confirmation").get_by_role("button", name=button).click()


def enter(page, name):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("navigation", name="Main")).to_be_visible()
    page.wait_for_load_state()
