import numpy as np
import pytest

from forecastapp.engine.judgment.spreading import whole_units


@pytest.mark.parametrize("seed", range(10))
def test_each_series_and_each_period_keeps_its_total(seed):
    random = np.random.default_rng(seed)
    values = random.gamma(0.5, 10.0 ** random.integers(-1, 3, (300, 1)), (300, 18)) * (random.random((300, 18)) > 0.2)
    error = whole_units(values) - values
    assert np.abs(error).max() < 1 and not error[values == 0].any()
    assert np.abs(error.sum(axis=0)).max() <= 1 and np.abs(error.sum(axis=1)).max() <= 2


def test_a_thousand_slow_movers_do_not_all_sell_in_the_same_month():
    rounded = whole_units(np.full((1000, 10), 0.3))
    assert rounded.sum(axis=0).tolist() == [300] * 10 and set(rounded.sum(axis=1)) == {3}
