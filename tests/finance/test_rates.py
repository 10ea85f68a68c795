"""What a unit is worth in each period. In the shop, A sells at 10 (cost 6) and B at 20 (15), to March 2024."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.judgment.combining import Stage
from forecastapp.finance.rates import rates_of
from forecastapp.judgment.stages import stages_of
from tests.finance.prices import enter, invoices, rates


def test_a_groups_percent_scales_a_skus_own_price(shop):
    enter(shop, "Paint", "2024-07", "+4%")
    enter(shop, "B", "2024-05", 10)
    assert rates(shop, "2024-04") + rates(shop, "2024-06") + rates(shop, "2024-07") == approx(
        [10, 20, 10, 10, 10.4, 10.4]
    )


def test_of_lines_with_one_start_the_narrowest_is_played_last(shop):
    enter(shop, "A", "2024-07", 12)
    enter(shop, "Paint", "2024-07", "+50%")
    assert rates(shop, "2024-07") == approx([12, 30])


def test_a_narrower_product_is_played_after_a_narrower_market(primers):
    enter(primers, "P1", "2025-01", 7)
    enter(primers, "Primers", "2025-01", 5, market="North")
    catalog = catalog_of(primers.plan)
    found = {catalog.series_label(row): price for row, price in enumerate(rates(primers, "2025-01"))}
    assert (found["P1 in North"], found["P2 in North"]) == (7, 5) and math.isnan(found["P2 in South"])


def test_a_percent_comes_on_top_of_a_percent(shop):
    enter(shop, "A", "2024-05", "+10%")
    enter(shop, "A", "2024-09", "+10%")
    assert rates(shop, "2024-09")[0] == approx(12.1)


def test_a_rise_that_has_been_invoiced_is_not_counted_twice(shop):
    enter(shop, "A", "2024-04", "+10%")
    shop.release()
    shop.load(invoices("2024-04", "2024-09", A=(100, 11), B=(50, 20)))
    shop.run()
    assert rates(shop, "2024-10") == approx([11, 20])


def test_a_sku_launched_after_a_rise_has_its_invoiced_price_and_gets_the_next_rise(shop):
    enter(shop, "Paint", "2024-01", "+10%")
    enter(shop, "Paint", "2024-07", "+10%")
    shop.load(invoices("2024-02", "2024-03", C=(10, 30)))
    shop.run()
    assert (rates(shop, "2024-06")[2], rates(shop, "2024-07")[2]) == approx((30, 33))


def test_without_invoices_a_percent_scales_the_list_price(abc):
    abc.load("sku,price\nA,10", "products")
    abc.run()
    enter(abc, "Group", "2024-06", "+10%")
    assert rates(abc, "2025-01") == approx([11, np.nan, np.nan], nan_ok=True)


def test_a_cost_holds_from_its_start_and_no_percent_scales_it(shop):
    enter(shop, "A", "2024-07", 7, "cost")
    enter(shop, "Paint", "2024-08", "+10%")
    assert rates(shop, "2024-06", "cost") + rates(shop, "2024-08", "cost") == [6, 15, 7, 15]


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("prices", "sku,start,price,cost\nA,2024-01,99,9"),
        ("products", "sku,product_1\nA,Tools"),
        ("products", "sku,cost\nA,1"),
    ],
)
def test_a_release_keeps_its_prices_and_costs(shop, kind, content):
    enter(shop, "Paint", "2024-07", "+10%")
    released = shop.release()
    shop.load(content, kind)
    shop.run()
    kept = rates_of(released)
    assert (*kept.price[0, 2:4], *kept.cost[0, 2:4]) == approx((10, 11, 6, 6))


def test_a_release_without_any_costs_is_shown_with_todays(paints):
    paints.release()
    assert np.isnan(rates(paints, "2025-03", "cost")).all()
    enter(paints, "", "2025-03", 1.5, "cost")
    assert set(rates(paints, "2025-03", "cost")) == {1.5}


@pytest.mark.parametrize("unit", ["value", "margin"])
def test_a_target_in_money_is_still_met_after_prices_change(shop, unit):
    shop.adjust("Paint", "set", 6000, "2024-05", "2024-10", unit=unit)
    enter(shop, "A", "2024-07", "+25%")
    assert shop.stages.total(Stage.FINAL, np.arange(2), unit)[1:7].sum() == approx(6000)


GROUPS = {"P1": ["Paint", "Inside"], "P2": ["Paint", "Inside"], "P3": ["Paint"], "T1": ["Tools"], "NEW": ["Paint"]}
MARKETS = {"Oslo": "North", "Bergen": "North", "Rome": "South"}
MONTHS = [str(month) for month in pd.period_range("2023-01", periods=48, freq="M")]


def plain_price(sku, market, month, lines, sales, origin, list_price):
    """The rules, for one series and month. `sales` has its units and value by month."""

    def realised(end):
        cells = [cell for when, cell in sales.items() if end - 12 < when <= end]
        return sum(value for _, value in cells) / sum(units for units, _ in cells) if cells else None

    products, markets = ["", *GROUPS[sku], sku], ["", MARKETS[market], market]
    own = [each for each in lines.items() if each[0][0] in products and each[0][1] in markets]
    own.sort(key=lambda each: (each[0][2], products.index(each[0][0]), markets.index(each[0][1])))
    price = None
    for (_, _, start), (kind, amount) in (each for each in own if each[0][2] <= month):
        if kind == "price":
            price = amount
            continue
        price = price or realised(min(start - 1, origin)) or (None if realised(origin) else list_price)
        price = price and price * (1 + amount / 100)
    return price or realised(origin) or list_price or np.nan


@pytest.mark.parametrize("seed", range(3))
def test_prices_follow_a_plain_model_over_several_cycles(company, seed):
    random, lines, releases = np.random.default_rng(seed), {}, []
    sales = {(sku, market): {} for sku in GROUPS for market in MARKETS}

    def sell(months):
        rows = []
        for (sku, market), own in sales.items():
            for month in (each for each in months if sku != "NEW" or each >= 16):
                units, value = int(random.integers(1, 50)), int(random.integers(100, 900))
                own |= {} if sku in ("T1", "P2") else {month: (units, value)}
                path = ",".join([*GROUPS[sku], ""][:2])
                rows.append(f"{path},{sku},{MARKETS[market]},{market},{MONTHS[month]},{units},{value if own else ''}")
        company.load("\n".join(["product_1,product_2,sku,market_1,market,period,quantity,value", *rows]))

    sell(range(18))
    company.load("sku,price\nT1,8", "products")
    for origin in (17, 20, 23):
        company.run()
        for _ in range(5):
            product = str(random.choice(["", "Paint", "Inside", "Tools", *GROUPS]))
            place = product, str(random.choice(["", "", "North", "Oslo"])), origin + 2 * int(random.integers(-2, 4))
            lines[place] = kind, amount = (
                str(random.choice(["price", "percent", "percent"])),
                int(random.integers(1, 30)),
            )
            enter(company, product, MONTHS[place[2]], amount, kind, market=place[1])
        catalog = catalog_of(company.plan)
        series = [[catalog.nodes[node].code for node in catalog.series_nodes(row)] for row in range(len(catalog))]
        expected = [
            [
                plain_price(sku, market, month, lines, sales[sku, market], origin, {"T1": 8}.get(sku))
                for month in range(origin + 1, origin + 1 + company.plan.horizon)
            ]
            for sku, market in series
        ]
        np.testing.assert_allclose(company.stages.rates.price, expected)
        releases.append((company.release(), expected))
        sell(range(origin + 1, origin + 4))
    for cycle, expected in releases:
        np.testing.assert_allclose(stages_of(cycle).rates.price, expected)
