import statistics

import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.judgment.adjustments import withdraw
from forecastapp.judgment.proposals import decide
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.reports.contributors import contributors
from forecastapp.reports.lags import by_lag
from forecastapp.reports.policies import adopt_weights, policy_wapes
from forecastapp.reports.proposers import proposers
from forecastapp.reports.record import Question
from forecastapp.reports.summary import accuracy_summary, audit_summary
from tests.support import EXAMPLES, Company, real_data, steady_sales

TYRE_WAPES = {"0352056": 38.16, "0351890": 34.18, "0351882": 54.73, "0350093": 62.77, "0350110": 46.32}


def test_the_tyres_own_forecasts_lose_to_the_system(company):
    company.load(EXAMPLES / "tyres_sales.csv")
    company.load(EXAMPLES / "tyres_forecasts.csv", "forecasts")
    company.backtest(12)
    report = accuracy(SYSTEM, company.plan)
    judgment, system = report.stages["judgment"], report.stages["system"]
    assert (judgment.wape, judgment.bias, judgment.cells) == approx((48.32, 21.65, 60), abs=0.005)
    assert system.wape < 40 and system.cells == accuracy_summary(report)["reconstructed_cells"] == 60
    policies = policy_wapes(company.plan)
    assert policies["learned"] <= policies["equal"] + 1
    for sku, wape in TYRE_WAPES.items():
        found = accuracy(SYSTEM, company.plan, Question(1, product=company.node(sku)))
        assert found.stages["judgment"].wape == approx(wape, abs=0.005)


def test_the_fmcg_files_give_their_known_answers(db):
    company = Company(grain="week")
    company.load(real_data("fmcg_sales.csv"))
    company.load(real_data("fmcg_forecasts.csv"), "forecasts")
    company.backtest(2)
    system = accuracy(SYSTEM, company.plan).stages["system"]
    assert (system.wape, system.bias, system.cells) == approx((41.95, -20.76, 1281), abs=0.005)
    found = audit_summary(audit(SYSTEM, company.plan))
    for direction, known in {"up": (378, 257, 59, 0.881), "down": (183, 94, 77, 0.348)}.items():
        tally = found["by_direction"][direction]
        assert [tally[name] for name in ("count", "helped", "wrong_way", "realised")] == approx(known, abs=0.0005)
    assert [found["policies"][name] for name in ("system", "as_entered", "equal")] == approx(
        [41.95, 34.01, 35.31], abs=0.005
    )
    assert found["policies"]["learned"] <= 34.3


def test_each_stage_is_scored_at_its_lag(abc):
    abc.adjust("Group", "percent", 50, "2025-01", "2025-02")
    abc.close("2025-01", A=75, B=45, C=30)
    abc.close("2025-02", A=50, B=30, C=20)
    two_ahead = accuracy(SYSTEM, abc.plan, Question(lag=2)).stages
    assert {name: score.wape for name, score in two_ahead.items()} == approx(
        {"naive": 0, "baseline": 0, "system": 0, "judgment": 50, "combined": 10, "final": 10}, abs=1e-6
    )
    assert (two_ahead["judgment"].value_added, two_ahead["combined"].value_added) == approx((-50, 40))


def test_an_unfinished_period_is_not_scored(abc):
    abc.release()
    abc.load(steady_sales(months=["2025-01"]), through="2024-12")
    assert accuracy(SYSTEM, abc.plan).stages == {}


@pytest.mark.parametrize(("sold", "verdict"), [(59, "helped"), (52, "overshot"), (40, "wrong way")])
def test_an_adjustment_is_netted_over_its_scope(abc, sold, verdict):
    abc.adjust("Group", "percent", 10)
    abc.close("2025-01", A=sold, B=10, C=40)
    (outcome,) = audit(SYSTEM, abc.plan).outcomes.itertuples()
    assert (outcome.before, outcome.after, outcome.actual) == approx((100, 110, sold + 50))
    assert outcome.verdict == verdict


def test_an_adjustment_counts_once_as_first_released_and_not_if_withdrawn_before(abc):
    abc.adjust("A", "percent", 20, "2025-01", "2025-02")
    withdraw(SYSTEM, abc.plan, abc.adjust("B", "percent", 20).id)
    abc.close("2025-01", A=90, B=30, C=20)
    abc.close("2025-02", A=60, B=30, C=20)
    (outcome,) = audit(SYSTEM, abc.plan).outcomes.itertuples()
    assert (outcome.before, outcome.after, outcome.actual) == approx((100, 120, 150))


