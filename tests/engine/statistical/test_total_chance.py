from datetime import date

import numpy as np
import pytest

from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.fiscal_periods import FiscalPeriods
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.statistical.assignment import AUTO
from forecastapp.engine.statistical.total_chance import doubt_about
from forecastapp.workflows.standalone import forecast_demand

MONTHS, WEEKS = Calendar("month"), Calendar("week")
FOUR_FOUR_FIVE = Calendar.of(FiscalPeriods("445", date(2020, 1, 6)))
CALENDARS = {"months": MONTHS, "weeks": WEEKS, "quarters": Calendar("quarter"), "4-4-5": FOUR_FOUR_FIVE}
START = date(2020, 1, 8)
NINE_MONTHS = np.full(9, 100.0)


def doubt(history, system=NINE_MONTHS, forecast=None, weights=None, calendar=MONTHS):
    forecast = system if forecast is None else forecast
    weights = np.ones(len(system)) if weights is None else np.array(weights, dtype=float)
    return doubt_about(calendar, calendar.period_of(START), np.array(history, dtype=float), system, forecast, weights)


def noisy(periods=39, noise=10.0):
    return np.random.default_rng(0).normal(100, noise, periods)


def width(found):
    lower, upper = found.bounds()
    return upper[-1] - lower[-1]


def test_a_steady_history_is_unlikely_to_sell_a_ninth_more():
    assert 0 < doubt(np.full(39, 2000), np.full(9, 2000.0)).chance(20_000) < 20


def test_a_steady_history_still_leaves_doubt():
    found = doubt(np.full(39, 100))
    assert 50 < found.chance(890) < 90


@pytest.mark.parametrize("factor", [1.0, 1.3, 0.7])
def test_the_final_forecast_has_an_even_chance(factor):
    assert doubt(noisy(), forecast=factor * NINE_MONTHS).chance(factor * 900) == 50


def test_the_chance_falls_in_steps_of_five_from_95_to_5():
    found = doubt(noisy())
    chances = [found.chance(needed) for needed in [1e-6, *range(1, 2000), 1e12]]
    assert chances == sorted(chances, reverse=True)
    assert set(chances) == set(range(5, 100, 5))


def test_a_budget_already_made_is_certain():
    assert doubt(noisy()).chance(0) == doubt(noisy()).chance(-50) == 100


def test_a_margin_that_has_been_negative_may_yet_lose_its_budget():
    found = doubt(noisy(noise=80))
    assert (found.chance(-1e9), found.chance(1e9)) == (95, 5)


@pytest.mark.parametrize("periods", [0, 3])
def test_the_outcome_is_known_when_no_period_is_left(periods):
    found = doubt(noisy(), np.full(periods, 100.0), weights=np.zeros(periods))
    assert (found.chance(0), found.chance(1)) == (100, 0)
    assert [bound.tolist() for bound in found.bounds()] == [[0] * periods] * 2


@pytest.mark.parametrize("factor", [1.0, 1.3, 0.7])
def test_the_bounds_have_chances_of_95_and_5(factor):
    found = doubt(noisy(), forecast=factor * NINE_MONTHS)
    lower, upper = found.bounds()
    assert (found.chance(lower[-1]), found.chance(upper[-1])) == (95, 5)


def test_the_running_bounds_are_those_of_a_year_that_ended_there():
    whole, part = doubt(noisy()).bounds(), doubt(noisy(), NINE_MONTHS[:4]).bounds()
    assert np.array(whole)[:, :4] == pytest.approx(np.array(part))


@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("noise", [10, 80])
def test_the_unit_makes_no_difference(scale, noise):
    history = noisy(noise=noise)
    scaled = doubt(scale * history, scale * NINE_MONTHS)
    assert np.array(scaled.bounds()) / scale == pytest.approx(np.array(doubt(history).bounds()))


@pytest.mark.parametrize(
    "history",
    [[], [0] * 39, [np.nan] * 39, [100] * 17, [0] * 30 + [100] * 17, [100] * 9 + [np.nan] * 20, [5, 5] + [0] * 37],
    ids=["none", "zeros", "missing", "17 months", "began late", "mostly missing", "two sales"],
)
def test_too_short_a_history_gives_no_chance(history):
    assert doubt(history) is None


def test_eighteen_months_are_enough():
    assert doubt(noisy(18)) is not None


def test_the_time_before_the_first_sale_makes_no_difference():
    late = doubt_about(
        MONTHS, MONTHS.period_of(START) - 7, np.r_[np.zeros(7), noisy()], NINE_MONTHS, NINE_MONTHS, np.ones(9)
    )
    assert np.array(late.bounds()) == pytest.approx(np.array(doubt(noisy()).bounds()))


@pytest.mark.parametrize("factor", [1.3, 10])
def test_typing_a_rise_cannot_buy_more_than_80_percent(factor):
    before, after = doubt(noisy()), doubt(noisy(), forecast=factor * NINE_MONTHS)
    for needed in range(700, 1300, 10):
        assert before.chance(needed) <= after.chance(needed) <= max(before.chance(needed), 80)


def test_typing_a_cut_never_raises_the_chance():
    before, after = doubt(noisy()), doubt(noisy(), forecast=0.7 * NINE_MONTHS)
    assert all(after.chance(needed) <= before.chance(needed) for needed in range(400, 1300, 10))


def test_moving_sales_between_months_leaves_the_total_alone():
    moved = NINE_MONTHS + np.r_[30, -30, np.zeros(7)]
    assert width(doubt(noisy(), forecast=moved)) == pytest.approx(width(doubt(noisy())))


