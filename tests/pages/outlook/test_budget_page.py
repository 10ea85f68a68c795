"""The Budget tab, on a shop that sells 2,000 a month and is a quarter into 2024."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.finance.budgeting import budget, put, total
from tests.pages.data.test_wizard import answer

PAGE = "outlook/budget/"


@pytest.fixture
def send(client, shop):
    client.force_login(shop.users["director"])

    def sent(path=PAGE, **data):
        return client.post(shop.url(path), data, follow=True, headers={"Referer": shop.url(PAGE)})

    return sent


def box(shop, product, typed, was=""):
    scope = "-".join(map(str, shop.scope(product).values()))
    return {f"amount-{scope}": typed, f"was-{scope}": was}


def value(shop, product="", **which):
    return total(shop, product, year=2024, unit="value", **which)


def test_a_figure_typed_in_the_grid_is_the_years_budget(send, shop):
    page = send(form="grid", **box(shop, "Paint", "26,000"))
    assert value(shop) == pytest.approx(26000)
    assert "“Budget” for 2024 comes to 26,000 in value." in page.text


def test_an_emptied_box_removes_its_line(send, shop):
    put(shop, ("Paint", "2024", 26000), unit="value")
    send(form="grid", **box(shop, "Paint", "", was="26000"))
    assert budget(shop, 2024, "value") is None


def test_a_refused_grid_keeps_what_was_typed(send, shop):
    page = send(form="grid", **box(shop, "", "100"), **box(shop, "Paint", "26543"))
    assert "would disagree" in page.text
    assert 'value="26543"' in page.text


def test_a_figure_that_someone_else_changed_is_not_overwritten_unseen(send, shop):
    put(shop, ("Paint", "2024", 25000), unit="value")
    page = send(form="grid", **box(shop, "Paint", "26000"))
    assert "has been set to 25,000" in page.text
    assert value(shop) == pytest.approx(25000)
    send(**{field.name: field.value() or "" for field in page.context["forms"]["grid"]}, form="grid")
    assert value(shop) == pytest.approx(26000)


def test_a_line_goes_into_the_version_in_the_address(send, shop):
    send(f"{PAGE}?budget=<b>New", form="line", product="A", period="2024-Q2", amount="3300")
    assert value(shop, "A", version="<b>New") == pytest.approx(3300)
    assert "<b>New" not in send().text


def test_what_is_shared_out_is_marked(client, send, shop):
    put(shop, ("Paint", "2024", 26000), ("A", "2024", 14000), unit="value")
    rows = client.get(shop.url(PAGE), {"product": shop.node("Paint")}).context["rows"]
    assert [(row["last_year"], row["budget"], row["is_shared_out"]) for row in rows] == [
        (12000, pytest.approx(14000), False),
        (12000, pytest.approx(12000), True),
    ]


def test_a_release_is_copied(send, shop):
    send(form="copy", cycle=shop.release().id, percent="5", version="Plan")
    assert value(shop) == pytest.approx(25200)


def test_a_listed_line_is_removed(send, shop):
    put(shop, ("A", "2024", 100), ("B", "2024", 200), unit="value")
    line = send().context["lines"][0]
    send(f"{PAGE}remove/", version="Budget", **{key: line[key] for key in ("product", "market", "first", "last")})
    assert value(shop) == pytest.approx(200)


def test_a_version_is_removed_for_the_year_shown(send, shop):
    put(shop, ("A", "2024", 100), ("A", "2025", 200))
    send(f"{PAGE}remove/", version="Budget", year=2024)
    assert (budget(shop, 2024), total(shop)) == (None, pytest.approx(200))


def test_another_version_is_chosen(send, shop):
    for version in ("First", "Second"):
        put(shop, ("A", "2025", 100), version=version)
    send(f"{PAGE}choose/", version="Second")
    assert budget(shop).name == "Second"


def test_a_viewer_sees_the_budget_and_cannot_change_it(client, shop):
    put(shop, ("Paint", "2024", 26000), unit="value")
    client.force_login(shop.users["viewer"])
    assert "26,000" in client.get(shop.url(PAGE)).text
    assert client.post(shop.url(PAGE), {"form": "grid", **box(shop, "Paint", "1")}).status_code == 403


def test_the_wizard_tells_a_budget_and_asks_for_its_unit(client, send, shop):
    page = send("data/upload/", file=SimpleUploadedFile("budget.csv", b"product,2024\nPaint,7000"))
    assert (page.context["upload"].kind, page.context["option"]) == ("budget", "unit")
    page = answer(client, page, answer="value")
    assert budget(shop, 2024, "value") is None
    answer(client, page, confirm="")
    assert value(shop) == pytest.approx(7000)
