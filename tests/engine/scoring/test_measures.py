"""Each measure against a calculation by hand, or in plain Python."""

import statistics

import numpy as np
import pytest
from pytest import approx

from forecastapp.engine.scoring import confidence, measures

# The errors are +2, +3, −9 and 0. Neither they nor the totals balance, so a flipped sign or ratio shows.
FORECAST, ACTUAL = np.array([12.0, 3.0, 1.0, 20.0]), np.array([10.0, 0.0, 10.0, 20.0])
PLAIN = {
    measures.wape: 100 * 14 / 40,
    measures.bias: 100 * -4 / 40,
    measures.mae: 14 / 4,
    measures.rmse: (94 / 4) ** 0.5,
    measures.mape: (20 + 90 + 0) / 3,
    measures.mpe: (20 - 90 + 0) / 3,
    measures.r_squared: 1 - 94 / 200,
}


@pytest.mark.parametrize("measure", PLAIN)
def test_with_a_zero_actual_and_with_no_data(measure):
    assert measure(FORECAST, ACTUAL) == approx(PLAIN[measure])
    assert np.isnan(measure(np.array([]), np.array([])))


@pytest.mark.parametrize("measure", [measures.wape, measures.bias, measures.mape, measures.mpe, measures.r_squared])
def test_what_divides_by_sales_is_not_defined_when_nothing_sold(measure):
    assert np.isnan(measure(FORECAST, 0 * ACTUAL))


def test_mase_leaves_out_series_with_no_scale():
    history = np.array([[1, 2, 3, 4, 3, 2], [np.nan, np.nan, np.nan, 1, 4, 5], [7] * 6], dtype=float)
    assert measures.naive_error(history, 4).tolist() == [1, 2, 0]
    assert measures.mase(FORECAST, ACTUAL, np.array([5, 2, 0, np.nan])) == approx((2 / 5 + 3 / 2) / 2)


def test_relative_errors():
    other, series = np.array([14.0, 16.0, 10.0, 20.0]), np.array([0, 0, 2, 3])
    assert measures.relative_mae(FORECAST, ACTUAL, other) == approx(14 / 20)
    # Two cells at a quarter, one against a perfect rival, and one where both are perfect.
    assert measures.average_relative_mae(FORECAST, ACTUAL, other, series) == approx((0.25 * 0.25 * 100 * 1) ** 0.25)
    assert np.isnan(measures.average_relative_mae(FORECAST[:0], ACTUAL[:0], other[:0], series[:0]))


def test_the_tracking_signal():
    errors = [4, -2, 1, 5, 6, 3]
    signed, absolute = 0, 3
    for error in errors:
        signed, absolute = 0.9 * signed + 0.1 * error, 0.9 * absolute + 0.1 * abs(error)
    found = measures.tracking_signal(np.array([[np.nan, *errors], [np.nan] * 4 + errors[:3], [0] * 7]))
    assert found == approx([signed / absolute, np.nan, 0], nan_ok=True)


def test_safety_stock():
    found = measures.safety_stock(np.array([[3, np.nan, -1, 7]]), np.array([9]), 97)
    assert found[0] == approx(1.88 * statistics.stdev([3, -1, 7]) * 3, rel=1e-3)


def test_intervals_against_printed_tables():
    assert confidence.student(0.975, [3, 10, 30]) == approx([3.182, 2.228, 2.042], abs=0.025)
    assert confidence.share(5, 14) == approx((0.357, 0.163, 0.612), abs=0.001)
    values = np.array([2.0, 4, 4, 4, 5, 5, 7, 9])
    half = 2.365 * statistics.stdev(values) / 8**0.5
    assert confidence.ratio_of_sums(values, np.ones(8), np.arange(8)) == approx((5, 5 - half, 5 + half), abs=0.002)
    halved = confidence.ratio_of_sums(values, np.full(8, 2.0), np.arange(8))
    assert halved == approx((2.5, 2.5 - half / 2, 2.5 + half / 2), abs=0.001)
