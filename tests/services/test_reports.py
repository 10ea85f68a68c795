import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.judgment.adjustments import withdraw
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.reports.record import Question
from tests.support import EXAMPLES, Company, real_data, steady_sales

TYRE_WAPES = {"0352056": 38.16, "0351890": 34.18, "0351882": 54.73, "0350093": 62.77, "0350110": 46.32}


def test_the_tyres_own_forecasts_lose_to_the_system(company):
    company.load(EXAMPLES / "tyres_sales.csv")
    company.load(EXAMPLES / "tyres_forecasts.csv", "forecasts")
    company.backtest(12)
    report = accuracy(SYSTEM, company.plan)
    judgment, system = report.stages["judgment"], report.stages["system"]
    assert (judgment.wape, judgment.bias, judgment.cells) == approx((48.32, 21.65, 60), abs=0.005)
    assert system.wape < 40 and system.cells == report.summary()["reconstructed_cells"] == 60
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
    found = audit(SYSTEM, company.plan).summary()
    for direction, known in {"up": (378, 257, 59, 0.881), "down": (183, 94, 77, 0.348)}.items():
        tally = found["by_direction"][direction]
        assert [tally[name] for name in ("count", "helped", "wrong_way", "realised")] == approx(known, abs=0.0005)
    assert [found["policies"][name] for name in ("system", "as_entered", "equal")] == approx(
        [41.95, 34.01, 35.31], abs=0.005
    )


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
