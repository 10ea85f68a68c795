import numpy as np
import pytest

from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS, Thresholds, classify
from tests.support import demand

TIME = np.arange(36)
SEASON = 1 + 0.6 * np.sin(TIME * np.pi / 6)


def classes(*series, grain="month", **thresholds):
    calendar = Calendar(grain)
    origin = calendar.parse("2024-12-28")
    return classify(demand(*series, season=calendar.season), calendar, origin, Thresholds(**thresholds))


@pytest.mark.parametrize(
    ("sales", "expected"),
    [
        (np.full(36, 50), "mature"),
        (100 * SEASON, "mature"),
        ((100 + 3 * TIME) * SEASON, "growth"),
        ((200 - 3 * TIME) * SEASON, "decline"),
        (100 + 0.5 * TIME, "mature"),
        (np.where(TIME >= 25, 50, 0), "introduction"),
        (np.where(TIME >= 24, 50, 0), "mature"),
        (np.where(TIME < 24, 50, 0), "end of life"),
    ],
)
def test_life_cycle(sales, expected):
    assert LIFE_CYCLES[classes(sales, np.ones(36)).life_cycle[0]] == expected


@pytest.mark.parametrize(("noise", "expected"), [(0.15, "low"), (0.4, "medium"), (0.7, "high")])
def test_variation_recovers_the_noise_put_in(noise, expected):
    found = classes(*np.random.default_rng(1).gamma(noise**-2, 100 * noise**2, (500, 36)))
    assert np.median(found.variation_percent) == pytest.approx(100 * noise, rel=0.1)
    assert VARIATIONS[int(np.median(found.variation))] == expected


def test_noise_alone_seldom_makes_a_trend():
    flat = np.random.default_rng(2).gamma(4, 25, (2000, 36))
    mature = LIFE_CYCLES.index("mature")
    assert (classes(*flat).life_cycle != mature).mean() < 0.13
    assert (classes(*flat, significant_trend_only=False).life_cycle != mature).mean() > 0.4


def test_five_week_months_add_no_variation():
    found = classes(np.full(90, 70), grain="week")
    assert found.variation_percent[0] < 4
    assert LIFE_CYCLES[found.life_cycle[0]] == "mature"
