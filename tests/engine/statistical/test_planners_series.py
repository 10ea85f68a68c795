"""Series that planners meet every year, each among ordinary ones. The truth is known, as the series are generated."""

import numpy as np
import pytest
from pytest import approx

from forecastapp.engine.core.demand import Demand, to_demand
from forecastapp.engine.history.reversals import netted
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.engine.statistical.explaining import noticed
from forecastapp.engine.statistical.forecast import learn
from forecastapp.engine.statistical.intervals import of_total
from forecastapp.engine.statistical.preparation.findings import Kind
from forecastapp.engine.statistical.top_down import forecast_all
from tests.support import demand

SUMMER = np.array([30, 35, 60, 140, 240, 280, 220, 120, 60, 40, 30, 30.0])


def ordinary(random, season, count=30, years=5):
    time = np.arange(years * season)
    level = random.uniform(50, 500, (count, 1)) * random.uniform(0.95, 1.1, (count, 1)) ** (time / season)
    swing = random.choice([0, 0.2, 0.35], (count, 1)) * np.sin(np.arange(count)[:, None] + 2 * np.pi * time / season)
    return level * (1 + swing) * random.normal(1, random.uniform(0.08, 0.2, (count, 1)), level.shape).clip(0)


def forecast(sales, season=12, groups=None):
    longest = max(map(len, sales))
    history = to_demand(netted(np.array([np.pad(each, (longest - len(each), 0)) for each in sales]), season), season)
    history = history.in_groups(np.zeros(len(sales)) if groups is None else groups)
    return forecast_all(history, season, Assignment.of(Choice(), len(sales)))


