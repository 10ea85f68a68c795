import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.plans import change_settings
from forecastapp.errors import NotAllowed, UserError
from forecastapp.judgment.adjustments import adjust, withdraw
from forecastapp.judgment.drafts import Draft
from tests.support import MONTHS, steady_sales


def test_the_worked_example(abc):
    def check(judgment, combined):
        assert abc.stage("judgment") == approx(judgment)
        assert abc.stage("combined") == abc.stage("final") == approx(combined)

    abc.adjust("Group", "percent", 10)
    check([55, 33, 22], [51, 30.6, 20.4])
    abc.adjust("A", "set", 80)
    check([80, 33, 22], [56, 30.6, 20.4])
    abc.adjust("Group", "set", 200)
    check([80, 72, 48], [56, 38.4, 25.6])
    with pytest.raises(UserError, match="80 of Group is locked"):
        abc.adjust("Group", "set", 60)
    check([80, 72, 48], [56, 38.4, 25.6])
    abc.adjust("C", "set", 0, firm=True)
    check([80, 72, 0], [56, 38.4, 0])
    assert abc.stage("final", lag=2) == approx([50, 30, 20])


@pytest.mark.parametrize(("policy", "expected"), [("matrix", 51), ("as_entered", 55), ("equal", 52.5)])
def test_policies(abc, policy, expected):
    abc.adjust("Group", "percent", 10)
    change_settings(SYSTEM, abc.plan, policy=policy)
    assert abc.stage("combined")[0] == approx(expected)


def test_a_firm_change_counts_in_full_and_leaves_earlier_ones_weighted(abc):
    abc.adjust("A", "add", 10)
    abc.adjust("A", "add", 7, firm=True)
    assert abc.stage("combined")[0] == approx(50 + 2 + 7)


def test_a_closed_periods_share_of_a_total_does_not_roll_on(abc):
    abc.adjust("Group", "add", 300, "2025-01", "2025-03")
    abc.close("2025-01", A=50, B=30, C=20)
    assert [sum(abc.stage("judgment", lag)) for lag in (1, 2, 3)] == approx([200, 200, 100])


def test_each_period(abc):
    abc.adjust("Group", "set", 300, "2025-01", "2025-02", each_period=True)
    assert abc.stage("judgment", 1) == abc.stage("judgment", 2) == approx([150, 90, 60])


def test_where_judgment_is_zero_last_years_sales_spread_it(abc):
    abc.adjust("Group", "percent", -100)
    abc.adjust("Group", "add", 10)
    assert abc.stage("judgment") == approx([5, 3, 2])


def test_where_nothing_was_sold_either_it_is_spread_equally(company):
    company.load(steady_sales({"A": 0, "B": 0}))
    company.run()
    company.adjust("Group", "set", 10)
    assert company.stage("judgment") == approx([5, 5])


def test_value_goes_through_prices_and_leaves_the_unpriced_alone(abc):
    with pytest.raises(UserError, match="Nothing in Group has a price"):
        abc.adjust("Group", "add", 160, unit="value")
    abc.load("sku,price\nA,2\nB,2", "products")
    abc.run()
    abc.adjust("Group", "add", 160, unit="value")
    assert abc.stage("judgment") == approx([100, 60, 20])


def test_no_cell_goes_below_zero(abc):
    abc.adjust("Group", "add", -500, firm=True)
    assert abc.stage("judgment") == abc.stage("final") == [0, 0, 0]


def test_a_series_own_lock_does_not_stop_it_being_set_again(abc):
    abc.adjust("A", "set", 80)
    abc.adjust("A", "set", 70)
    abc.adjust("Group", "percent", 100)
    assert abc.stage("judgment") == approx([70, 60, 40])


def test_when_a_replay_finds_more_locked_than_the_target_the_rest_go_to_zero(abc):
    lowered = abc.adjust("A", "percent", -80)
    abc.adjust("A", "percent", 0.001, lock=True)
    abc.adjust("Group", "set", 40)
    withdraw(abc.users["director"], abc.plan, lowered.id)
    assert abc.stage("judgment") == approx([50, 0, 0], abs=0.001)


def test_the_same_request_twice_is_one_adjustment(abc):
    draft = Draft([abc.line("Group", "percent", 10)], "price", "Twice")
    assert adjust(abc.users["director"], abc.plan, draft) == adjust(abc.users["director"], abc.plan, draft)
    assert sum(abc.stage("judgment")) == approx(110)


def test_an_adjustment_is_never_changed_or_deleted(abc):
    saved = abc.adjust("Group", "percent", 10)
    withdraw(abc.users["director"], abc.plan, saved.id)
    assert abc.export("adjustments")["withdrawn"].tolist() == [True]
    for change in (saved.save, saved.delete):
        with pytest.raises(TypeError):
            change()


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("percent", 5, MONTHS[-1]), {}, "Dec 2024 is closed"),
        (("percent", 5, "2026-07"), {}, "beyond the horizon"),
        (("percent", 5, "2025-03", "2025-01"), {}, "Swap"),
        (("percent", -101), {}, "more than 100%"),
        (("set", -1), {}, "below zero"),
        (("add", float("nan")), {}, "ordinary number"),
        (("add", 1), {"reason": "whim"}, "not one of this plan's reasons"),
        (("add", 1), {"firm": True, "note": " "}, "needs a note"),
    ],
)
def test_refusals_change_nothing(abc, arguments, options, message):
    with pytest.raises(UserError, match=message):
        abc.adjust("Group", *arguments, **options)
    assert not abc.plan.adjustments.exists()


def test_planners_adjust_skus_and_withdraw_only_their_own(abc):
    own, directors = abc.adjust("A", "add", 1, by="planner"), abc.adjust("B", "add", 1)
    with pytest.raises(NotAllowed, match="director role"):
        abc.adjust("Group", "add", 1, by="planner")
    with pytest.raises(NotAllowed):
        withdraw(abc.users["planner"], abc.plan, directors.id)
    withdraw(abc.users["planner"], abc.plan, own.id)
    assert abc.stage("judgment") == approx([50, 31, 20])
