import numpy as np
import pytest
from pytest import approx

from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.engine.statistical.auto.members import MEMBERS
from forecastapp.engine.statistical.auto.weights import FIXED_SHARE, learn_weights, prior_weights
from forecastapp.engine.statistical.explaining import autocorrelation, compare_levels
from forecastapp.engine.statistical.group_intervals import group_interval
from forecastapp.engine.statistical.top_down import forecast_all
from tests.support import demand, run_engine


def seasonal_noise(series, periods, season=12, noise=0.2, seed=0):
    expected = 100 * (1 + 0.4 * np.sin(np.arange(periods) * 2 * np.pi / season))
    return expected * np.random.default_rng(seed).gamma(noise**-2, noise**2, (series, periods)), expected


def test_weights_move_to_the_member_that_errs_least_as_far_as_the_evidence_goes():
    errors = np.random.default_rng(0).normal(0, 1, (len(MEMBERS), 2000, 3))
    errors[4] *= 0.1
    weights = learn_weights(errors, np.full(2000, 2))
    learned = (weights - FIXED_SHARE * prior_weights()) / (1 - FIXED_SHARE)
    assert learned[2, 1, 4] > 0.6 and weights.sum(axis=2) == approx(1) and weights.min() >= 0
    assert weights[0].tolist() == prior_weights()[0].tolist()
    assert learn_weights(errors[:, :2], np.full(2, 2))[2, 1, 4] < 0.4


@pytest.mark.parametrize(("season", "years"), [(4, 6), (12, 4), (52, 3)])
def test_auto_comes_near_the_truth_and_its_intervals_cover(season, years):
    sales, expected = seasonal_noise(200, season * (years + 1), season)
    result, future = run_engine(sales[:, :-season], season=season, horizon=season), sales[:, -season:]
    assert np.abs(result.point - future).mean() < 1.15 * np.abs(expected[-season:] - future).mean()
    assert 0.85 < ((result.lower <= future) & (future <= result.upper)).mean() < 0.96


def test_chunks_of_any_size_give_the_same_numbers():
    sales = seasonal_noise(30, 40)[0] * (np.random.default_rng(1).random((30, 40)) < np.linspace(0.2, 1.5, 30)[:, None])
    history = demand(*sales).in_groups(np.arange(30) % 3)
    assignment = Assignment((Choice(), Choice("best"), Choice("group_damped")), np.arange(30) // 10, np.full(30, -1))
    lessons = engine.learn(history, 6, assignment)
    whole = engine.forecast(history, 6, lessons, assignment)
    for rows in (slice(0, 1), slice(1, 12), slice(12, 30)):
        part = engine.forecast(history.take(rows), 6, lessons, assignment.take(rows))
        assert (part.point.tolist(), part.upper.tolist()) == (whole.point[rows].tolist(), whole.upper[rows].tolist())


def test_a_groups_interval_is_far_narrower_than_the_sum_of_its_series():
    sales = seasonal_noise(3000, 60)[0]
    result, covered = run_engine(sales[:, :48]), []
    for rows in np.arange(3000).reshape(30, 100):
        total = sales[rows].sum(axis=0)
        lower, upper, _ = group_interval(demand(total[:48]), result.point[rows].sum(axis=0, keepdims=True))
        assert (upper - lower).sum() < 0.25 * (result.upper - result.lower)[rows].sum()
        covered.append((lower <= total[48:]) & (total[48:] <= upper))
    assert 0.85 < np.mean(covered) < 0.96


@pytest.mark.parametrize(
    ("split", "share"), [("forecast", 0.4), ("recent", 0.4), ("last_year", 0.1), ("smoothed", approx(0.2, abs=0.05))]
)
def test_top_down_shares_out_the_totals_forecast(split, share):
    first = np.where(np.arange(24) < 21, 10, 40)
    pooled = Assignment((Choice("naive", split=split),), np.zeros(3, int), np.array([7, 7, -1]))
    result = forecast_all(demand(first, 100 - first, np.full(24, 5)), 1, pooled)
    assert (result.point[:2].sum(), result.point[2, 0]) == approx((100, 5))
    assert round(result.point[0, 0] / 100, 9) == share
    assert result.method.tolist() == ["naive from above", "naive from above", "naive"]


def test_the_comparison_finds_that_like_noisy_series_are_best_forecast_from_above():
    history, method = demand(*seasonal_noise(60, 48, noise=0.6)[0]), (Choice("seasonal_regression", split="smoothed"),)
    options = {level: Assignment(method, np.zeros(60, int), np.full(60, pool)) for level, pool in ((None, -1), (0, 0))}
    scores = compare_levels(history, options, lag=1)
    assert scores[0][0] < scores[None][0]


def test_autocorrelation():
    assert autocorrelation(np.array([1.0, 2, 3, 4, 5]), 2) == approx([0.4, -0.1])
