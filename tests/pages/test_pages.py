import pytest

from tests.support import Company, steady_sales, two_hierarchies

PAGES = [
    "",
    "forecast/",
    "forecast/method/",
    "forecast/history/",
    "outlook/",
    "outlook/budget/",
    "outlook/prices/",
    "outlook/scenarios/",
    "outlook/pack/",
    "outlook/close-gap/",
    "review/",
    "review/portfolio/",
    "review/portfolio/?by=attribute:life+cycle&where=ABC+class=A",
    "outlook/?by=attribute:life+cycle&where=ABC+class=A",
    "settings/review/",
    "cycle/",
    "accuracy/",
    "accuracy/last-period/",
    "accuracy/lags/",
    "accuracy/measures/",
    "audit/",
    "audit/adjustments/",
    "audit/weights/",
    "data/",
    "data/products/",
    "data/groups/",
    "data/events/",
    "data/new-products/",
    "data/supply/",
    "data/drivers/",
    "inbox/",
    "inbox/comments/",
    "inbox/steps/",
    "inbox/steps/edit/",
    "settings/",
    "settings/members/",
    "settings/log/",
]


@pytest.fixture
def admin(client, company):
    client.force_login(company.users["admin"])
    return client


def test_every_page_opens_at_every_step_of_a_plans_life(admin, company):
    steps = [
        lambda: None,
        lambda: company.load(two_hierarchies()),
        company.run,
        lambda: company.adjust("Paint", "percent", 5),
        company.release,
        lambda: company.load(two_hierarchies(1, ["2025-01"])),
        lambda: company.backtest(2),
        company.run,
    ]
    for step in steps:
        step()
        for page in PAGES:
            for query in (
                "",
                "?unit=value&by=market&page=x&lag=2&bar=actuals",
                "?span=year&totals=1&sort=fall&q=a&abc=A&class=abc:A&unit=margin&bar=volume",
            ):
                address = company.url(page) + (query.replace("?", "&") if "?" in page else query)
                assert admin.get(address, follow=True).status_code == 200, page


def test_a_plan_does_not_exist_for_outsiders(client, abc):
    assert client.get(abc.url()).url.startswith("/sign-in/")
    other = Company("Other")
    client.force_login(other.users["admin"])
    assert {client.get(abc.url(page)).status_code for page in PAGES} == {404}
    other.load(steady_sales())
    other.run()
    assert client.get(other.url("forecast/"), {"product": abc.node("A")}).status_code == 404
    assert client.get(other.url("forecast/"), {"cycle": abc.cycle.id}).status_code == 404


def test_users_text_stays_text(admin, company):
    company.load(steady_sales({"<img src=x>": 5}))
    company.run()
    company.adjust("<img src=x>", "add", 1, note="<img src=y>")
    for page in ("", "forecast/", "forecast/search/?find=img"):
        text = admin.get(company.url(page)).text
        assert "&lt;img src=x" in text and "<img" not in text


def test_a_view_in_value_says_how_many_series_have_no_price(admin, abc):
    abc.load("sku,price\nA,2", "products")
    abc.run()
    page = admin.get(abc.url("forecast/?unit=value"))
    assert "want of a price: 2 series" in page.text
    assert page.context["scope"].total("final")[0] == pytest.approx(100)


def test_an_expired_sign_in_sends_the_whole_page_to_sign_in(client, abc):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/plans/acme/forecast/?unit=value"}
    response = client.post(abc.url("forecast/preview/"), headers=headers)
    assert response["HX-Redirect"] == "/sign-in/?next=/plans/acme/forecast/%3Funit%3Dvalue"


def test_an_administrator_can_make_another_plan(admin):
    assert admin.post("/new-plan/", {"name": "Weekly", "grain": "week"}, follow=True).context["plan"].horizon == 26


def test_a_plan_is_deleted_only_when_its_name_is_typed(admin, abc):
    for given in ({}, {"name": "Other"}):
        admin.post(abc.url("settings/delete/"), given)
        assert admin.get(abc.url(), follow=True).status_code == 200
    admin.post(abc.url("settings/delete/"), {"name": "Acme"})
    assert admin.get(abc.url()).status_code == 404
