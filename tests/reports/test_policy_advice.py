"""When another policy is advised, and what the administrator's answer does."""

import numpy as np
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.engine.judgment.combining import POLICIES
from forecastapp.errors import NotAllowed
from forecastapp.reports.policies import Scores
from forecastapp.reports.policy_advice import advice_for, advice_from
from forecastapp.workflows.policy_changes import advice_to_offer, effect_of_switching, keep_policy, switch_policy
from tests.support import Company, real_data


def right_all_along(company, year=2024, months=range(1, 13)):
    """The system said 40, the judgment 50, and 50 sold. The matrix lets 2 of the 10 count."""
    rows = [f"A,{year}-{month:02},1,40,50" for month in months]
    company.load("\n".join(["sku,period,lag,system,judgment", *rows]), "forecasts")
    return company


def equally_good(random, cycles, carried_over):
    """Each policy's errors come from one distribution. `carried_over` of its luck lasts into the next cycle."""
    luck = random.standard_t(4, (len(POLICIES), cycles))
    for cycle in range(1, cycles):
        luck[:, cycle] += carried_over * luck[:, cycle - 1]
    return dict(zip(POLICIES, np.abs(300 + 30 * luck) * random.lognormal(0, 0.3, cycles), strict=True))


def advised(errors, cycles):
    so_far = {policy: each[:cycles] for policy, each in errors.items()}
    return advice_from(Scores(so_far, so_far["matrix"], np.full(cycles, 1000.0)), "matrix")


@pytest.mark.parametrize(("cycles", "carried_over"), [(6, 0), (12, 0), (36, 0), (150, 0), (12, 0.5), (36, 0.5)])
def test_it_is_seldom_given_on_noise(cycles, carried_over):
    random = np.random.default_rng(0)
    assert sum(bool(advised(equally_good(random, cycles, carried_over), cycles)) for _ in range(300)) <= 12


def test_a_real_difference_is_found_through_the_noise():
    random, found = np.random.default_rng(0), []
    for _ in range(50):
        errors = equally_good(random, 36, 0)
        found.append(advised(errors | {"equal": 0.8 * errors["equal"]}, 36))
    assert sum(advice is not None and advice.better == "equal" for advice in found) >= 45


def test_one_lucky_cycle_is_no_reason_to_switch():
    errors = dict.fromkeys(POLICIES, np.full(12, 300.0))
    assert advised(errors | {"matrix": np.array([299.0] * 11 + [9000.0])}, 12) is None


def test_a_sure_but_slight_gain_is_no_reason_to_switch():
    assert advised(dict.fromkeys(POLICIES, np.full(12, 300.0)) | {"matrix": np.full(12, 301.0)}, 12) is None


def test_it_says_what_happened_and_then_how_sure_that_is(abc):
    advice = advice_for(right_all_along(abc).plan)
    assert "“As entered” would have given an error of 0.0%, against 16.0%" in advice.what_happened
    assert "in 12 of the 12 cycles" in advice.how_sure


def test_a_short_record_gives_none(abc):
    assert advice_for(right_all_along(abc, months=range(8, 13)).plan) is None


def test_a_matrix_that_has_since_been_put_right_is_not_advised_against(abc):
    right_all_along(abc).configure(matrix=abc.plan.matrix | {"mature": [100, 100, 100]})
    assert advice_for(abc.plan) is None


def test_the_fmcg_record_favours_taking_judgment_as_entered(db):
    company = Company(grain="week")
    company.load(real_data("fmcg_sales.csv"))
    company.load(real_data("fmcg_forecasts.csv"), "forecasts")
    advice = advice_for(company.plan)
    assert (advice.better, advice.better_wape) == ("as_entered", approx(34.01, abs=0.005))
    company.configure(policy="as_entered")
    assert advice_for(company.plan) is None


def test_the_switch_moves_the_forecast_by_what_was_offered_and_logs_it(abc):
    abc.adjust("A", "add", 100)
    offered = effect_of_switching(abc.plan, "as_entered")
    assert "+80 units" in offered and abc.stage("final")[0] == approx(70)
    switch_policy(abc.users["admin"], abc.plan, "as_entered")
    assert abc.stage("final")[0] == approx(150) and offered in abc.plan.log.latest("id").summary


def test_the_offer_allows_for_the_fence(abc):
    abc.adjust("A", "add", 100)
    abc.release()
    abc.configure(fence=1)
    abc.run()
    assert "moves nothing" in effect_of_switching(abc.plan, "as_entered")


def test_only_an_administrator_switches(abc):
    with pytest.raises(NotAllowed):
        switch_policy(abc.users["director"], abc.plan, "equal")


def test_advice_that_was_declined_returns_after_six_more_cycles(abc):
    keep_policy(SYSTEM, right_all_along(abc).plan)
    assert advice_to_offer(right_all_along(abc, 2023, range(8, 13)).plan) is None
    assert advice_to_offer(right_all_along(abc, 2023, [7]).plan).better == "as_entered"
