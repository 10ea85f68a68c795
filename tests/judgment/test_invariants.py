"""What holds after any sequence of adjustments."""

import itertools

import numpy as np
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from forecastapp.catalog import cache
from forecastapp.engine.judgment.combining import STAGES
from forecastapp.errors import UserError
from forecastapp.judgment.adjustments import adjust, preview, withdraw
from forecastapp.judgment.cell_breakdown import break_down
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.stages import stages_of
from tests.support import two_hierarchies

LINES = st.fixed_dictionaries(
    {
        "product": st.sampled_from(["", "Paint", "Tools", "Paint/Inside", "P1", "P3", "T2"]),
        "market": st.sampled_from([None, "North", "Oslo", "Rome"]),
        "operation": st.sampled_from(["percent", "add", "set"]),
        "amount": st.sampled_from([-100, -30, 0, 7.5, 400, 20_000]),
        "first": st.sampled_from(["2025-01", "2025-02"]),
        "last": st.sampled_from(["2025-02", "2025-04"]),
        "unit": st.sampled_from(["units", "value"]),
        "each_period": st.booleans(),
        "lock": st.booleans(),
    }
)
DRAFTS = st.lists(st.tuples(st.lists(LINES, min_size=1, max_size=2), st.booleans()), min_size=1, max_size=5)
JUDGED = ("judgment", "combined", "final", "locked")
# As in `two_hierarchies`.
PRICES = {"P1": 2, "P2": 3, "P3": 4, "T1": 5, "T2": 6, "T3": 7}
PRODUCTS = {
    "": list(PRICES),
    "Paint": ["P1", "P2", "P3"],
    "Paint/Inside": ["P1", "P2"],
    "Paint/Outside": ["P3"],
    "Tools": ["T1", "T2", "T3"],
    "Tools/Inside": ["T1", "T2"],
    "Tools/Outside": ["T3"],
}
MARKETS = {"": ["Oslo", "Bergen", "Rome"], "North": ["Oslo", "Bergen"], "South": ["Rome"]}


def may_be_refused(company, lines, message):
    if "below zero" in message:
        return any(line["operation"] == "set" and line["amount"] < 0 for line in lines)
    return "is locked" in message and (company.stages["locked"].any() or any(line["lock"] for line in lines[:-1]))


def saved_in_turn(company, drafts):
    """The preview and the saved adjustment of each draft, but for those that have earned a refusal."""
    for lines, firm in drafts:
        draft = Draft([company.line(**line) for line in lines], "other", "A note", firm)
        try:
            previewed = preview(company.users["director"], company.plan, draft)
        except UserError as error:
            assert may_be_refused(company, lines, str(error)), error
            continue
        yield previewed, adjust(company.users["director"], company.plan, draft)


def for_any_drafts(company, check):
    saved = []

    @given(DRAFTS)
    def run(drafts):
        with transaction.atomic():
            check(drafts)
            saved.append(company.plan.adjustments.count())
            transaction.set_rollback(True)
        company.plan.refresh_from_db()

    run()
    assert np.count_nonzero(saved) > len(saved) / 2 and max(saved) > 2, "too few drafts were saved to prove anything"


def numbers(stages, names=JUDGED):
    return [stages[name].tolist() for name in names]


def test_children_sum_to_their_parent_in_every_stage_and_both_hierarchies(paints):
    def rows(product, market):
        return paints.stages.rows(paints.node(product), paints.node(market, "market"))

    row_of = {(sku, market): rows(sku, market).item() for sku in PRICES for market in MARKETS[""]}
    parents = [
        (rows(product, region), list(itertools.product(skus, markets)))
        for product, skus in PRODUCTS.items()
        for region, markets in MARKETS.items()
    ]
    assert sorted(row_of.values()) == list(range(18))

    def check(drafts):
        list(saved_in_turn(paints, drafts))
        stages = paints.stages
        for stage in STAGES:
            cells = stages[stage]
            assert cells.min() >= 0
            for parent, children in parents:
                units = sum(cells[row_of[sku, market]] for sku, market in children)
                value = sum(cells[row_of[sku, market]] * PRICES[sku] for sku, market in children)
                assert np.allclose(stages.total(stage, parent), units)
                assert np.allclose(stages.total(stage, parent, "value"), value)

    for_any_drafts(paints, check)


def test_a_set_hits_its_target_and_a_group_adjustment_never_moves_a_locked_cell(paints):
    def check(drafts):
        for previewed, _ in saved_in_turn(paints, drafts):
            line, change, after = previewed.lines[-1], previewed.changes[-1], paints.stages
            if line.operation == "set":
                totals = after.total("judgment", change.rows, line.unit)[change.columns]
                assert (totals if line.each_period else totals.sum()) == approx(line.amount, abs=1e-6)
            if not any(each.one_series for each in previewed.lines):
                locked = previewed.before["locked"]
                assert after["judgment"][locked].tolist() == previewed.before["judgment"][locked].tolist()

    for_any_drafts(paints, check)


def test_the_preview_equals_the_saved_result_and_withdrawing_restores_the_numbers(paints):
    paints.release()
    paints.configure(fence=1)
    paints.run()

    def check(drafts):
        done = []
        for previewed, adjustment in saved_in_turn(paints, drafts):
            cache.forget_all()
            assert numbers(paints.stages) == numbers(previewed.after)
            done.append((previewed, adjustment))
        for previewed, adjustment in reversed(done):
            withdraw(paints.users["director"], paints.plan, adjustment.id)
            assert numbers(paints.stages) == numbers(previewed.before)

    for_any_drafts(paints, check)


def test_a_released_cycle_never_changes_and_its_trail_adds_up(paints):
    def check(drafts):
        saved = [adjustment for _, adjustment in saved_in_turn(paints, drafts)]
        cycle, rows = paints.release(), paints.stages.rows(paints.node("Paint"), paints.node("North", "market"))
        frozen = numbers(stages_of(cycle), STAGES)
        paints.load(two_hierarchies(1, ["2024-12"]).replace("Paint,Inside,P1", "Tools,Inside,P1"))
        paints.configure(policy="equal")
        paints.run()
        for adjustment in saved[:1]:
            withdraw(paints.users["director"], paints.plan, adjustment.id)
        list(saved_in_turn(paints, drafts[::-1]))
        cache.forget_all()
        stages = stages_of(cycle)
        assert numbers(stages, STAGES) == frozen
        steps = break_down(stages, rows, "units", cycle.origin + 2, cycle.origin + 3)
        moved = (stages["judgment"] - stages["system"])[rows, 1:3].sum()
        assert sum(step.change for step in steps) == approx(moved, abs=1e-6)

    for_any_drafts(paints, check)


def test_a_multiplier_touches_only_estimated_cells_and_its_preview_is_what_is_saved(paints):
    rows = [f"P1,Oslo,2024-{month:02},1,5000,9000" for month in range(1, 13)]
    paints.load("\n".join(["sku,market,period,lag,system,judgment", *rows]), "forecasts")
    paints.configure(policy="debiased")
    assert paints.stages.replay.sheet.multiplier == 0.5

    def check(drafts):
        estimated = np.zeros(paints.stages["system"].shape, dtype=bool)
        for previewed, adjustment in saved_in_turn(paints, drafts):
            cache.forget_all()
            stages = paints.stages
            for change in [] if adjustment.firm else previewed.changes:
                estimated[change.cells] = True
            assert numbers(stages) == numbers(previewed.after)
            assert stages["combined"][~estimated] == approx(stages["judgment"][~estimated])

    for_any_drafts(paints, check)
