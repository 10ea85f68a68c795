"""Versions of a budget, changing them, and copying a release."""

import pytest

from forecastapp.engine.core.spans import fiscal_year
from forecastapp.errors import NotAllowed, UserError
from forecastapp.finance.budget_changes import choose_version, remove_version
from forecastapp.finance.budgets import versions_for
from forecastapp.workflows.budgets import copy_release
from tests.finance.budgeting import budget, by_period, put, total
from tests.support import Company, sales_of, steady_sales


@pytest.fixture
def two(company):
    company.load(steady_sales())
    put(company, ("Group", "2025", 1000), version="First")
    put(company, ("Group", "2025", 1500), version="Stretch")
    return company


def copy(company, year, *args, **options):
    return copy_release(company.users["planner"], company.plan, year, *args, **options)


def test_the_first_version_counts(two):
    assert list(versions_for(two.plan, fiscal_year(two.plan.calendar, 2025))) == ["First", "Stretch"]


def test_a_change_says_how_the_total_moved(two):
    assert put(two, ("Group", "2025", 1100)) == ["“First” for 2025 goes from 1,000 to 1,100 units (+100)."]


def test_a_director_chooses_another(two):
    said = choose_version(two.users["director"], two.plan, "stretch")
    assert (total(two), said[1]) == (pytest.approx(1500), "The budget for 2025 goes from 1,000 to 1,500 units (+500).")


def test_a_planner_cannot_choose(two):
    with pytest.raises(NotAllowed):
        choose_version(two.users["planner"], two.plan, "Stretch")


def test_sales_cannot_change_it(two):
    with pytest.raises(NotAllowed):
        put(two, ("Group", "2025", 1), by="sales")


def test_a_year_that_the_chosen_version_lacks_goes_by_the_latest_and_says_so(two):
    put(two, ("Group", "2026", 1), version="Stretch")
    said = put(two, ("Group", "2026", 2), version="Later")
    put(two, ("Group", "2026", 3), version="Stretch")
    assert (budget(two, 2026).name, said[-1]) == ("Later", "For 2026, “Later” now counts in place of “Stretch”.")


def test_removing_the_version_that_counts_says_which_counts_now(two):
    assert remove_version(two.users["planner"], two.plan, "First")[-1].startswith("For 2025, “Stretch” now counts")


def test_another_version_never_stands_in_for_a_missing_unit(two):
    put(two, ("Group", "2025", 9000), version="Stretch", unit="value")
    assert budget(two, unit="value") is None


def test_an_unknown_version_is_refused(two):
    with pytest.raises(UserError, match=r"no budget “Third”\. Choose from “First”, “Stretch”"):
        budget(two, version="Third")


def test_narrower_lines_are_scaled_to_a_new_total_when_asked(two):
    put(two, ("A", "2025", 500), ("B", "2025", 400), ("C", "2025", 100))
    said = put(two, ("Group", "2025", 1100), scale=True)
    assert (total(two, "B"), said[-1]) == (pytest.approx(440), "3 narrower lines were scaled to fit.")


def test_a_budget_never_moves_the_forecast(abc):
    put(abc, ("Group", "2025", 5))
    abc.run()
    assert abc.stage("final") == pytest.approx([50, 30, 20])


def test_a_copy_is_the_releases_sales_and_forecast_at_its_own_prices(shop):
    shop.adjust("A", "add", 100, "2024-12")
    shop.release()
    shop.load("sku,period,quantity,value\nA,2024-04,500,9000\nB,2024-04,50,1000")
    shop.run()
    copy(shop, 2024, "Plan", percent=10)
    assert by_period(shop, year=2024, unit="value") == pytest.approx([2200] * 11 + [3300])
    assert total(shop, "B", year=2024) == pytest.approx(660)


def test_a_copy_says_where_the_release_stops_short(shop):
    shop.release()
    assert "Oct 2025 – Dec 2025" in copy(shop, 2025)[-1]
    assert total(shop, unit="value") == pytest.approx(18000)


def test_a_copy_sent_twice_is_made_once(shop):
    shop.release()
    copy(shop, 2024, "Plan")
    assert copy(shop, 2024, "Plan") == ["“Plan” already holds that copy."]


def test_a_copy_overwrites_no_other_lines(shop):
    shop.release()
    put(shop, ("Paint", "2024", 1), version="Plan")
    with pytest.raises(UserError, match="already has other lines"):
        copy(shop, 2024, "Plan")


def test_a_weekly_release_is_copied_by_month(db):
    company = Company(grain="week")
    company.load(sales_of({"A": [70] * 110}, last="2024-09-29", freq="W"))
    company.run()
    company.release()
    copy(company, 2024)
    assert (len(budget(company, 2024).lines), total(company, year=2024)) == (12, pytest.approx(3660))
