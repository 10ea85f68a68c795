import pytest

from forecastapp.accounts.tokens import create_token


@pytest.fixture
def director(client, shop):
    shop.load("product,period,value\nA,2024,12500\nB,2024,14000", "budget")
    client.force_login(shop.users["director"])
    return client


def test_a_director_with_a_budget_lands_on_the_outlook(director, shop):
    assert director.get("/").url == shop.url("outlook/")


def test_the_overview_and_the_api_give_the_outlooks_sentence(director, shop):
    sentence = director.get(shop.url("outlook/")).context["headline"]
    assert "2,500 short" in sentence and sentence in director.get(shop.url()).text
    token = {"Authorization": f"Bearer {create_token(shop.users['viewer'], 'test')}"}
    assert director.get("/api/v1/plans/acme/outlook", headers=token).json()["sentence"] == sentence


def test_the_parts_are_ranked_by_their_gap(director, shop):
    page = director.get(shop.url("outlook/"), {"product": shop.node("Paint")}).context
    assert [(label, round(part.gap)) for label, _, part in page["rows"]] == [("B", -2000), ("A", -500)]
    assert [label for label, *_ in page["causes"]] == ["B", "A"]


def test_the_causes_are_looked_for_below_a_lone_group(director, shop):
    assert [label for label, *_ in director.get(shop.url("outlook/")).context["causes"]] == ["B", "A"]


def test_a_bar_opens_its_series_and_what_was_entered_for_them(director, shop):
    shop.release()
    shop.run()
    shop.adjust("A", "add", 10, "2024-06")
    shop.adjust("B", "add", 10, "2024-06")
    page = director.get(shop.url("outlook/"), {"bar": "adjustments", "product": shop.node("B")}).context
    assert [(share.label, round(share.amount)) for share in page["bar_series"]] == [("B", 200)]
    assert [entry.summary for entry in page["bar_entries"]] == ["B: +10, Jun 2024"]


def test_a_budget_in_units_opens_the_page_in_units(client, shop):
    shop.load("product,period,quantity\nPaint,2024,2000", "budget")
    client.force_login(shop.users["viewer"])
    assert "200 short" in client.get(shop.url("outlook/")).context["headline"]


def test_a_row_with_no_price_is_not_shown_as_zero(client, abc):
    abc.load("sku,price\nA,2", "products")
    abc.run()
    client.force_login(abc.users["viewer"])
    query = {"product": abc.node("Group"), "unit": "value"}
    assert client.get(abc.url("outlook/"), query).text.count(">left out<") == 2
    rows = client.get(abc.url("forecast/"), query).context["grid"].children
    assert [">–<" in row.cells and ">0<" not in row.cells for row in rows] == [False, True, True]
