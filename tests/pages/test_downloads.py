from urllib.parse import unquote

from forecastapp.pages.common.downloads import joined
from tests.support import steady_sales


def name_of(client, company, path, **query):
    client.force_login(company.users["viewer"])
    return client.get(company.url(path), query)["Content-Disposition"].removeprefix("attachment; ")


def test_a_report_names_its_plan_selection_unit_lag_dates_and_cycle(client, abc):
    abc.load("sku,period,lag,judgment\nA,2024-10,2,60\nA,2024-11,2,60\nA,2024-12,2,60", "forecasts")
    name = name_of(client, abc, "accuracy/", download="stages", product=abc.node("Group"), lag=2, to="2024-11")
    assert name == 'filename="acme_stages_group_units_lag-2_2024-10-to-2024-11_cycle-jan-2025.csv"'


def test_an_export_names_its_selection_unit_and_cycle(client, paints):
    query = {"product": paints.node("Tools"), "market": paints.node("Oslo", "market"), "unit": "value"}
    name = name_of(client, paints, "data/export/forecast/", format="xlsx", **query)
    assert name == 'filename="acme_forecast_tools_oslo_value_cycle-jan-2025.xlsx"'


def test_quotes_slashes_and_other_alphabets_are_safe_in_the_header(client, company):
    company.load(steady_sales().replace("Group", '"Træ ""1/2"" ..\\Краска;"'))
    group = company.plan.nodes.get(children__code="A")
    name = name_of(client, company, "data/export/sales/", product=group.id)
    assert name.isascii() and unquote(name) == "filename*=utf-8''acme_sales_træ-1-2-краска_units.csv"


def test_a_long_selection_is_shortened_and_what_follows_it_is_kept():
    name = joined(["acme", "я" * 300, "lag 3", "cycle Jan 2025"])
    assert len(name.encode()) <= 200 and name.endswith("яя~_lag-3_cycle-jan-2025")
