import numpy as np
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.inputs import undo
from forecastapp.engine.history.classes import Thresholds
from forecastapp.engine.history.outliers import UsualSales
from forecastapp.engine.history.portfolio import abc_classes
from forecastapp.errors import UserError
from forecastapp.forecasting.run_inputs import inputs_of_run
from forecastapp.history.corrections import correct
from forecastapp.history.models import Correction
from forecastapp.reports.accuracy import accuracy
from forecastapp.workflows.refit import refitting
from tests.support import demand, sales_of, steady_sales

TIME = np.arange(48)
NOISE = np.random.default_rng(2).normal(0, 4, 48)


def corrected(company, product, kind, first, last=None, amount=None):
    periods = {"first_period": company.period(first), "last_period": company.period(last or first)}
    with refitting(SYSTEM, company.plan) as refit:
        made = correct(
            SYSTEM,
            company.plan,
            Correction(**company.scope(product), kind=kind, amount=amount, reason="Why", **periods),
        )
        refit.scopes = [made.scope]
    assert refit.job is None
    return made


def cleaned(company):
    return inputs_of_run(company.plan, company.cycle.run).demand.values


@pytest.mark.parametrize("test", ["z", "band"])
@pytest.mark.parametrize(
    ("sales", "outliers"),
    [
        (100 + NOISE + 80 * (TIME == 30), [30]),
        (100 + NOISE - 90 * (TIME == 47), [47]),
        (100 + 50.0 * (TIME == 20), [20]),
        (100 + NOISE + 300 * (TIME % 12 == 11), []),
        ((100 + NOISE + 300 * (TIME % 12 == 11))[-18:], []),
        (100 + NOISE + 80 * (TIME >= 30), []),
        (100 + NOISE + 80 * (TIME >= 46), []),
        (40.0 * (TIME % 7 == 3), []),
    ],
    ids=["spike", "dip", "no spread", "peak", "peak, short", "shift", "late shift", "intermittent"],
)
def test_what_is_an_outlier(test, sales, outliers):
    assert np.flatnonzero(UsualSales(demand(sales)).outliers(test, 3.5)).tolist() == outliers


def test_a_correction_changes_the_forecast_at_once_and_not_the_sales_and_can_be_undone(abc):
    abc.close("2025-01", A=500, B=30, C=20)
    abc.close("2025-02", A=500, B=30, C=20)
    before = abc.stage("system")
    made = corrected(abc, "A", "set", "2025-01", "2025-02", amount=50)
    assert before[0] > 55 and abc.stage("system") == approx([50, 30, 20])
    assert abc.export("sales")["quantity"].max() == 500 and accuracy(SYSTEM, abc.plan).stages["final"].wape > 80
    undo(SYSTEM, abc.plan, Correction, made.id)
    abc.run()
    assert abc.stage("system") == approx(before)


def test_a_factor_on_a_group_and_ignoring_early_history(abc):
    corrected(abc, "Group", "factor", "2024-01", "2024-12", 2)
    corrected(abc, "Group", "ignore", "2024-01")
    assert abc.stage("system") == approx([100, 60, 40])


def test_shortages_are_filled_from_orders_from_the_fill_rate_or_from_the_usual(abc):
    abc.load(
        "sku,period,quantity,ordered,fill_rate\nA,2024-11,10,55,\nA,2024-12,49,50,\nB,2024-12,16,,50%\nC,2024-12,2,,"
    )
    abc.run()
    corrected(abc, "C", "shortage", "2024-12")
    assert cleaned(abc)[:, -2:] == approx(np.array([[55, 50], [30, 32], [20, 20]]))
    corrected(abc, "A", "keep", "2024-11")
    assert cleaned(abc)[0, -2] == 10


def test_outliers_are_replaced_only_when_the_plan_says_so(company):
    company.load(sales_of({"A": 100 + 200.0 * (TIME == 46)}))
    company.run()
    assert cleaned(company)[0, 46] == 300
    company.configure(cleaning={"replace_outliers": True})
    company.run()
    assert cleaned(company)[0, 46] == approx(100)


def test_a_release_keeps_the_history_that_it_was_made_from(abc):
    made = corrected(abc, "A", "set", "2024-12", amount=80)
    released = abc.release()
    undo(SYSTEM, abc.plan, Correction, made.id)
    assert inputs_of_run(abc.plan, released.run).demand.values[0, -1] == 80


def test_a_stale_forecast_is_run_whole_rather_than_patched(abc):
    abc.load(steady_sales({"B": 90}, ["2024-12"]))
    with refitting(SYSTEM, abc.plan) as refit:
        refit.scopes = [tuple(abc.scope("A").values())]
    assert refit.job is not None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Group", "set", "2024-12", None, 5), "Only one series"),
        (("A", "set", "2025-01", None, 5), "within"),
        (("A", "factor", "2024-12", None, -1), "from 0"),
    ],
)
def test_bad_corrections_are_refused(abc, arguments, message):
    with pytest.raises(UserError, match=message):
        corrected(abc, *arguments)


def test_abc_classes():
    assert abc_classes(np.array([4.0, 50, 15, 30, 1]), Thresholds()).tolist() == [2, 0, 1, 0, 2]
