"""The series that have broken other forecasters. test_methods.py puts them through every method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from forecastapp.engine.history.seasonality import measure_indices
from forecastapp.engine.statistical.auto.members import MEMBERS
from forecastapp.engine.statistical.profile import Profile
from tests.support import demand, run_engine

TIME = np.arange(48)
ORDINARY = (100 + TIME) * (1 + 0.4 * np.sin(TIME * np.pi / 6))
NAN = np.nan


def beside_another(sales, **options):
    return run_engine([sales, ORDINARY[-len(sales) :]], **options)


def test_constant_zero_and_single_observations():
    assert beside_another(np.full(48, 7)).point[0].tolist() == [7] * 12
    assert beside_another(np.zeros(48)).point[0].tolist() == [0] * 12
    assert run_engine([[42]]).point[0].tolist() == [42] * 12


@pytest.mark.parametrize("when", [5, 24, 40])
def test_one_sale_gives_a_small_rate(when):
    assert 0 < beside_another(12 * (when == TIME)).point[0].mean() < 1.2


@pytest.mark.parametrize("amount", [0, -5])
def test_a_multiplicative_method_runs_through_an_occasional_zero(amount):
    result = beside_another(np.where(TIME == 20, amount, ORDINARY), method="winters")
    assert result.method.tolist() == ["winters", "winters"]
    assert result.point[0] == approx(result.point[1], rel=0.25)


@pytest.mark.parametrize("amount", [0, -5])
def test_a_multiplicative_method_is_left_out_where_there_are_many_zeros(amount):
    sales = np.where(np.isin(TIME, (3, 7, 10, 14, 20)), amount, ORDINARY)
    result = beside_another(sales, method="winters")
    assert (result.method.tolist(), result.fell_back.tolist()) == (["auto", "winters"], [True, False])
    assert result.point[0] == approx(result.point[1], rel=0.25)
    assert np.isnan(MEMBERS["multiplicative"].forecast(Profile(demand(sales), 3))).all()


def test_well_under_two_seasons_earn_no_indices_of_their_own():
    assert (measure_indices(demand(ORDINARY[:20])).shrunk() == 1).all()
    assert np.ptp(measure_indices(demand(ORDINARY[:22])).shrunk()) > 0.6


def test_a_late_launch_is_the_same_with_zeros_or_no_rows():
    with_zeros, without = (beside_another(np.where(TIME < 38, filler, 50.0 + TIME % 2)) for filler in (0, NAN))
    assert with_zeros.point[0].tolist() == without.point[0].tolist() == approx([50.5] * 12, rel=0.4)


@pytest.mark.parametrize("method", ["auto", "sba", "tsb"])  # plain Croston has a bias of its own
def test_the_wait_before_an_intermittent_series_first_sale_is_allowed_for(method):
    sales = (np.random.default_rng(5).random((3000, 18)) < 0.2) * 10.0
    sales = sales[sales.any(axis=1)]
    from_first_sale = np.nanmean(demand(*sales).values, axis=1).mean()
    assert from_first_sale > 2.6
    assert run_engine(sales, method=method).point.mean() == approx(2, rel=0.2)


def test_a_series_that_stopped_long_ago_is_zero_but_an_off_season_is_not_a_stop():
    assert beside_another(np.where(TIME < 30, ORDINARY, 0)).point[0].tolist() == [0] * 12
    summers = np.where(np.isin(TIME % 12, (3, 4, 5)), 100, 0)
    assert beside_another(summers).point[0].sum() == approx(300, rel=0.25)


def test_returns_are_fitted_as_zero():
    returned, zero = (beside_another(np.where(TIME == 45, amount, ORDINARY)).point for amount in (-500, 0))
    assert returned.tolist() == zero.tolist()


def test_an_absent_period_is_no_sales_unless_it_is_absent_for_all():
    assert demand([5, NAN, 5], [1, 1, 1]).values[0].tolist() == [5, 0, 5]
    assert demand([5, NAN, 5], [1, NAN, 1]).values[0].tolist() == [5, 5, 5]


@given(st.data(), st.sampled_from([4, 12]))
def test_any_history_gives_a_finite_plausible_forecast(data, season):
    shape = data.draw(st.tuples(st.integers(1, 4), st.integers(1, 40)))
    cells = st.one_of(st.just(NAN), st.just(0.0), st.floats(1e-3, 1e9), st.floats(-100, -1))
    history = demand(*data.draw(arrays(float, shape, elements=cells)), season=season).values
    result = run_engine(history, season=season, horizon=season)
    assert np.isfinite(result.upper).all() and (result.lower >= 0).all()
    assert (result.point.sum(axis=1) <= 3 * season * np.nan_to_num(history).max(axis=1)).all()
