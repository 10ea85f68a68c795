"""Every method, against a plain calculation or an invariant."""

import numpy as np
import pytest
from pytest import approx

from forecastapp.engine.scoring import measures
from forecastapp.engine.statistical.assignment import METHOD_LABELS, Assignment, Choice
from forecastapp.engine.statistical.kernels import ADDITIVE, MULTIPLICATIVE, NONE
from forecastapp.engine.statistical.methods import METHODS
from forecastapp.engine.statistical.methods.smoothing import Smoothing
from forecastapp.engine.statistical.top_down import forecast_all
from tests.support import demand, run_engine, tyres

TIME = np.arange(48)
SEASON = 1 + 0.5 * np.sin(TIME * np.pi / 6)
NOISY = (100 + 2 * TIME) * SEASON * np.random.default_rng(0).gamma(100, 0.01, 48)
SMOOTHING = {name: method.forecast for name, method in METHODS.items() if isinstance(method.forecast, Smoothing)}


def textbook(sales, level, trend, season, model, alpha, beta, gamma, phi, horizon):
    """Hyndman and Athanasopoulos' component form, with the season updated from the new level."""
    grows, multiplies, season = model.trend == MULTIPLICATIVE, model.season == MULTIPLICATIVE, list(season)
    for sale in sales:
        index, before = season.pop(0), level
        carried = level * trend**phi if grows else level + phi * trend
        level = alpha * (sale / index if multiplies else sale - index) + (1 - alpha) * carried
        trend = beta * (level / before if grows else level - before) + (1 - beta) * (
            trend**phi if grows else phi * trend
        )
        season.append(gamma * (sale / level if multiplies else sale - level) + (1 - gamma) * index)
    steps = np.cumsum(phi ** np.arange(1, horizon + 1))
    ahead = level * trend**steps if grows else level + trend * steps
    return ahead * np.resize(season, horizon) if multiplies else ahead + np.resize(season, horizon)


def test_there_are_fifteen_kinds_of_smoothing():
    assert len(set(SMOOTHING.values())) == 15


@pytest.mark.parametrize("name", SMOOTHING)
def test_smoothing_follows_the_textbook(name):
    model, history = SMOOTHING[name], demand(NOISY)
    beta, gamma, phi = 0.1 * (model.trend != NONE), 0.2 * (model.season != NONE), 0.9 if model.damped else 1.0
    start = [part[0] for part in model.first_state(history)]
    found = model(history, 14, {"alpha": 0.3, "beta": 0.1, "gamma": 0.2, "phi": 0.9})
    assert found[0] == approx(textbook(NOISY, *start, model, 0.3, beta, gamma, phi, 14))


def test_brown_is_smoothing_done_twice():
    level, trend, _ = (part[0] for part in Smoothing(ADDITIVE).first_state(demand(NOISY)))
    once, twice = level - trend * 0.7 / 0.3, level - 2 * trend * 0.7 / 0.3
    for sale in NOISY:
        once += 0.3 * (sale - once)
        twice += 0.3 * (once - twice)
    expected = 2 * once - twice + (once - twice) * 0.3 / 0.7 * np.arange(1, 4)
    assert METHODS["brown"].forecast(demand(NOISY), 3, {"alpha": 0.3})[0] == approx(expected)


@pytest.mark.parametrize(
    ("name", "fixed", "sales", "expected"),
    [
        ("naive", {}, [1, 9, 4], [4, 4]),
        ("last_year", {}, range(1, 15), [3, 4]),
        ("last_year", {}, [1, 9, 4], [4, 4]),
        ("median", {"periods": 3}, [50, 1, 9, 4], [4, 4]),
        ("moving_average", {"periods": 3}, [50, 2, 9, 4], [5, 5]),
        ("moving_average", {}, range(1, 31), [29, 29]),
        ("year_average", {}, range(1, 15), [8.5, 8.5]),
        ("weighted_average", {"periods": 3}, [50, 6, 12, 18], [14, 14]),
        ("linear_trend", {}, [100, 118, 142, 159, 180], [200.1, 220.2]),
        ("theta", {"alpha": 1}, [10, 20, 30, 40], [45, 50]),
        ("sba", {"alpha": 0.5}, [4, 0, 0, 8, 0, 6], [0.75 * 6.25 / 2.125] * 2),
        # The size goes 5, 6.5, 6.25 and the chance 0.75, 0.375, 0.1875, 0.59375, 0.296875, 0.6484375.
        ("tsb", {"alpha": 0.5, "beta": 0.5}, [4, 0, 0, 8, 0, 6], [6.25 * 0.6484375] * 2),
        ("aggregated", {"alpha": 1, "periods": 3}, [4, 0, 0, 9, 0, 6], [5, 5]),
    ],
)
def test_small_cases(name, fixed, sales, expected):
    assert METHODS[name].forecast(demand(list(sales)), 2, fixed)[0] == approx(expected)


