"""Promotions and drivers in a plan, on generated sales whose true uplifts are known."""

from datetime import date, timedelta

import numpy as np
from pytest import approx

from tests.support import Company, sales_of

PAST, SKUS = 104, "ABCD"
NEXT_WEEK = date(2024, 12, 30)


def monday(week):
    return NEXT_WEEK + timedelta(weeks=int(week) - PAST)


def plan_of(factors):
    """`factors` is (SKUs, weeks), on sales of 1,000."""
    company, noise = Company(grain="week", horizon=8), np.random.default_rng(0).normal(1, 0.03, (len(SKUS), PAST))
    company.load(sales_of(dict(zip(SKUS, 1000 * factors[:, :PAST] * noise, strict=True)), "2024-12-29", "W"))
    return company


def promoted(every=7):
    """Each SKU has its own weeks, and all have the third week ahead."""
    weeks = (np.arange(PAST + 8) + 2 * np.arange(len(SKUS))[:, None]) % every == 0
    weeks[:, PAST - 2 :] = np.arange(PAST - 2, PAST + 8) == PAST + 2
    return weeks


def load_events(company, weeks, column, values):
    values = np.broadcast_to(values, weeks.shape)
    rows = [f"{SKUS[r]},{monday(t)},{monday(t) + timedelta(6)},{values[r, t]}" for r, t in np.argwhere(weeks)]
    company.load("\n".join([f"sku,start,end,{column}", *rows]), "events")


def load_prices(company, prices):
    rows = [f"{SKUS[row]},{monday(week)},{price}" for (row, week), price in np.ndenumerate(prices)]
    return company.load("\n".join(["sku,period,price", *rows]), "drivers")


def third_week(company):
    company.run()
    return company.stages["system"][:, 2]


def test_a_deeper_cut_is_learned_to_sell_more(db):
    weeks, depths = promoted(), np.random.default_rng(1).choice([10, 20, 30, 40], (len(SKUS), PAST + 8))
    depths[:, PAST + 2] = [10, 20, 30, 40]
    company = plan_of((1 - weeks * depths / 100) ** -2.0)
    load_events(company, weeks, "depth", depths)
    assert third_week(company) == approx(1000 / np.array([0.9, 0.8, 0.7, 0.6]) ** 2, rel=0.1)


def test_each_kind_of_promotion_has_its_own_uplift(db):
    weeks, is_leaflet = promoted(), np.random.default_rng(1).random((len(SKUS), PAST + 8)) < 0.5
    is_leaflet[:, PAST + 2] = [True, False, True, False]
    company = plan_of(1 + weeks * np.where(is_leaflet, 1.0, 0.2))
    load_events(company, weeks, "kind", np.where(is_leaflet, "leaflet", "shelf"))
    assert third_week(company) == approx([2000, 1200, 2000, 1200], rel=0.1)


def test_a_larger_plan_than_any_before_still_counts_for_more(db):
    weeks = promoted()
    company = plan_of(1 + 0.3 * weeks)
    load_events(company, weeks, "uplift_percent", np.where(np.arange(PAST + 8) < PAST, 30, 150))
    assert third_week(company) == approx([2500] * 4, rel=0.07)


def test_a_cut_that_is_both_a_price_and_an_event_counts_once(db):
    weeks = promoted()
    company = plan_of(1 + 0.95 * weeks)
    load_events(company, weeks, "uplift_percent", 95)
    load_prices(company, 10 - 2 * weeks)
    assert third_week(company) == approx([1950] * 4, rel=0.07)


def test_an_event_adds_only_what_goes_beyond_the_planned_cut(db):
    weeks = promoted()
    company, coming = plan_of(1 + 0.95 * weeks), weeks & (np.arange(PAST + 8) >= PAST)
    load_prices(company, 10 - 2 * weeks)
    load_events(company, coming, "uplift", np.array([500, 950, 1500, 3000])[:, None])
    assert third_week(company) == approx([1950, 1950, 2500, 4000], rel=0.05)
    assert company.stages["drivers"][:, 2] == approx([950] * 4, rel=0.1)


def test_the_calendar_says_what_an_event_counts_as(db, client):
    weeks = promoted()
    company = plan_of(1 + 0.3 * weeks)
    load_events(company, weeks, "uplift", 600)
    company.run()
    client.force_login(company.users["planner"])
    shown = client.get(company.url("data/events/"), {"from": 2025 * 12}).context["events"]
    assert [each.counts_as for each in shown] == approx([300] * 4, rel=0.2)


def test_a_backtest_says_that_it_took_the_drivers_as_known(db):
    company = plan_of(1 + 0.95 * promoted())
    load_prices(company, 10 - 2 * promoted())
    assert "took the drivers as known" in company.backtest(1)


