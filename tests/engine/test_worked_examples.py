"""Published and independently computed results."""

import numpy as np
import pytest

from forecastapp.engine.judgment.spreading import whole_units
from forecastapp.engine.scoring import measures
from forecastapp.engine.statistical.kernels import ADDITIVE, FITTED, MULTIPLICATIVE
from forecastapp.engine.statistical.methods import METHODS
from forecastapp.engine.statistical.methods.smoothing import Smoothing, State
from tests.support import demand, tyres

WINTERS = Smoothing(ADDITIVE, season=MULTIPLICATIVE)


def one_step(model, history, state=None, **fixed):
    return model.run(history, 1, model.grid(fixed), state or model.first_state(history), traced=True).trace[0, FITTED]


@pytest.mark.parametrize(("alpha", "absolute_errors"), [(0.5, 636.75), (0.3, 597.98)])
def test_simple_smoothing(alpha, absolute_errors):
    sales = [1030, 1010, 980, 1050, 1100, 1150, 1010, 1100, 1070, 1010, 1100, 990]
    first = State(np.array([1000.0]), np.zeros(1), np.zeros((1, 1)))
    forecasts = one_step(Smoothing(), demand(sales), first, alpha=alpha)
    assert np.abs(forecasts - sales).sum() == pytest.approx(absolute_errors, abs=0.005)


def test_winters():
    year = np.array([100, 100, 200, 200] + [100] * 8)
    history = demand(np.concatenate([year, year * 1.1, year * 1.2]))
    start = WINTERS.first_state(history)
    assert (round(start.level[0], 2), round(start.trend[0], 3)) == (110.35, 0.972)
    forecasts = one_step(WINTERS, history, alpha=0.2, beta=0.1, gamma=0.05)
    expected = [99.37, 99.55, 199.40, 110.24, 120.87, 240.61, 119.56]
    assert forecasts[[0, 1, 2, 12, 24, 26, 35]] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("sku", "wape"),
    {
        "ALL-SUMMER": 16.59,
        "0352056": 39.49,
        "0351890": 18.52,
        "0351882": 32.86,
        "0350093": 57.92,
        "0350110": 35.37,
    }.items(),
)
def test_winters_on_the_tyres(sku, wape):
    sales = tyres("tyres_total_sales.csv" if sku == "ALL-SUMMER" else "tyres_sales.csv").loc[sku].to_numpy(float)[-36:]
    forecasts = one_step(WINTERS, demand(sales), alpha=0.01, beta=0.01, gamma=0.99)
    assert measures.wape(forecasts[-12:], sales[-12:]) == pytest.approx(wape, abs=0.005)


def test_a_damped_trend_adds_ever_smaller_steps():
    model, state = Smoothing(ADDITIVE, damped=True), State(np.array([100.0]), np.array([10.0]), np.zeros((1, 1)))
    # Expected 108 and sold 118, so the level is 113 and the trend 8 + 0.2 × 5 = 9.
    forecast = model.run(demand([118]), 3, model.grid({"alpha": 0.5, "beta": 0.2, "phi": 0.8}), state).forecast
    assert forecast[0] == pytest.approx([120.2, 125.96, 130.568])


def test_seasonal_regression_without_a_season_is_the_linear_trend():
    forecast = METHODS["seasonal_regression"].forecast(demand([100, 118, 142, 159, 180]), 1, {})
    assert forecast[0, 0] == pytest.approx(200.1)


def test_seasonal_regression_puts_the_season_back_in_its_place():
    pattern = np.array([0.5, 1.5, 1.2, 0.8])
    sales = (100 + 2 * np.arange(18)) * np.resize(pattern, 18)
    forecast = METHODS["seasonal_regression"].forecast(demand(sales[:14], season=4), 4, {})
    assert forecast[0] == pytest.approx(sales[14:], rel=0.005)


def test_croston():
    # From the means, size 6 and interval 2: sizes 5, 6.5, 6.25 and intervals 1.5, 2.25, 2.125.
    forecast = METHODS["croston"].forecast(demand([4, 0, 0, 8, 0, 6], [1] * 6), 2, {"alpha": 0.5})
    assert forecast[0] == pytest.approx([6.25 / 2.125] * 2)


def test_measures():
    actual, forecast = np.array([1300.0, 1350, 1000]), np.array([922.0, 1149, 1269])
    found = [getattr(measures, name)(forecast, actual) for name in ("mae", "rmse", "mape", "wape", "bias")]
    assert found == pytest.approx([282.7, 291.9, 23.6, 23.2, -8.5], abs=0.05)


def test_what_cannot_be_measured_is_not_zero():
    assert np.isnan([measures.wape(np.ones(2), np.zeros(2)), measures.mae(np.ones(0), np.ones(0))]).all()


def test_whole_units_keep_a_slow_mover_alive():
    assert whole_units(np.full((1, 10), 0.3))[0].tolist() == [0, 1, 0, 0, 1, 0, 0, 0, 1, 0]