def past_forecasts(rows):
    return "\n".join(["sku,period,lag,system,judgment", *rows])


def test_a_missing_stage_shrinks_no_other_and_the_comparison_says_so(abc):
    abc.load(past_forecasts(["A,2024-12,1,40,45", "B,2024-12,1,,60"]), "forecasts")
    stages = accuracy_summary(accuracy(SYSTEM, abc.plan))["stages"]
    assert (stages["system"]["wape"], stages["judgment"]["wape"]) == approx((20, 100 * 35 / 80))
    assert [stages["judgment"][name] for name in ("value_added", "compared_cells", "relative_mae")] == approx(
        [10, 1, 0.5]
    )
    assert stages["judgment"]["volume_wape"] == approx(100 * 25 / 80) and "baseline" not in stages
    worst, other = contributors(accuracy(SYSTEM, abc.plan, Question(1, abc.node("Group"))).record, "product")
    assert (worst.label, worst.share, other.value_added) == ("B", approx(100 * 30 / 35), approx(10))


def test_value_added_in_money(abc):
    abc.load("sku,cost,lead_time\nA,10,4", "products")
    abc.load(past_forecasts(["A,2024-10,1,40,49", "A,2024-11,1,60,51", "A,2024-12,1,56,50"]), "forecasts")
    stock = accuracy_summary(accuracy(SYSTEM, abc.plan))["safety_stock"]
    saved_units = 1.88 * 2 * (statistics.stdev([-10, 10, 6]) - 1)
    assert stock["judgment"]["yearly_saving"] == approx(saved_units * 10 * 0.09, rel=1e-3)


def test_the_waterfall_has_what_each_cycle_said(abc):
    abc.load(past_forecasts(["A,2024-12,1,40,45", "A,2024-12,2,40,70"]), "forecasts")
    found, december = by_lag(accuracy(SYSTEM, abc.plan).record), abc.period("2024-12")
    assert found.said == {(december - 1, december): 45, (december - 2, december): 70} and found.sold == {december: 50}
    assert (found.wapes[1]["final"], found.wapes[2]["final"]) == approx((10, 40))


def test_policies_count_firm_changes_in_full_and_use_the_matrix_of_the_time(abc):
    abc.adjust("A", "add", 20)
    abc.adjust("B", "add", 10, firm=True)
    abc.close("2025-01", A=70, B=40, C=20)
    abc.configure(matrix=abc.plan.matrix | {"mature": [100, 100, 100]})
    errors = {"system": 30, "as_entered": 0, "equal": 10, "matrix": 16, "learned": 16, "debiased": 0}
    assert policy_wapes(abc.plan) == approx({policy: 100 * error / 130 for policy, error in errors.items()}, abs=1e-6)


def test_learned_weights_follow_each_authors_record_and_can_be_adopted(abc):
    months = [f"2024-{month:02}" for month in range(1, 13)]
    rows = [f"{row},{month},1" for month in months for row in ("A,40,50,director", "B,30,40,planner")]
    abc.load("\n".join(["sku,system,judgment,author,period,lag", *rows]), "forecasts")
    abc.configure(policy="learned")
    abc.adjust("A", "add", 10)
    abc.adjust("B", "add", 10, by="planner")
    trusted, distrusted, _ = abc.stage("final")
    assert trusted > 58 and distrusted < 32
    adopt_weights(SYSTEM, abc.plan)
    once = abc.plan.matrix
    adopt_weights(SYSTEM, abc.plan)
    assert abc.plan.matrix == once and once["mature"][0] > 20 and once["growth"] == [50, 60, 80]


def test_proposals_are_scored_beside_the_decision(abc):
    proposal = abc.propose("Group", "percent", 20, low=105, high=125)
    decide(abc.users["director"], abc.plan, proposal.id, "declined")
    abc.close("2025-01", A=75, B=30, C=20)
    assert proposers(abc.plan)[0][1:] == approx((0, 0, 1, 20, 4, 20, 1, 1))
