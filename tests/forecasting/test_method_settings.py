import numpy as np
import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import bundles
from forecastapp.errors import UserError
from forecastapp.forecasting.method_settings import Setting, choose_method, clear_method
from tests.support import MONTHS, two_hierarchies


def choose(company, product, market, *setting, **options):
    choose_method(
        SYSTEM, company.plan, Setting(company.node(product), company.node(market, "market"), *setting, **options)
    )


def test_the_nearest_setting_wins(company):
    company.load(two_hierarchies())
    choose(company, "P1", "Oslo", "naive")
    choose(company, "Paint", None, "median")
    choose(company, None, "North", "simple", {"alpha": 0.2})
    choose(company, None, None, "year_average")
    choose(company, "T3", None, "sba")
    clear_method(SYSTEM, company.plan, company.node("T3"), company.node(None, "market"))
    company.run()
    methods = company.export().groupby(["sku", "market"], observed=True)["method"].first()
    asked = [("P1", "Oslo"), ("P1", "Bergen"), ("T3", "Oslo"), ("T3", "Rome")]
    assert [methods[series] for series in asked] == ["naive", "median", "simple", "year_average"]


def test_middle_out_makes_each_groups_series_sum_to_the_groups_own_forecast(company):
    company.load(two_hierarchies())
    choose(company, None, None, "median", level=1, split="recent")
    company.run()
    sold = company.export("sales").query("product_1 == 'Paint'").groupby("period", observed=True)["quantity"].sum()
    forecast = company.export(product=company.node("Paint")).query("period == '2025-01'")
    assert forecast["baseline"].sum() == pytest.approx(np.median(sold[-12:]))


@pytest.mark.parametrize(
    ("setting", "message"),
    [(("magic",), "not known"), (("simple", {"alpha": 2}), "from 0 to 1"), (("naive", {"alpha": 0.1}), "no parameter")],
)
def test_a_bad_setting_is_refused(abc, setting, message):
    with pytest.raises(UserError, match=message):
        choose(abc, "A", None, *setting)


@settings(max_examples=5)
@given(seed=st.integers(1, 1000), back=st.integers(1, 3), method=st.sampled_from(["auto", "best"]))
def test_a_backtest_does_not_change_when_later_sales_do(company, seed, back, method):
    def reconstructed():
        company.backtest(back)
        run = company.plan.runs.get(origin=company.period(MONTHS[-1 - back]))
        return [bundles.read(run.bundle_id, name)[:18].tolist() for name in ("system", "upper", "life_cycle")]

    with transaction.atomic():
        company.load(two_hierarchies())
        choose(company, "Tools", None, method, level=1)
        before = reconstructed()
        company.load(two_hierarchies(seed, MONTHS[-back:]) + f"\nPaint,Inside,NEW,North,Oslo,{MONTHS[-1]},900,900")
        assert reconstructed() == before
        transaction.set_rollback(True)
