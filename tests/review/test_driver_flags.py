"""What Review and the release check say of drivers."""

from forecastapp.reports.release_check import release_check
from forecastapp.review import queue
from forecastapp.review.entered import stranded
from forecastapp.review.models import Flag
from tests.shelf import cell, plan, shelf_files, switch


def flagged(company, kind):
    flags = company.export("flags")
    return flags[flags["flag"] == kind]


def warnings(company):
    company.plan.refresh_from_db()
    return " ".join(release_check(company.cycle).warnings)


def test_a_plan_that_stops_short_is_flagged_once_for_each_driver_in_use(shelf):
    assert sorted(flagged(shelf, "short_plan")["detail"]) == [
        f"“{name}” lacks planned values for 5 series, the earliest from Apr 2025. "
        "The usual mix of the last year is assumed there."
        for name in ("display", "price")
    ]


def test_the_release_check_repeats_it_until_a_planner_accepts_it(shelf):
    assert "“price” lacks planned values" in warnings(shelf)
    queue.settle(shelf.users["planner"], shelf.plan, list(Flag.objects.values_list("id", flat=True)))
    shelf.run()
    assert "lacks planned values" not in warnings(shelf)


def test_a_far_value_is_flagged_as_soon_as_it_is_saved(shelf):
    plan(shelf, cell(shelf, "A", 0.8))
    assert flagged(shelf, "far_value")["sku"].tolist() == ["A"]
    assert "planned at 0.8 for A in Feb 2025, far outside what history has seen (8 to 10)" in warnings(shelf)


def test_a_far_value_that_is_put_right_is_no_longer_flagged(shelf):
    plan(shelf, cell(shelf, "Juice", 0.8))
    plan(shelf, cell(shelf, "Juice", 8))
    assert flagged(shelf, "far_value").empty


def test_a_planned_promotion_is_no_jump(shelf):
    shelf.release()
    shelf.run()
    plan(shelf, *(cell(shelf, "A", 1, month, "display") for month in ("2025-01", "2025-02", "2025-03")))
    shelf.run()
    assert flagged(shelf, "changed").empty and flagged(shelf, "out_of_line").empty


def test_a_sale_that_drivers_explain_is_not_flagged(shelf):
    shelf.release()
    shelf.load("sku,period,display\nT,2025-01,1", "drivers")
    shelf.load("sku,period,quantity\nA,2025-01,1000\nB,2025-01,1000\nC,2025-01,1000\nT,2025-01,1500\nU,2025-01,1000")
    shelf.run()
    assert set(shelf.export("flags")["flag"]) == {"short_plan"}


def test_a_flag_says_that_its_figures_are_without_drivers(shelf):
    shelf.load("sku,period,quantity\nA,2024-10,9000")
    shelf.run()
    assert flagged(shelf, "outlier")["detail"].iloc[0].endswith("These figures leave out the drivers' effects.")


def test_the_release_check_names_a_driver_that_is_no_longer_used(shelf):
    shelf.release()
    switch(shelf, "display", False)
    shelf.run()
    assert "“display” was used in the Jan 2025 release, and is not used now. It is switched off." in warnings(shelf)


def test_the_release_check_names_a_driver_that_is_newly_used(company):
    sales, drivers = shelf_files()
    company.load(sales)
    company.run()
    company.release()
    company.load(drivers, "drivers")
    company.run()
    assert "“price” is used now, and was not in the Jan 2025 release" in warnings(company)


def test_values_typed_for_a_product_that_then_ends_reach_nothing(shelf):
    plan(shelf, cell(shelf, "A", 8))
    shelf.load("sku,end\nA,2025-01-31", "products")
    assert "The driver “A: price” reaches nothing in Feb 2025" in warnings(shelf)


def test_values_for_a_group_that_is_emptied_reach_nothing(shelf):
    shelf.load("product,period,leaflet\nTea,2024-05,1\nTea,2024-09,1", "drivers")
    shelf.load("sku,product_1\nT,Juice\nU,Juice", "products")
    assert [(item.kind, why) for item, why in stranded(shelf.cycle)] == [
        ("driver", "reaches no series, because Tea now has none")
    ]
