import json
import re
from uuid import uuid4

import pytest
from django.urls import reverse
from pytest import approx

from forecastapp import figures
from forecastapp.pages.forecast.draft_form import read_entry
from forecastapp.pages.urls import in_a_plan
from tests.support import MONTHS, Company


@pytest.mark.parametrize(
    ("marks", "text", "entry"),
    [
        (",.", "1200", ("set", 1200)), (",.", "1,200.5", ("set", 1200.5)), (",.", "+10%", ("percent", 10)),
        (",.", "−50", ("add", -50)), (",.", "1,5", ("set", 1.5)), (",.", "€ 2.5k", ("set", 2500)),
        (".,", "1.200", ("set", 1200)), (".,", "1,200", ("set", 1.2)), (".,", "-2,5 %", ("percent", -2.5)),
        ("\u00a0,", "1 200,5", ("set", 1200.5)), ("\u00a0,", "1.200", None), (",.", "1.200,5", None),
        (",.", "1,2,3", None), (",.", "nan", None), (",.", "=A1", None), (",.", "", None),
    ],
)  # fmt: skip
def test_entries_are_read_in_the_users_format(marks, text, entry):
    before = figures.marks.set(marks)
    try:
        assert read_entry(text) == entry
    finally:
        figures.marks.reset(before)


def edit(company, product, first, last, text):
    nodes = {"product": company.node(product), "market": company.node("", "market")}
    return nodes | {"first": company.period(first), "last": company.period(last), "text": text}


def send(client, company, edits, path="adjustments/", **headers):
    data = {"key": uuid4(), "edits": json.dumps(edits), "reason": "other", "note": "n"}
    return client.post(company.url(path), data, headers={"HX-Request": "true"} | headers)


def row(page, label):
    return re.findall(r"<td[^>]*>([^<]*)", next(r for r in page.context["grid"].rows if r.label == label).cells)


@pytest.fixture
def seasonal(db, client):
    """It sells 10, 20… 120 through each year, and its fiscal year starts in October."""
    company = Company(fiscal_year_start=10)
    company.load("sku,period,quantity\n" + "\n".join(f"A,{month},{10 * int(month[5:])}" for month in MONTHS))
    company.run()
    client.force_login(company.users["director"])
    return company


def test_a_fiscal_year_holds_its_sales_and_its_target_spreads_by_the_seasonal_shape(seasonal, client):
    system = seasonal.stages["system"][0, :9]
    assert "330 is already sold" in send(client, seasonal, [edit(seasonal, "A", "2024-10", "2025-09", "300")]).text
    send(client, seasonal, [edit(seasonal, "A", "2024-10", "2025-09", "1,230")])
    assert seasonal.stages["judgment"][0, :9] == approx(900 * system / system.sum())
    page = client.get(seasonal.url("forecast/?span=year&stages=1"))
    assert [column.title for column in page.context["grid"].columns.all] == ["FY2025", "FY2026", "12 months"]
    assert (row(page, "Judgment")[0], row(page, "Last year")[0]) == ("1,230", "780")


def test_year_to_date_and_the_moving_annual_total(abc, client):
    abc.configure(fiscal_year_start=4)
    abc.adjust("Group", "add", 50, "2025-02", firm=True)
    client.force_login(abc.users["viewer"])
    page = client.get(abc.url("forecast/?totals=1"))
    assert row(page, "Year to date")[:4] == ["1,000", "1,150", "1,250", "100"]
    assert row(page, "Moving annual total")[:2] == ["1,200", "1,250"]


def test_numbers_follow_the_browsers_language_unless_the_user_chooses(seasonal, client):
    send(client, seasonal, [edit(seasonal, "A", "2025-01", "2025-01", "1.500")], **{"Accept-Language": "de-DE,de"})
    assert (
        row(client.get(seasonal.url("forecast/?show=judgment"), headers={"Accept-Language": "nl"}), "Total")[0]
        == "1.500"
    )
    client.post("/number-format/", {"format": "1’234.5"})
    assert (
        row(client.get(seasonal.url("forecast/?show=judgment"), headers={"Accept-Language": "nl"}), "Total")[0]
        == "1’500"
    )


def test_children_are_sorted_and_searched(abc, client):
    abc.adjust("C", "add", 5)
    client.force_login(abc.users["viewer"])
    for query, labels in {"": "ABC", "sort=rise": "CAB", "sort=moved": "CAB", "q=b": "B2 others"}.items():
        page = client.get(abc.url(f"forecast/?product={abc.node('Group')}&{query}"))
        assert "".join(child.label for child in page.context["grid"].children) == labels


@pytest.mark.parametrize("edits", [{"a": 1}, [1], [{"product": "x", "market": 1, "first": 1, "last": 1}]])
def test_a_garbled_draft_is_refused(seasonal, client, edits):
    assert send(client, seasonal, edits).status_code == 400


@pytest.mark.parametrize("role", ["sales", "director"])
def test_the_forecast_is_withheld_on_every_route(company, client, role):
    """It sold 111 a month and now 777: only a forecast holds 777 for the months that sold 111 a year before."""
    company.load("sku,period,quantity\n" + "\n".join(f"A,{m},{777 if m == MONTHS[-1] else 111}" for m in MONTHS))
    company.choose("", "naive")
    company.run()
    company.adjust("A", "set", 4321, "2025-02", firm=True)
    released = company.release()
    company.run()
    company.configure(independent_roles=[role])
    client.force_login(company.users[role])
    samples = [{}, {"what": "forecast"}, {"what": "adjustments"}]

    def shown():
        texts = [send(client, company, [edit(company, "A", "2025-02", "2025-02", "+0")], "forecast/preview/").text]
        for route in in_a_plan:
            for sample in samples if "what" in route.pattern.converters else samples[:1]:
                arguments = dict.fromkeys(route.pattern.converters, 1) | sample | {"slug": company.plan.slug}
                for query in (
                    {"first": company.period("2025-02"), "last": 10**6},
                    {"cycle": released.id, "show": "system"},
                ):
                    texts.append(
                        client.get(reverse(route.name, kwargs=arguments), query).getvalue().decode(errors="replace")
                    )
        return "".join(texts)

    secrets = r"\b(4,321|4321|9,324|777\.0, 777\.0)\b|777</td><td[^>]*>777"
    assert not re.search(secrets, re.sub(r"[0-9a-f-]{36}", "", shown()))
    company.propose("A", "set", 5, by=role)
    assert re.search(secrets, shown())
