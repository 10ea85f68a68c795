"""The policy `debiased` in a plan. A, B and C sell 50, 30 and 20 a month, and are forecast at that."""

import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.judgment.adjustments import preview, withdraw
from forecastapp.judgment.cautions import multiplier_note
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.multiplier import multiplier_in_force
from forecastapp.judgment.scenarios.playing import play
from forecastapp.reports.policies import policy_wapes
from forecastapp.workflows.release import take_back
from tests.scenarios import save
from tests.support import steady_sales

YEAR = [f"2024-{month:02}" for month in range(1, 13)]


def too_high(months=YEAR, system=50):
    """A was entered at 62.5 and sold 50, which is 0.8 of that."""
    return "\n".join(["sku,period,lag,system,judgment", *(f"A,{month},1,{system},62.5" for month in months)])


@pytest.fixture
def biased(abc):
    abc.load(too_high(), "forecasts")
    abc.configure(policy="debiased")
    return abc


def test_with_no_record_an_adjustment_counts_as_entered(abc):
    abc.configure(policy="debiased")
    abc.adjust("A", "percent", 50)
    assert abc.stage("final") == approx([75, 30, 20])


def test_only_the_adjusted_cells_are_multiplied(biased):
    biased.adjust("A", "percent", 50)
    assert (biased.stage("final"), biased.stage("final", 2)) == (approx([60, 30, 20]), approx([50, 30, 20]))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        pytest.param([("add", 25, False), ("add", 25, False)], 80, id="two estimates are multiplied once"),
        pytest.param([("add", 25, False), ("add", -25, False)], 50, id="estimates that cancel leave the system's"),
        pytest.param([("percent", 1, False)], 50.5 * 0.96, id="1% gets a fifth of the multiplier"),
        pytest.param([("percent", -100, False)], 0, id="nothing stays nothing"),
        pytest.param([("percent", 50, True)], 75, id="a fact counts in full"),
        pytest.param([("add", 25, False), ("add", 10, True)], 70, id="a fact after an estimate counts in full"),
        pytest.param([("add", 10, True), ("add", 25, False)], 70, id="a fact before an estimate counts in full"),
        pytest.param([("add", 25, False), ("percent", 100, True), ("add", 10, False)], 128, id="a firm percent"),
        pytest.param([("add", 25, False), ("set", 90, True)], 90, id="a firm target is hit"),
        pytest.param([("set", 90, True), ("add", 10, False)], 98, id="a firm target is not multiplied later"),
    ],
)
def test_estimates_and_facts_together(biased, steps, expected):
    for operation, amount, firm in steps:
        biased.adjust("A", operation, amount, firm=firm)
    assert biased.stage("final")[0] == approx(expected)


def test_a_locked_cell_that_a_group_adjustment_leaves_alone_is_not_multiplied(biased):
    biased.adjust("B", "set", 40, firm=True)
    biased.adjust("Group", "percent", 50)
    assert biased.stage("final") == approx([60, 40, 24])


def test_the_preview_says_when_a_rise_becomes_a_cut(biased):
    result = preview(SYSTEM, biased.plan, Draft([biased.line("A", "percent", 10)]))
    note = multiplier_note(result.before, result.after)
    assert "by 0.80" in note and "rise into a cut: −6 units instead of +5" in note
    assert biased.stage("final")[0] == approx(50)


def test_a_scenario_is_multiplied_and_moves_no_forecast(biased):
    scenario = save(biased, "More", "A", "percent", 50)
    assert play(biased.cycle, scenario).stages["final"][0, 0] == approx(60)
    biased.adjust("A", "percent", 100)
    assert biased.stage("final")[0] == approx(80)


def test_withdrawing_takes_the_multiplier_off(biased):
    withdraw(SYSTEM, biased.plan, biased.adjust("A", "percent", 10).id)
    assert biased.stage("final") == approx([50, 30, 20])


def test_the_fence_holds_against_a_new_multiplier(abc):
    abc.configure(policy="debiased", fence=1)
    abc.adjust("A", "percent", 50, "2025-01", "2025-02")
    abc.release()
    abc.load(too_high(), "forecasts")
    abc.run()
    assert (abc.stage("final")[0], abc.stage("final", 2)[0]) == approx((75, 60))


def test_a_release_keeps_its_multiplier_and_taking_it_back_learns_again(biased):
    biased.adjust("A", "percent", 50)
    biased.release()
    biased.load(too_high().replace("62.5", "100"), "forecasts")
    assert (multiplier_in_force(biased.cycle), biased.stage("final")[0]) == approx((0.8, 60))
    take_back(SYSTEM, biased.plan)
    assert (multiplier_in_force(biased.cycle), biased.stage("final")[0]) == approx((0.5, 37.5))


def test_sales_after_the_origin_teach_the_cycle_nothing_and_the_next_run_says_what_they_change(abc):
    abc.load(too_high(YEAR[3:]), "forecasts")
    abc.configure(policy="debiased")
    abc.adjust("A", "percent", 25, "2025-01", "2025-02")
    abc.release()
    abc.run()
    abc.load(steady_sales(months=["2025-01"]))  # the tenth adjustment meets its sales
    assert abc.stage("final", 2)[0] == approx(62.5)
    said = abc.run()
    assert "goes from 1.00 to 0.80. That alone moves the final forecast by −12.5 units." in said


def test_an_import_that_changes_the_multiplier_says_so(abc):
    abc.configure(policy="debiased")
    abc.adjust("A", "percent", 50)
    assert "goes from 1.00 to 0.80" in str(abc.load(too_high(), "forecasts"))


def test_a_backtest_that_changes_the_multiplier_says_so(abc):
    abc.load(too_high(system=""), "forecasts")
    abc.configure(policy="debiased")
    abc.adjust("A", "percent", 50)
    said = abc.backtest(12)
    assert "goes from 1.00 to 0.80" in said and "(−15)" in said


def test_imported_cycles_are_scored_with_what_was_known_at_each(biased):
    """The first ten months miss by 12.5. Only the last two have ten adjustments to learn from."""
    assert policy_wapes(biased.plan)["debiased"] == approx(100 * 10 * 12.5 / 600)


@pytest.mark.parametrize("policy", ["matrix", "debiased"])
def test_a_release_is_scored_alike_whether_or_not_it_used_the_policy(biased, policy):
    biased.configure(policy=policy)
    biased.adjust("A", "add", 25)
    biased.adjust("A", "add", 10, firm=True)
    biased.close("2025-01", A=66, B=30, C=20)
    assert policy_wapes(biased.plan)["debiased"] == approx(100 * (125 + 4) / (600 + 116))