def test_season_times_the_trend_of_yearly_totals():
    sales = tyres("tyres_total_sales.csv").to_numpy(float)[0]
    forecast = METHODS["yearly_trend"].forecast(demand(sales[:36]), 12, {})[0]
    assert (round(forecast.sum()), round(measures.wape(forecast, sales[36:]), 2)) == (140_229, 23.01)


def test_a_fitted_alpha_follows_a_random_walk_and_averages_noise():
    random = np.random.default_rng(3)
    walk, noise = 500 + np.cumsum(random.normal(0, 10, 200)), random.normal(500, 50, 200)
    forecast = METHODS["simple"].forecast(demand(walk, noise), 1, {})[:, 0]
    assert forecast == approx([walk[-1], 500], abs=12)


def test_the_best_single_method_is_named():
    result = run_engine([100 * SEASON, 100 + 5 * TIME], method="best")
    assert result.point[0] == approx(100 * SEASON[:12], rel=0.01)
    assert result.point[1, 0] == approx(340, rel=0.01)
    assert set(result.method) <= set(METHODS)


def test_a_group_search_finds_a_quick_alpha_for_random_walks():
    walks = 500 + np.cumsum(np.random.default_rng(4).normal(0, 10, (30, 48)), axis=1)
    assert METHODS["group_damped"].search(demand(*walks), {"phi": 0.85})["alpha"] == 0.8


def test_a_new_series_can_take_its_groups_season():
    history = demand(100 * SEASON, np.where(TIME >= 42, 10 * SEASON, 0)).in_groups(np.zeros(2))
    pooled = forecast_all(history, 12, Assignment.of(Choice("simple", indices="group"), 2)).point[1]
    assert pooled == approx(10 * SEASON[:12], rel=0.02)
    automatic = forecast_all(history, 12, Assignment.of(Choice(), 2)).point[1]
    assert np.corrcoef(automatic, SEASON[:12])[0, 1] > 0.95


@pytest.mark.parametrize("method", METHOD_LABELS)
@pytest.mark.parametrize("season", [4, 12, 52])
def test_every_method_survives_awkward_series_and_scales(method, season):
    random, count = np.random.default_rng(season), 2 * season + 7
    time = np.arange(count)
    sales = np.array(
        [
            np.zeros(count),
            np.full(count, 7.0),
            5.0 * (time == 3),
            9.0 * (time == count - 1),
            np.where(time >= count - 3, 10.0 ** (time - count + 3), 0),
            random.gamma(0.2, 500, count),
            random.poisson(0.4, count) * random.gamma(5, 1, count),
            random.normal(5, 10, count),
            np.maximum(count - 2.0 * time, 0) * random.gamma(50, 0.02, count),
            1.05**time * random.gamma(50, 0.02, count),
        ]
    )
    result = run_engine(sales, method=method, season=season, horizon=season + 2)
    assert np.isfinite(result.upper).all()
    assert ((result.lower >= 0) & (result.lower <= result.point) & (result.point <= result.upper)).all()
    assert (result.point.max(axis=1) <= 7 * sales.max(axis=1)).all()
    assert result.point[0].tolist() == [0] * (season + 2)
    assert result.point[1] == approx(7, rel=0.03 if method == "sba" else 1e-9)
    for factor in (1e6, 1e-3):
        scaled = run_engine(sales * factor, method=method, season=season, horizon=season + 2)
        assert scaled.point / factor == approx(result.point, rel=1e-5, abs=1e-6)