def stories(season):
    """Each history without its noise, and the year that follows it."""

    def months(*spells):
        levels, counts = np.array(spells, dtype=float).T
        return np.repeat(levels, np.diff(np.round(np.cumsum(counts) * season / 12), prepend=0).astype(int))

    summer = np.interp(np.arange(season) * 12 / season, np.arange(12), SUMMER, period=12)
    flat, winter, pause = months((80, 12)), months((0, 9), (600, 3)), months((80, 6), (0, 3), (80, 3))
    peak = np.where(np.arange(season) == season - 1, 500, flat)
    return {
        "a last period far too high": (np.append(months((80, 30)), 1500), flat),
        "a last period of nothing": (np.append(months((80, 30)), 0), flat),
        "an order some time ago": (np.concatenate([months((80, 33)), [4000], months((80, 6))]), flat),
        "a gap": (months((80, 36), (0, 3), (80, 6)), flat),
        "a late delivery": (np.append(months((80, 36), (0, 3)), 300), flat),
        "two periods of pipeline fill": (np.array([800, 900, 80, 80, 80, 80.0]), flat),
        "a return at a lower level": (months((320, 21), (0, 18), (80, 6)), flat),
        "a step up": (months((20, 27), (80, 9)), flat),
        "a step down a year ago": (months((200, 12), (80, 12)), flat),
        "a step in a seasonal series": (np.tile(summer, 4) * months((1, 39), (2, 9)), 2 * summer),
        "a stop": (months((80, 30), (0, 9)), 0 * flat),
        "a part period": (np.append(10, np.full(4, 80.0)), flat),
        "a pipeline fill": (np.append(900, np.full(9, 80.0)), flat),
        "a new start": (np.concatenate([[1], months((0, 12)), np.full(6, 80.0)]), flat),
        "two winters": (np.tile(winter, 2), winter),
        "a yearly pause": (np.tile(pause, 3), pause),
        "a peak that came before": (np.tile(peak, 2), peak),
        "a little under two seasons": (np.tile(summer, 2)[season // 12 + 1 :], summer),
        "a season that came": (np.concatenate([months((110, 24)), summer, summer]), summer),
        "a season that went": (np.concatenate([summer, summer, summer, months((80, 24))]), flat),
        "steady growth": (np.linspace(100, 300, 5 * season)[:-season], np.linspace(100, 300, 5 * season)[-season:]),
    }


@pytest.mark.parametrize(("season", "seed"), [(12, 0), (12, 1), (13, 2), (52, 3)])
def test_each_story_is_forecast_near_its_truth(season, seed):
    random, told = np.random.default_rng(seed), stories(season)
    sales = [history * random.normal(1, 0.05, len(history)) for history, _ in told.values()]
    made = forecast([*sales, *ordinary(random, season)], season).point
    missed = {
        name: np.abs(point - truth).mean() / max(truth.mean(), 80)
        for (name, (_, truth)), point in zip(told.items(), made, strict=False)
    }
    assert {name: miss for name, miss in missed.items() if miss > 0.12} == {}


def test_a_new_level_is_believed_by_degrees_and_the_interval_holds_both_levels_meanwhile():
    noise = np.random.default_rng(0).normal(1, 0.03, 40)
    made = forecast([noise * np.where(np.arange(40) < 40 - count, 100, 300) for count in (1, 2, 3, 4, 9)])
    assert made.point.mean(axis=1) == approx([105, 230, 275, 291, 300], rel=0.07)
    assert (made.lower[1:3] < 100).all() and (made.upper[1:] > 300).all() and (made.lower[4] > 250).all()


def test_a_young_series_takes_its_groups_season_unless_its_own_sales_speak_against_it():
    random = np.random.default_rng(0)
    group = np.tile(SUMMER, 3) * random.uniform(1, 3, (8, 1)) * random.normal(1, 0.1, (8, 36))
    following, steady = forecast([SUMMER[-4:], 100 * random.normal(1, 0.05, 10), *group]).point[:2]
    assert following == approx(SUMMER, rel=0.25)
    assert steady[5] < 2.5 * steady[0]


def test_frequent_promotions_are_not_one_offs():
    random = np.random.default_rng(0)
    sales = 100 * random.normal(1, 0.1, (20, 156)) * np.where(random.random((20, 156)) < 0.1, 5, 1)
    assert forecast(sales, 52).point.mean() == approx(140, rel=0.12)


def test_little_is_noticed_in_ordinary_series():
    assert len(noticed(demand(*ordinary(np.random.default_rng(0), 12, count=500)), 0.0)) <= 15


def test_what_is_noticed_is_told_in_the_units_that_were_sold():
    (step, spike) = sorted(
        noticed(demand(np.r_[[100] * 20, [300] * 8, 3000, [300] * 7]), 0.0), key=lambda each: -each.kind
    )
    assert (step.kind, step.columns, round(step.usual, -1)) == (Kind.STEP, range(20, 36), 100)
    assert (spike.kind, spike.columns, spike.sold, round(spike.usual, -1)) == (Kind.ONE_OFF, range(28, 29), 3000, 300)


@pytest.mark.parametrize(
    "name",
    ["an order some time ago", "a step up", "a pipeline fill", "a late delivery", "two winters", "a season that went"],
)
def test_keeping_its_periods_overrules_a_finding(name):
    history = demand(stories(12)[name][0] * np.random.default_rng(0).normal(1, 0.05, len(stories(12)[name][0])))
    (found,) = noticed(history, 0.0)
    kept = np.isin(np.arange(history.periods)[None], found.columns)
    assert noticed(Demand(history.values, 12, kept=kept), 0.0) == []


@pytest.mark.parametrize(
    ("sales", "net"),
    [
        ([100, 100, 5100, -4900, 100], [100, 100, 100, 100, 100]),
        ([100, 2100, 100, 100, -1900], [100, 100, 100, 100, 100]),
        ([0, 10, 0, 0, 0, 0, 50, -50], [0, 10, 0, 0, 0, 0, 0, 0]),
        ([100, 100, 130, -30, 100], [100, 100, 130, -30, 100]),
        ([100, 100, 100, -900, 100], [100, 100, 100, -900, 100]),
    ],
)
def test_a_credit_is_netted_only_against_an_excess_that_matches_it(sales, net):
    assert netted(np.array([sales], dtype=float), 12)[0].tolist() == net


def odd_series(random, periods):
    """Dead, stepped, spiked, relaunched, exploding or wildly seasonal, at any size."""
    time, turn = np.arange(periods), random.integers(5, periods - 1)
    shapes = [
        time < turn,
        np.where(time < turn, 1, 1000),
        np.where(time == turn, 1e4, 1),
        (time == 0) + 200 * (time > turn),
        1.5**time,
        np.where(time % 12 == turn % 12, 100, 0.01),
        random.lognormal(0, 3, periods),
        random.poisson(0.2, periods),
    ]
    return [shape * 10.0 ** random.integers(-2, 8) for shape in shapes]


@pytest.mark.parametrize("seed", range(4))
def test_no_one_series_moves_anothers_forecast_or_bounds_beyond_the_stated_factor(seed):
    random = np.random.default_rng(seed)
    sales = ordinary(random, 12, years=random.integers(3, 6))
    sales[:3] = random.poisson(0.5, sales[:3].shape) * 4
    sales[3:6, :-8] = 0
    alone = forecast(sales)
    for odd in odd_series(random, sales.shape[1]):
        beside = forecast([*sales, odd])
        assert np.abs(np.log(beside.point[:-1] / alone.point)).max() < np.log(1.25)
        assert np.abs(np.log(beside.upper[:-1] / alone.upper)).max() < np.log(1.5)
        assert (np.abs(beside.lower[:-1] - alone.lower) < alone.point / 3).all()


def test_several_series_that_stepped_leave_the_intervals_of_steady_ones_much_as_they_were():
    random = np.random.default_rng(0)
    steady = random.normal(200, 20, (40, 48))
    stepped = random.normal(100, 10, (8, 48)) * np.where(np.arange(48) < random.integers(34, 46, (8, 1)), 1, 3)
    alone, beside = (forecast(sales) for sales in (steady, [*steady, *stepped]))
    assert (beside.upper - beside.lower)[:40].mean() < 1.4 * (alone.upper - alone.lower).mean()


def test_the_interval_of_a_total_lies_between_independent_periods_and_periods_that_miss_alike():
    point = np.full((3, 4), 100.0)
    lower, upper = of_total(point - 10, point, point + 20, np.array([[0, 0], [1, 1], [0.5, 0.5]]))
    assert lower == approx([380, 360, 400 - 1000**0.5]) and upper == approx([440, 480, 400 + 4000**0.5])


def test_a_years_total_falls_inside_its_interval_nine_times_in_ten():
    random = np.random.default_rng(0)
    sales = 300 * np.exp(np.cumsum(random.normal(0, 0.03, (1000, 72)), axis=1) + random.normal(0, 0.15, (1000, 72)))
    made, total = forecast(sales[:, :60]), sales[:, 60:].sum(axis=1)
    lower, upper = of_total(made.lower, made.point, made.upper, made.together)
    assert 0.86 < ((lower <= total) & (total <= upper)).mean() < 0.94


@pytest.mark.parametrize(("left_a_year", "shares"), [(1.0, (0.9, 1.0)), (0.5, (0.8, 0.85))])
def test_slow_movers_are_lowered_as_far_as_the_plans_others_died_out(left_a_year, shares):
    sales = np.random.default_rng(0).poisson(0.8 * left_a_year ** (np.arange(48) / 12 - 2) / 2, (800, 48))
    lessons = learn(demand(*sales), 12, Assignment.of(Choice(), 800))
    assert shares[0] <= lessons["slow_share"][0] <= shares[1]