def test_the_first_drivers_are_not_foreseen_on_top_of_a_baseline_that_holds_them(db):
    company = plan_of(1 + 0.95 * promoted())
    company.run()
    said = load_prices(company, 10 - 2 * promoted())
    foreseen = float(said.partition(" goes from ")[2].split()[2].replace(",", ""))
    assert foreseen == approx(4 * (8 * 1000 + 950), rel=0.06)


def test_a_cut_counts_without_an_event_though_every_past_cut_had_one(db):
    weeks = promoted()
    company = plan_of(1 + 0.95 * weeks)
    load_events(company, weeks & (np.arange(PAST + 8) < PAST), "uplift_percent", 95)
    load_prices(company, 10 - 2 * weeks)
    assert third_week(company) == approx([1950] * 4, rel=0.07)


def test_an_event_that_the_price_covers_brings_no_dip_of_its_own(db):
    weeks = promoted()
    company = plan_of(1 + 0.95 * weeks)
    load_prices(company, 10 - 2 * weeks)
    company.run()
    before = company.stages["system"]
    load_events(company, weeks & (np.arange(PAST + 8) >= PAST), "uplift", 500)
    company.run()
    assert company.stages["system"] == approx(before, rel=1e-4)


def test_what_the_calendar_says_includes_the_dip(db, client):
    company = plan_of(np.ones((len(SKUS), PAST)))
    load_events(company, promoted() & (np.arange(PAST + 8) >= PAST), "uplift", 900)
    company.run()
    client.force_login(company.users["planner"])
    shown = client.get(company.url("data/events/"), {"from": 2025 * 12}).context["events"]
    assert [each.counts_as for each in shown] == approx([900 - 2 * 300] * 4, rel=0.05)


def test_prices_for_the_promoted_weeks_alone_are_questioned(db):
    company = plan_of(1 + 0.95 * promoted())
    said = load_prices(company, np.where(promoted(), np.arange(PAST + 8) % 3 + 7, ""))
    assert any(line.startswith("Check:") and "add the regular price" in line for line in said.splitlines())


def test_planned_prices_in_cents_are_questioned_on_import(db):
    company, prices = plan_of(1 + 0.95 * promoted()), 10 - 2 * promoted()
    load_prices(company, prices)
    company.run()
    said = load_prices(company, prices * np.where(np.arange(PAST + 8) < PAST, 1, 100))
    assert (
        "Check: “price” is planned at 1,000 for A in 30 Dec 2024, far outside what history has seen (8 to 10)" in said
    )


def test_the_usual_share_on_order_changes_nothing_in_a_promoted_week(db):
    factors = 1 + 0.95 * promoted(3)
    factors *= np.random.default_rng(2).normal(1, 0.1, factors.shape) ** (np.arange(PAST + 8) < PAST)
    company = plan_of(factors)
    load_prices(company, 10 - 2 * promoted(3))
    rows = [
        f"{SKUS[row]},{monday(week)},{500 * factor:.0f},{monday(week - 3)}"
        for (row, week), factor in np.ndenumerate(factors[:, : PAST + 3])
    ]
    company.load("\n".join(["sku,period,quantity,as_of", *rows]), "orders")
    assert third_week(company) == approx([1950] * 4, rel=0.06)


def test_a_sku_that_sells_mostly_on_promotion_keeps_its_abc_class(db):
    weeks = promoted(2) & (np.arange(len(SKUS)) == 0)[:, None]
    company = plan_of(np.array([0.05, 0.5, 0.5, 0.5])[:, None] * (1 + 29 * weeks))
    company.run()
    before = company.stages["abc"].tolist()
    load_prices(company, 10 - 5 * weeks)
    company.run()
    assert company.stages["baseline"][0, 0] < 100
    assert company.stages["abc"].tolist() == before


def test_after_plans_that_came_true_by_half_each_size_of_plan_gets_its_due(db):
    """A is planned small, B as usual, C far larger than any before, and D is left to the suggestion."""
    weeks, plans = promoted(), np.full((len(SKUS), PAST + 8), "2000", dtype=object)
    plans[:, PAST + 2] = ["100", "2000", "40000", ""]
    company = plan_of(1 + 1.0 * weeks)
    load_events(company, weeks, "uplift", plans)
    company.run()
    assert company.stages["events"][:, 2] == approx([50, 1000, 20000, 1000], rel=0.35)


def test_a_small_event_takes_nothing_from_a_planned_cut(db):
    weeks, cut = promoted(), promoted(5)
    company = plan_of((1 + 0.3 * weeks) * (1 + 0.95 * cut))
    load_prices(company, 10 - 2 * cut)
    load_events(company, weeks, "uplift_percent", np.where(np.arange(PAST + 8) < PAST, 100, 20))
    company.run()
    assert company.stages["system"][:, 2] == approx([1950] * 4, rel=0.08)


def test_the_run_in_which_uplifts_start_to_be_learned_says_so(db):
    company = plan_of(1 + 0.3 * promoted())
    company.run()
    load_events(company, promoted(), "uplift", 600)
    assert ["From this run on" in company.run() for _ in range(2)] == [True, False]
