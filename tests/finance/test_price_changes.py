"""What changing the price list says. The shop sells 100 of A at 10 (cost 6) and 50 of B at 20 (15), to March 2024."""

import numpy as np
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.access import changing, latest_entry
from forecastapp.errors import Conflict, NotAllowed, UserError
from forecastapp.finance import price_list
from forecastapp.reports.outlook.year import Question, outlook_of
from forecastapp.reports.prices import lines_for
from forecastapp.reports.release_check import release_check
from forecastapp.review.consequences import Standing
from forecastapp.review.entered import stranded
from forecastapp.review.models import Flag
from forecastapp.review.rules import STRANDED
from forecastapp.workflows.price_changes import preview_line, remove_line
from tests.finance.prices import enter, invoices, line, rates, remove, said, stored
from tests.support import Company, sales_of, shop_sales


def warnings_listed(company):
    selected = lines_for(SYSTEM, company.plan, company.node(""), company.node("", "market"))
    return [each.warning for each in selected.listed(selected.to_check.numbers.tolist())]


def test_an_entry_says_how_the_year_moves(shop):
    expected = "The outlook for 2024 goes from 24,000 to 25,200 in value (+1,200), and from 7,800 to 9,000 in margin"
    assert expected in said(shop, "A", "2024-07", 12)


def test_it_says_how_next_year_moves_as_far_as_the_horizon(shop):
    assert "2025, as far as Sep 2025, goes from 18,000 to 19,800 in value" in said(shop, "A", "2024-07", 12)


@pytest.mark.parametrize(("grain", "freq", "periods"), [("week", "W", 120), ("month", "M", 30)])
def test_the_figure_is_the_outlooks_in_a_fiscal_year_that_starts_in_july(db, grain, freq, periods):
    company = Company(grain=grain, fiscal_year_start=7, horizon={"week": 52, "month": 12}[grain])
    company.load(sales_of({"A": [700] * periods}, "2024-10-13", freq))
    company.load("sku,price\nA,10", "products")
    company.run()
    sentences = said(company, "A", company.plan.calendar.label(company.cycle.origin + 3), "+10%")
    assert f" to {outlook_of(SYSTEM, company.plan, Question()).total:,.0f} in value" in sentences.split("FY2026")[0]


def test_a_removal_says_how_the_year_moves_back(shop):
    enter(shop, "A", "2024-07", 12)
    assert "goes from 25,200 to 24,000 in value" in remove(shop)


def test_an_edit_takes_the_place_of_its_line(shop):
    enter(shop, "A", "2024-07", 12)
    sentences = said(shop, "A", "2024-10", 12, replaces=stored(shop)[0].id)
    assert "It replaces “A: price 12.00 from Jul 2024”, which planner entered" in sentences
    assert "from 25,200 to 24,600" in sentences and len(stored(shop)) == 1


def test_an_edit_of_a_line_that_someone_has_changed_is_refused(shop):
    enter(shop, "A", "2024-07", 12)
    old = stored(shop)[0].id
    enter(shop, "A", "2024-07", 13, by="director")
    with pytest.raises(Conflict):
        enter(shop, "A", "2024-07", 14, replaces=old)


def test_what_is_sent_again_is_done_once(shop):
    enter(shop, "A", "2024-07", 12)
    old = stored(shop)[0].id
    enter(shop, "A", "2024-08", 12, replaces=old)
    entry = latest_entry(shop.plan)
    assert not enter(shop, "A", "2024-08", 12, replaces=old).is_change
    assert "already" in remove_line(SYSTEM, shop.plan, old)[0] and latest_entry(shop.plan) == entry


def test_a_preview_says_what_saving_does_and_saves_nothing(shop):
    preview = preview_line(shop.users["planner"], shop.plan, line(shop, "A", "2024-07", 12))
    assert not stored(shop) and rates(shop, "2024-07") == [10, 20]
    assert preview == enter(shop, "A", "2024-07", 12)


@pytest.mark.parametrize(
    ("amount", "kind"), [(0, "price"), (-100, "percent"), (-1, "cost"), (np.nan, "price"), (1, "x")]
)
def test_an_impossible_line_is_refused(shop, amount, kind):
    with pytest.raises(UserError):
        enter(shop, "A", "2024-07", amount, kind)


def test_it_takes_a_planner(shop):
    with pytest.raises(NotAllowed):
        enter(shop, "A", "2024-07", 12, by="sales")


def test_a_director_from_whom_the_forecast_is_withheld_is_told_no_totals(shop):
    shop.configure(independent_roles=["sales", "director"])
    with pytest.raises(NotAllowed):
        enter(shop, "A", "2024-07", 12, by="director")
    with changing(shop.plan):
        standing = Standing.of(shop.plan, shop.users["director"])
        price_list.store(SYSTEM, shop.plan, price_list.Changes([line(shop, "A", "2024-07", 12)], []), "A price")
        assert "24,000" not in " ".join(standing.consequences())


