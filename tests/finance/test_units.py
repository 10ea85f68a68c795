"""Units, value, margin, litres and kilos can each be seen, adjusted and scored."""

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.engine.core.units import Unit
from forecastapp.errors import UserError
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.changes import changes_since_release
from forecastapp.reports.record import Question
from forecastapp.reports.release_check import release_check
from tests.reports.outlook.test_year import set_price
from tests.support import shop_sales

A_MONTH = {"units": 150, "value": 2000, "margin": 650, "litres": 350, "kilos": 500}


@pytest.fixture
def sized(shop):
    shop.load("sku,litres,kilos\nA,1,2\nB,5,6", "products")
    return shop


def total(company, unit, month="2024-04"):
    frame = company.export(unit=unit)
    return frame["final"][frame["period"] == month].sum()


@pytest.mark.parametrize("unit", A_MONTH)
def test_a_target_is_met_in_its_own_unit(sized, unit):
    assert total(sized, unit) == pytest.approx(A_MONTH[unit])
    sized.adjust("Paint", "set", 2 * A_MONTH[unit], "2024-04", unit=unit)
    assert total(sized, "units") == pytest.approx(300)


def test_more_margin_is_not_sought_from_a_product_that_makes_a_loss(shop):
    shop.load("sku,cost\nB,22", "products")
    shop.adjust("Paint", "set", 700, "2024-04", unit="margin")
    assert shop.stage("final") == pytest.approx([200, 50])
    with pytest.raises(UserError, match="Nothing in B has a price above its cost"):
        shop.adjust("B", "add", 100, "2024-05", unit="margin")


def test_an_amount_in_a_unit_that_nothing_has_is_refused(shop):
    with pytest.raises(UserError, match="Nothing in Paint has its litres"):
        shop.adjust("Paint", "add", 100, "2024-04", unit="litres")


def test_a_release_keeps_its_costs_and_sizes(sized):
    sized.release()
    sized.load("sku,cost,litres\nA,9,3", "products")
    assert (total(sized, "margin"), total(sized, "litres")) == pytest.approx((650, 350))


@pytest.mark.parametrize(
    ("unit", "error", "sold"),
    [("units", 20, 170), ("value", 120, 2320), ("margin", 0, 850), ("litres", 20, 370), ("kilos", 40, 540)],
)
def test_the_released_figure_is_scored_against_what_was_invoiced(sized, unit, error, sold):
    """A was to sell 100 at 12, and sold 120 at 11."""
    set_price(sized, "A", "2024-04", 12)
    sized.release()
    set_price(sized, "A", "2024-03", 99)
    sized.load("sku,period,quantity,value\nA,2024-04,120,1320\nB,2024-04,50,1000")
    report = accuracy(SYSTEM, sized.plan, Question(1, unit=Unit(unit)))
    assert report.stages["final"].wape == pytest.approx(100 * error / sold, abs=1e-6)


def test_the_cycle_tells_a_change_of_price_from_one_of_judgment(shop):
    shop.release()
    shop.run()
    set_price(shop, "A", "2025-01", 12)
    change = changes_since_release(shop.stages, Unit.VALUE).total
    assert (change.released, change.by_prices, change.by_judgment) == pytest.approx((24000, 600, 0), abs=1e-6)
    assert release_check(shop.cycle, Unit.VALUE).against_release == pytest.approx((24000, 24600))


def test_a_new_cost_says_what_it_does_to_the_margin(shop):
    said = shop.load("sku,cost\nA,7", "products")
    assert "goes from 11,700 to 9,900 in margin (−1,800)" in said and "in value" not in said


def test_a_new_list_price_says_what_it_does_to_the_value(abc):
    abc.load("sku,price\nA,2", "products")
    abc.run()
    assert "goes from 1,800 to 2,700 in value" in abc.load("sku,price\nA,3", "products")


def test_a_year_with_a_cost_for_only_some_of_its_months_is_not_exported_as_whole(company):
    company.load(shop_sales())
    company.run()
    set_price(company, "A", "2024-06", 6, "cost")
    years = company.export(unit="margin", by="year").query("sku == 'A'")["final"].tolist()
    assert years == pytest.approx([float("nan"), 9 * 400], nan_ok=True)
