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
