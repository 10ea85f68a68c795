"""The warning for an adjustment that repeats what the drivers hold."""

import pytest

from forecastapp.reports.driver_coach import already_held
from tests.shelf import cell, plan
from tests.support import final


@pytest.fixture
def cut(shelf):
    plan(shelf, cell(shelf, "A", 8))
    return shelf


def warning(company, product, percent, reason, month="2025-02"):
    saved = company.adjust(product, "percent", percent, month, reason=reason)
    return already_held(company.stages, list(saved.lines.all()), reason)


def test_it_names_the_driver_and_the_amount(cut):
    held = final(cut, "system", sku="A", period="2025-02") - final(cut, "baseline", sku="A", period="2025-02")
    assert f"already holds +{held:.0f} units for “price”" in warning(cut, "A", 30, "promotion")


@pytest.mark.parametrize(
    ("product", "percent", "reason"), [("T", 30, "promotion"), ("A", -30, "price"), ("A", 30, "customer")]
)
def test_it_is_silent_for_another_product_direction_or_reason(cut, product, percent, reason):
    assert warning(cut, product, percent, reason) == ""


def test_where_nothing_is_planned_it_names_the_usual_mix(shelf):
    assert "already holds the usual mix" in warning(shelf, "Juice", 30, "promotion", "2025-08")


def test_a_promotion_that_an_event_holds_is_warned_of(abc):
    abc.load("sku,start,end,uplift\nA,2025-01-06,2025-01-12,40", "events")
    abc.run()
    saved = abc.adjust("A", "add", 40, reason="promotion")
    assert "Planned events already add" in already_held(abc.stages, list(saved.lines.all()), "promotion")
