"""Typing planned values: the preview, saving and undoing. tests/shelf.py has the rule that sales follow."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

from forecastapp.catalog.access import latest_entry
from forecastapp.errors import Conflict, NotAllowed, UserError
from forecastapp.history.drivers import as_statement, has_drivers
from forecastapp.history.models import DriverValues
from forecastapp.workflows import driver_changes
from tests.shelf import MONTHS, PAST, cell, finish, plan, previewed, shelf_files, switch
from tests.support import final, sales_of


def typed(company):
    return DriverValues.objects.filter(plan=company.plan, is_typed=True).as_of()


def test_the_preview_has_the_cut_the_month_after_and_the_rivals(shelf):
    own, after, rivals, _ = previewed(shelf, cell(shelf, "A", 8)).parts
    assert own.units == pytest.approx((1000, 1000 * 0.8**-2), rel=0.04)
    assert after.units == pytest.approx((1000, 1000 * 0.8**0.4), rel=0.04)
    assert rivals.units.change == pytest.approx(2000 * (0.8**0.3 - 1), rel=0.25)


def test_revenue_is_at_the_planned_price(shelf):
    own = previewed(shelf, cell(shelf, "A", 8)).parts[0]
    assert own.revenue == pytest.approx((10 * own.units.before, 8 * own.units.after))


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("", ""),
        ("sku,start,end,uplift\nA,2025-02,2025-02,300", "events"),
        ("sku,end\nB,2025-01-31", "products"),
        ("sku,period,quantity\nA,2025-02,1400", "orders"),
    ],
)
def test_saving_moves_the_system_forecast_by_what_the_preview_said(shelf, content, kind):
    if content:
        shelf.load(content, kind)
        shelf.run()
    cells = (
        cell(shelf, "A", 8),
        cell(shelf, "Tea", 1, "2025-06", "display"),
        cell(shelf, "Juice", -10, "2025-05", is_percent=True),
    )
    before, said = final(shelf, "system"), previewed(shelf, *cells).parts[-1].units.change
    plan(shelf, *cells)
    assert final(shelf, "system") - before == pytest.approx(said, abs=0.05)


def test_an_out_of_date_forecast_gives_no_figures(shelf):
    shelf.load("sku,period,quantity\nA,2024-12,900")
    outcome = previewed(shelf, cell(shelf, "A", 8))
    assert outcome.parts == [] and "not up to date" in outcome.notes[0]


def test_a_driver_that_is_not_used_is_said_to_move_nothing(shelf):
    outcome = previewed(shelf, cell(shelf, "A", 25, driver="noise"))
    assert outcome.parts[-1].units.change == 0 and "“noise” is not used" in outcome.notes[0]


def test_the_preview_warns_of_a_far_value(shelf):
    assert "planned at 0.8 for A in Feb 2025, far outside" in previewed(shelf, cell(shelf, "A", 0.8)).notes[0]


def test_saving_says_how_far_the_forecast_moved(shelf):
    before = final(shelf, "system")
    message = plan(shelf, cell(shelf, "A", 8))
    assert f"(+{final(shelf, 'system') - before:.0f})" in message


def test_a_percent_is_off_the_regular_price(shelf):
    assert previewed(shelf, cell(shelf, "Juice", -20, is_percent=True)).parts[-1].units == pytest.approx(
        previewed(shelf, cell(shelf, "Juice", 8)).parts[-1].units
    )


def test_the_same_values_sent_twice_are_saved_once(shelf):
    for _ in range(2):
        plan(shelf, cell(shelf, "Juice", 9), cell(shelf, "A", 8))
    assert typed(shelf).count() == 1


def test_a_cell_that_changes_nothing_is_not_saved(shelf):
    plan(shelf, cell(shelf, "A", 8), cell(shelf, "T", 10))
    assert typed(shelf).get().made.summary == "Planned “price” for A: 8, Feb 2025"


def test_a_sku_can_keep_its_price_while_its_group_is_cut(shelf):
    plan(shelf, cell(shelf, "Juice", 8), cell(shelf, "A", 10))
    assert final(shelf, "system", sku="A", period="2025-02") == pytest.approx(1000 * 0.8**0.6, rel=0.04)


def test_a_groups_value_goes_only_to_the_series_that_have_the_driver(shelf):
    shelf.load("product_1,sku,period,quantity\nJuice,D,2024-11,50\nJuice,D,2024-12,50")
    shelf.run()
    plan(shelf, cell(shelf, "Juice", 8))
    assert sorted(as_statement(typed(shelf).get()).products) == sorted(map(shelf.node, "ABC"))


def test_a_later_entry_in_a_list_of_promotions_leaves_the_other_series_their_usual_mix(company):
    sales, drivers = shelf_files()
    listed = pd.read_csv(StringIO(drivers)).query("display == 1")[["sku", "period", "display"]]
    company.load(sales)
    company.load(listed.to_csv(index=False), "drivers")
    company.run()
    before = company.stages["system"].copy()
    plan(company, cell(company, "A", 1, "2025-08", "display"))
    assert np.argwhere(~np.isclose(company.stages["system"], before, rtol=0.005)).tolist()[:1] == [[0, 7]]
    assert company.stages["system"][1:] == pytest.approx(before[1:], rel=1e-6)


def test_a_driver_that_leads_the_whole_plan_keeps_its_lead_when_typed_for_one_sku(company):
    index = np.random.default_rng(1).normal(0, 1, len(MONTHS))
    company.load(sales_of({sku: (1000 * np.exp(0.2 * np.roll(index, 2)[:PAST])).round() for sku in "AB"}))
    company.load(pd.DataFrame({"period": MONTHS, "starts": (20 + index).round(2)}).to_csv(index=False), "drivers")
    company.run()
    plan(company, cell(company, "A", 21, "2025-02", "starts"))
    assert company.stage("system", 4)[0] == pytest.approx(1000 * np.exp(0.2), rel=0.05)


def test_undoing_restores_the_forecast(shelf):
    before = final(shelf, "system")
    plan(shelf, cell(shelf, "A", 8))
    finish(driver_changes.undo_planned(shelf.users["planner"], shelf.plan, typed(shelf).get().id))
    assert final(shelf, "system") == pytest.approx(before)


def test_a_cell_that_someone_else_changed_is_not_overwritten_unseen(shelf):
    seen = latest_entry(shelf.plan)
    plan(shelf, cell(shelf, "A", 8))
    with pytest.raises(Conflict, match="planner: Planned “price” for A"):
        driver_changes.plan_values(shelf.users["director"], shelf.plan, [cell(shelf, "Juice", 9)], seen)


def test_a_closed_period_cannot_be_planned(shelf):
    with pytest.raises(UserError, match="Dec 2024: values can be planned for Jan"):
        plan(shelf, cell(shelf, "A", 8, "2024-12"))


def test_sales_may_not_plan(shelf):
    with pytest.raises(NotAllowed):
        driver_changes.plan_values(shelf.users["sales"], shelf.plan, [cell(shelf, "A", 8)])


def test_a_driver_that_is_switched_off_no_longer_counts(shelf):
    plan(shelf, cell(shelf, "A", 1, driver="display"))
    switch(shelf, "display", False)
    assert final(shelf, "system", sku="A", period="2025-02") < 1250


def test_a_flag_cannot_be_the_price(shelf):
    with pytest.raises(UserError, match="cannot be a price"):
        driver_changes.switch(shelf.users["planner"], shelf.plan, "display", None, True)


def test_without_its_drivers_a_plan_has_no_drivers_row(shelf):
    for name in ("price", "display", "noise"):
        finish(driver_changes.remove(shelf.users["planner"], shelf.plan, name))
    assert not has_drivers(shelf.plan) and not shelf.stages.has("drivers")


def test_a_cut_typed_after_an_adjustment_for_it_is_warned_of_and_flagged(shelf):
    shelf.adjust("Juice", "percent", 50, reason="promotion")
    cut = cell(shelf, "Juice", 8, "2025-01")
    assert any("Adjustments already change these cells" in note for note in previewed(shelf, cut).notes)
    assert "may now count it twice" in plan(shelf, cut)
    assert "counted_twice" in shelf.export("flags")["flag"].tolist()