def test_a_system_forecast_far_above_the_history_is_doubted():
    assert doubt(noisy(), 1.5 * NINE_MONTHS).chance(900) < 95


def test_misses_that_last_count_for_more_than_misses_that_pass():
    """Shocks of 10 give nine months a deviation of 10 × √9 if they pass, and of 10 × √(1² + … + 9²) if they last."""
    shocks = np.random.default_rng(1).normal(0, 10, (20, 60))
    passing = np.mean([width(doubt(100 + each)) for each in shocks])
    lasting = np.mean([width(doubt(each, np.full(9, each[-1]))) for each in 300 + np.cumsum(shocks, axis=1)])
    assert 3.29 * 30 < passing < lasting / 2
    assert lasting == pytest.approx(3.29 * 10 * np.sqrt(285), rel=0.25)


def test_next_year_counts_from_its_start_and_is_less_sure_than_this_year():
    system = np.full(21, 100.0)
    next_year = doubt(noisy(), system, weights=[0] * 9 + [1] * 12)
    assert not np.array(next_year.bounds())[:, :9].any()
    assert next_year.chance(1200) == 50
    assert width(next_year) > width(doubt(noisy(), system[:12]))


def test_a_week_shared_by_two_years_counts_in_part():
    whole, part = (doubt(noisy(120), NINE_MONTHS[:1], weights=[share], calendar=WEEKS) for share in (1, 3 / 7))
    assert np.array(part.bounds()) == pytest.approx(3 / 7 * np.array(whole.bounds()))


@pytest.mark.parametrize("level", [100, -100])
def test_five_week_periods_are_not_taken_for_noise(level):
    sales = level / 7 * np.diff(FOUR_FOUR_FIVE.edges(FOUR_FOUR_FIVE.period_of(START), 33))
    assert width(doubt(sales[:24], sales[24:], calendar=FOUR_FOUR_FIVE)) < 0.1 * abs(sales[24:].sum())


@pytest.mark.parametrize("noise", [10, 80])
def test_a_yearly_closure_adds_no_doubt(noise):
    is_open = np.arange(48) % 12 != 7
    lower, upper = doubt(noisy(noise=noise) * is_open[:39], NINE_MONTHS * is_open[39:]).bounds()
    assert (lower[4], upper[4]) == pytest.approx((lower[3], upper[3]))


def test_a_loss_is_forecast_to_go_on():
    found = doubt(noisy() - 200, -NINE_MONTHS)
    assert [found.chance(needed) for needed in (-1200, -900, 0)] == [95, 50, 5]


AWKWARD = {
    "noisy": lambda sales, time, season: sales,
    "closed each year": lambda sales, time, season: sales * (time % season != 2),
    "intermittent": lambda sales, time, season: 1.0 * ((sales > 108) | (time < 3)),
    "one season": lambda sales, time, season: sales * (time % season < season / 2),
    "ended": lambda sales, time, season: sales * (time < season),
    "gaps": lambda sales, time, season: np.where((time == 3) | (time == time[-1]), np.nan, sales),
    "losses": lambda sales, time, season: sales - 100,
    "steady loss": lambda sales, time, season: 0 * sales - 5,
    "one vast sale": lambda sales, time, season: np.where(time == time[-2], 1e9, sales),
}


@pytest.mark.parametrize("calendar", CALENDARS.values(), ids=CALENDARS)
@pytest.mark.parametrize("shape", AWKWARD.values(), ids=AWKWARD)
def test_awkward_histories_have_bounds_beyond_the_reach_of_any_backtest(calendar, shape):
    season = calendar.season
    history = shape(noisy(2 * season), np.arange(2 * season), season)
    system = np.full(3 * season, np.nanmean(history[-season:]))
    weights = np.arange(3 * season) >= 2 * season
    found = doubt(history, system, weights=weights, calendar=calendar)
    lower, upper = found.bounds()
    total = np.cumsum(weights * system)
    assert np.isfinite([lower, upper]).all()
    assert (lower <= total).all()
    assert (total <= upper).all()
    assert 5 <= found.chance(total[-1] + 1) <= 50


def test_likely_budgets_of_correlated_series_are_made_about_as_often_as_stated():
    """Each group's four series share a wandering level and a passing shock, so their errors do not cancel."""
    random, groups, known, periods = np.random.default_rng(0), 150, 40, 48
    shared = np.cumsum(random.normal(0, 0.02, (groups, 1, periods)), axis=2)
    shared += random.normal(0, 0.04, (groups, 1, periods)) + 0.2 * np.sin(np.arange(periods) * np.pi / 6)
    sales = 100 * np.exp(shared + random.normal(0, 0.1, (groups, 4, periods)))
    made = forecast_demand(Demand(sales[:, :, :known].reshape(-1, known), 12), periods - known, AUTO).point
    stated, came_true, inside = [], [], []
    for sold, system in zip(sales.sum(axis=1), made.reshape(groups, 4, -1).sum(axis=1), strict=True):
        found, came = doubt(sold[:known], system), sold[known:].sum()
        needs = np.linspace(0.9, 1.15, 26) * sold[24:36].sum() - sold[36:known].sum()
        stated += [found.chance(needed) for needed in needs]
        came_true += list(100 * (came >= needs))
        inside.append(found.bounds()[0][-1] <= came <= found.bounds()[1][-1])
    stated, came_true = np.array(stated), np.array(came_true)
    for low, high in ((10, 30), (70, 90)):
        band = (low <= stated) & (stated <= high)
        assert came_true[band].mean() == pytest.approx(stated[band].mean(), abs=7)
    assert 0.84 <= np.mean(inside) <= 0.96