@pytest.mark.parametrize(("start", "title"), [("2024-07", "Jul"), ("2024-09", "Sep")])
def test_it_says_that_a_narrower_or_later_line_overrides_it(shop, start, title):
    enter(shop, "A", start, 10.5)
    assert f"overridden by “A: price 10.50 from {title} 2024” for 1 series" in said(shop, "Paint", "2024-07", "+4%")


def test_it_says_that_two_percents_with_one_start_both_count(shop):
    enter(shop, "Paint", "2024-07", "+4%")
    assert "comes on top of “Paint: +4% from Jul 2024”" in said(shop, "A", "2024-07", "+2%")


def test_it_says_when_nothing_has_a_price_to_change(abc):
    assert said(abc, "Group", "2025-01", "+4%").count("nothing in Group has a price to change") == 1


def test_it_says_how_many_series_a_percent_leaves_out(abc):
    enter(abc, "A", "2025-01", 10)
    assert "leaves out 2 series without a price" in said(abc, "Group", "2025-03", "+4%")


def test_it_says_that_a_target_in_money_means_other_units(shop):
    shop.adjust("A", "set", 1200, "2024-07", unit="value")
    assert "changes the judgment by 0 units, instead of +20" in said(shop, "A", "2024-07", 12)


def test_it_says_that_past_margin_moves(shop):
    expected = "what was sold in Jan 2024 – Mar 2024 goes from 1,950 to 1,650 in margin"
    assert expected in said(shop, "A", "2024-01", 7, "cost")


def test_past_value_that_was_invoiced_does_not_move(shop):
    assert "Past figures" not in said(shop, "A", "2024-01", 10.5)


def test_it_says_that_past_value_moves_where_sales_have_none(abc):
    enter(abc, "A", "2024-12", 10)
    assert "what was sold in Dec 2024 goes from 500 to 600 in value" in said(abc, "A", "2024-12", 12)


def test_it_says_when_series_lose_their_price(abc):
    enter(abc, "A", "2025-01", 10)
    assert "now leaves out 3 series for want of a price, instead of 2" in remove(abc)


def test_after_a_release_it_counts_from_the_next_run(shop):
    shop.release()
    sentences = said(shop, "A", "2024-07", 12)
    assert "counts from the next run" in sentences and "from 24,000 to 25,200" in sentences


def test_before_the_first_run_it_counts_from_that(company):
    company.load(shop_sales())
    assert "counts from the first run" in said(company, "A", "2024-07", 12)


def test_moving_a_sku_out_of_a_group_with_a_rise_says_how_the_forecast_moves(shop):
    enter(shop, "Paint", "2024-07", "+10%")
    assert "from 39,000 to 37,500 in value" in shop.load("sku,product_1\nA,Tools", "products")


def test_a_new_cost_in_the_products_file_says_that_past_margin_moves(shop):
    assert "Jan 2021 – Mar 2024 goes from 25,350 to 21,450 in margin" in shop.load("sku,cost\nA,7", "products")


def test_a_line_that_comes_to_reach_no_series_is_flagged_until_it_is_removed(shop):
    shop.load("sku,product_1\nA,Tools", "products")
    enter(shop, "Tools", "2024-07", "+4%")
    report = shop.load("sku,product_1\nA,Paint\nB,Paint", "products")
    assert "The line “Tools: +4% from Jul 2024” reaches no series" in report
    assert Flag.objects.filter(kind=STRANDED).count() == len(release_check(shop.cycle).stranded) == 1
    remove(shop)
    assert not stranded(shop.cycle) and not Flag.objects.filter(kind=STRANDED)


def test_a_price_far_from_the_invoices_is_pointed_out(shop):
    enter(shop, "A", "2024-07", 120)
    enter(shop, "B", "2024-07", 22)
    assert warnings_listed(shop) == ["It gives 120.00, which is 1,100% above the 10.00 that has lately been invoiced."]


@pytest.mark.parametrize(("price", "warnings"), [(10, 1), (15, 0)])
def test_a_rise_is_pointed_out_once_the_invoices_do_not_show_it(shop, price, warnings):
    enter(shop, "A", "2024-04", "+50%")
    assert not warnings_listed(shop)
    shop.load(invoices("2024-04", "2024-04", A=(100, price), B=(50, 20)))
    assert len(warnings_listed(shop)) == warnings


def test_an_old_price_that_another_has_followed_is_not_pointed_out(shop):
    shop.load("sku,start,price\nA,2021-01,5\nA,2024-01,10", "prices")
    assert not warnings_listed(shop) and rates(shop, "2024-04") == approx([10, 20])
