import pandas as pd
from pytest import approx

from tests.support import real_data


def test_iowa_imports_whole_and_adjusts_at_every_level(company, client):
    assert "183,242 rows for 4,492 series" in company.load(real_data("iowa_sales.csv.gz"))
    sales = company.export("sales")
    assert (sales["quantity"].sum(), sales["value"].sum()) == approx((108_255_128, 1_422_503_461.06), abs=0.005)
    company.run()
    client.force_login(company.users["director"])
    for product in (None, "vodka", "american flavored vodka"):
        for market in (None, "polk"):
            company.adjust(product, "set", 777_000, "2020-11", market=market)
            page = client.get(
                company.url("forecast/"), {"product": company.node(product), "market": company.node(market, "market")}
            )
            assert page.context["scope"].total("judgment")[0] == approx(777_000)
            assert "777,000" in page.text


def test_every_past_figure_in_value_is_the_files_sum_to_the_cent(company, client):
    file = pd.read_csv(real_data("iowa_sales.csv.gz"))
    company.load(real_data("iowa_sales.csv.gz"))
    company.run()
    client.force_login(company.users["director"])

    def to_the_cent(rows):
        return approx(rows["value"].sum(), abs=0.005)

    for product, market in (("", ""), ("vodka", ""), ("", "polk"), ("whiskey", "linn")):
        own = file[(file["product_1"].eq(product) | (not product)) & (file["market"].eq(market) | (not market))]
        years = own["period"].str[:4].astype(int)
        query = {"product": company.node(product), "market": company.node(market, "market"), "unit": "value"}
        for year in range(2018, 2021):
            page = client.get(company.url("outlook/"), query | {"year": year}).context
            assert page["outlook"].actual == to_the_cent(own[years == year])
            assert page["outlook"].last_year_total == to_the_cent(own[years == year - 1])
            bridge = page["from_last_year"].bridge
            assert bridge.start + sum(bar.amount for bar in bridge.bars) == approx(bridge.end, abs=0.005)
        scope = client.get(company.url("forecast/"), query).context["scope"]
        by_month = own.groupby("period")["value"].sum().tolist()
        assert scope.closed(scope.sales.first, len(by_month)).tolist() == approx(by_month, abs=0.005)
    last_year = to_the_cent(file[file["period"] >= "2019-11"])
    assert client.get(company.url(), {"unit": "value"}).context["year"].before == last_year
    assert client.get(company.url("cycle/"), {"unit": "value"}).context["check"].last_year == last_year
