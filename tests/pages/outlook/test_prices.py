"""The Prices page, and the same through the API."""

import re
from html import unescape

import pytest

from tests.api.test_operations import PLAN, client_of, post
from tests.finance.prices import enter, rates, stored
from tests.support import shop_sales

PAGE = "outlook/prices/"


def text_of(response):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.content.decode())).split())


def send(client, company, amount, path=PAGE, **fields):
    form = {"form": "line", "product": "A", "what": "price", "amount": amount, "start": company.period("2024-07")}
    return text_of(client.post(company.url(path), form | fields, follow=True))


@pytest.fixture
def planner(client, shop):
    client.force_login(shop.users["planner"])
    return client


@pytest.mark.parametrize(("amount", "price"), [("+4%", 10.4), ("−5 %", 9.5), ("12.50", 12.5)])
def test_a_line_is_typed_in(planner, shop, amount, price):
    assert "The outlook for 2024 goes from 24,000" in send(planner, shop, amount)
    assert rates(shop, "2024-07")[0] == pytest.approx(price)


@pytest.mark.parametrize(
    ("amount", "what", "problem"),
    [("+4", "price", "add the % sign"), ("4%", "cost", "cannot be given in percent"), ("0", "price", "above zero")],
)
def test_an_amount_that_could_be_misread_is_refused(planner, shop, amount, what, problem):
    assert problem in send(planner, shop, amount, what=what) and not stored(shop)


def test_the_preview_saves_nothing(planner, shop):
    assert "from 24,000 to 24,600" in send(planner, shop, "+10%", PAGE + "preview/") and not stored(shop)


def test_a_line_is_edited(planner, shop):
    enter(shop, "B", "2024-09", "+4%")
    path = f"{PAGE}?edit={stored(shop)[0].id}"
    assert 'value="+4%"' in planner.get(shop.url(path)).content.decode()
    send(planner, shop, "+5%", path)
    assert [(line.product, line.amount) for line in stored(shop)] == [(shop.node("A"), 5)]


def test_a_line_is_removed(planner, shop):
    enter(shop, "A", "2024-07", 12)
    [url] = re.findall(r'action="([^"]*/price/[^"]*)"', planner.get(shop.url(PAGE)).content.decode())
    assert "from 25,200 to 24,000" in text_of(planner.post(url, follow=True)) and not stored(shop)


def test_a_selection_shows_its_own_lines_and_those_above_it(planner, shop):
    shop.load("product,start,percent\nA,2024-05,1\nB,2024-05,2\nPaint,2024-06,10", "prices")
    text = text_of(planner.get(shop.url(PAGE), {"product": shop.node("A")}))
    assert "Paint +10% Jun 2024 2 planner" in text and "+1%" in text and "+2%" not in text
    assert "Price 10.00 10.10 11.11 11.11" in text


def test_series_without_a_cost_are_named(client, company):
    company.load(shop_sales())
    company.load("sku,cost\nA,6", "products")
    client.force_login(company.users["viewer"])
    assert re.search(r"1 series has no cost .* 33.3% of the units.* B ", text_of(client.get(company.url(PAGE))))


def test_a_released_cycles_prices_are_shown_beside_todays(planner, shop):
    shop.release()
    enter(shop, "A", "2024-04", 11)
    text = text_of(planner.get(shop.url(PAGE), {"product": shop.node("A")}))
    assert "Price 11.00" in text and "Price as released 10.00" in text


def test_a_viewer_looks_but_does_not_change(client, shop):
    client.force_login(shop.users["viewer"])
    assert "Change a price" not in text_of(client.get(shop.url(PAGE)))
    assert "planner role" in send(client, shop, "12") and not stored(shop)


def test_it_is_withheld_with_the_forecast(client, shop):
    shop.configure(independent_roles=["sales"])
    client.force_login(shop.users["sales"])
    assert client.get(shop.url(PAGE)).status_code == 403
    assert client_of(shop.users["sales"]).get(f"{PLAN}/prices").status_code == 403


def test_the_api_adds_lists_and_removes_a_line(shop):
    api = client_of(shop.users["planner"])
    assert "to 24,600" in post(api, "/prices/preview", product="A", start="2024-07", percent=10).json()["message"]
    assert "to 25,200" in post(api, "/prices", product="A", start="2024-07", percent=20).json()["message"]
    [item] = api.get(f"{PLAN}/prices", {"product": "Paint"}).json()["items"]
    assert (item["product"], item["start"], item["percent"], item["price"]) == ("A", "2024-07", 20, None)
    assert "to 24,000" in post(api, f"/prices/{item['id']}/withdrawal").json()["message"]


def test_the_api_takes_one_amount(shop):
    assert post(client_of(shop.users["planner"]), "/prices", start="2024-07", price=1, cost=1).status_code == 400


def test_the_api_refuses_a_window_that_does_not_win(shop):
    api = client_of(shop.users["admin"])
    assert api.get(f"{PLAN}/prices/window").json()["winner"] == 12
    assert "does not win" in post(api, "/prices/window", months=3).json()["detail"]
