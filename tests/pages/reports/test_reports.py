import io
import re

import pandas as pd
import pytest

from tests.support import EXAMPLES, Company, real_data

REPORTS = ["accuracy/", "accuracy/lags/", "accuracy/measures/", "audit/", "audit/adjustments/", "audit/weights/"]


def test_the_fmcg_answers_are_on_the_pages(client, db):
    company = Company(grain="week")
    company.load(real_data("fmcg_sales.csv"))
    company.load(real_data("fmcg_forecasts.csv"), "forecasts")
    client.force_login(company.users["viewer"])
    for page, answers in {
        "accuracy/": ["41.95%", "34.01%", "1,281", "Adjustments cut error from 42.0% to 34.0%"],
        "audit/": [">378<", ">257<", ">59<", "88.1%", ">183<", ">94<", ">77<", "34.8%"],
        "audit/weights/": ["41.95%", "34.01%", "35.31%"],
    }.items():
        text = client.get(company.url(page)).text
        assert [answer for answer in answers if answer not in text] == []


def test_every_table_downloads_with_the_pages_figures(client, company):
    company.load(EXAMPLES / "tyres_sales.csv")
    company.load(EXAMPLES / "tyres_forecasts.csv", "forecasts")
    company.backtest(12)
    client.force_login(company.users["viewer"])
    tables = {}
    for page in REPORTS:
        text = client.get(company.url(page)).text
        names = re.findall(r'href="\?download=(\w+)"', text)
        assert len(names) >= text.count("<table")
        for name in names:
            tables[name] = pd.read_csv(io.BytesIO(client.get(company.url(page), {"download": name}).getvalue()))
    assert tables["stages"].set_index("Stage")["Error"]["judgment"] == pytest.approx(48.32, abs=0.005)
    assert len(tables["adjustments"]) == tables["cut"]["Count"].sum() == 60
    for by in ("size", "author", "reason", "product", "cell", "lag", "firm"):
        rows = client.get(company.url("audit/"), {"by": by}).context["listings"]["cut"].rows
        assert len(client.get(rows[0][0].url).context["listings"]["adjustments"].rows) == rows[0][1]
        assert sum(row[1] for row in rows) == 60


def test_a_plan_with_no_lead_times_or_orders_is_offered_neither(client, abc):
    abc.load("sku,period,lag,judgment\nA,2024-12,1,60", "forecasts")
    client.force_login(abc.users["viewer"])
    offers = ('value="lead-time"', "against=orders", "fill rate was")
    assert not any(offer in client.get(abc.url("accuracy/")).text for offer in offers)
    abc.load("sku,lead_time\nA,1", "products")
    abc.load("sku,period,quantity,ordered\nA,2024-12,50,80")
    assert all(offer in client.get(abc.url("accuracy/")).text for offer in offers)


@pytest.mark.parametrize(
    "query",
    ["lag=lead-time&against=orders&level=1", "from=2030-01", "period=2030-01", "lag=lead-time&unit=value&level=0"],
)
def test_every_report_opens_with_any_choices(client, abc, query):
    abc.load("sku,lead_time,price\nA,2,3", "products")
    abc.load("sku,period,quantity,ordered\nA,2024-12,50,80")
    abc.load("sku,period,lag,system,judgment\nA,2024-12,2,50,60\nB,2024-12,1,20,25\nB,2024-11,1,20,25", "forecasts")
    client.force_login(abc.users["viewer"])
    assert {client.get(abc.url(f"{page}?{query}")).status_code for page in [*REPORTS, "accuracy/last-period/"]} == {200}


def test_a_row_of_an_attribute_leads_to_its_skus(client, abc):
    abc.load("sku,brand\nA,Own & Co", "products")
    abc.load("sku,period,lag,judgment\nA,2024-12,1,60\nB,2024-12,1,45", "forecasts")
    client.force_login(abc.users["viewer"])
    rows = client.get(abc.url("accuracy/"), {"by": "attribute:brand"}).context["listings"]["contributors"].rows
    pages = {link.text: client.get(abc.url("accuracy/") + link.url) for link, *_ in rows}
    errors = {label: page.context["report"].stages["final"].wape for label, page in pages.items()}
    assert errors == pytest.approx({"Own & Co": 20, "None": 50})
