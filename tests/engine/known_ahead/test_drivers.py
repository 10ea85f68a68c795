"""Generated sales with known effects. Every expected value is the one that the sales were made with."""

from dataclasses import replace

import numpy as np
import pytest

from forecastapp.engine.core.demand import to_demand
from forecastapp.engine.known_ahead.drivers import wording
from forecastapp.engine.known_ahead.drivers.findings import Verdict
from forecastapp.engine.known_ahead.drivers.given import Driver
from forecastapp.engine.known_ahead.drivers.learning import learn_effects
from forecastapp.engine.known_ahead.drivers.terms import Panel
from forecastapp.workflows.standalone import forecast_demand, forecast_panel

PAST, AHEAD = 104, 13


def panel_of(expected, random, noise=0.1, groups=None, season=52, past=PAST):
    """`expected` is (series, periods of history and ahead). Each series is a SKU."""
    rows = np.arange(len(expected))
    sales = random.poisson(expected * random.lognormal(-(noise**2) / 2, noise, expected.shape))[:, :past].astype(float)
    groups = 0 * rows if groups is None else groups
    usable = np.ones(sales.shape, dtype=bool)
    return Panel(to_demand(sales, season), usable, groups, rows, 0 * rows, expected.shape[1] - past)


def driver(name, values, series=None, **more):
    source = np.arange(len(values)) if series is None else np.zeros(series, dtype=int)
    return Driver(name, np.array(values, dtype=np.float32), source, name == "price", **more)


def cuts(random, series=12):
    """A regular price of 10, cut to 8 in one week of five. Of the weeks ahead, the second is cut."""
    prices = np.where(random.random((series, PAST + AHEAD)) < 0.2, 8.0, 10.0)
    prices[:, PAST - 1 :] = 10
    prices[:, PAST + 1] = 8
    return prices


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.fixture
def shop(random):
    prices = cuts(random)
    return panel_of(200 * (prices / 10) ** -3, random), prices


def test_the_elasticity_is_not_pulled_toward_zero(shop):
    panel, prices = shop
    assert learn_effects(panel, [driver("price", prices)]).findings[0].own.value == pytest.approx(-3, abs=0.1)


def test_a_planned_cut_raises_its_week_alone(shop):
    panel, prices = shop
    made = forecast_panel(panel, [driver("price", prices)], "auto").point.mean(axis=0)
    assert made[:4] == pytest.approx([200, 200 / 0.8**3, 200, 200], rel=0.05)


def test_the_sentence_gives_the_effect_of_a_tenth_off(shop):
    panel, prices = shop
    finding = learn_effects(panel, [driver("price", prices)]).findings[0]
    assert wording.effect(replace(finding, own=finding.own._replace(value=-3)), "week").startswith(
        "10% off sells about 37% more"
    )


def test_where_the_plan_stops_the_usual_mix_is_assumed(shop):
    panel, prices = shop
    prices[:, PAST + 4 :] = np.nan
    made = forecast_panel(panel, [driver("price", prices)], "auto")
    assert made.point[:, 8].mean() == pytest.approx(0.8 * 200 + 0.2 * 391, rel=0.04)
    assert made.upper[:, 8].mean() > 380


def test_a_planned_price_rise_holds_beyond_the_plan(shop):
    panel, prices = shop
    prices[:, PAST + 2 :], prices[:, PAST + 6 :] = 11, np.nan
    made = forecast_panel(panel, [driver("price", prices)], "auto")
    assert made.point[:, 10].mean() == pytest.approx(238 / 1.1**3, rel=0.05)


def test_intervals_hold_in_promoted_weeks(random):
    prices = np.where(random.random((60, PAST + AHEAD)) < 0.3, 8.0, 10.0)
    expected = 200 * (prices / 10) ** -3
    made = forecast_panel(panel_of(expected, random, 0.2), [driver("price", prices)], "auto")
    sold = random.poisson(expected * random.lognormal(-0.02, 0.2, expected.shape))[:, PAST:]
    assert 0.86 < ((made.lower <= sold) & (sold <= made.upper))[prices[:, PAST:] == 8].mean() < 0.98


def test_rivals_and_the_week_after_lose_sales(random):
    logs = np.log(cuts(random, 4) / 10)
    rivals = (logs.sum(axis=0) - logs) / 3
    panel = panel_of(2000 * np.exp(-3 * logs + 1.5 * rivals + 0.6 * np.roll(logs, 1, axis=1)), random, 0.03)
    finding = learn_effects(panel, [driver("price", 10 * np.exp(logs))]).findings[0]
    assert [finding.own.value, finding.others.value, finding.after.value] == pytest.approx([-3, 0.5, 0.6], abs=0.08)


def test_a_price_for_the_whole_group_has_no_rivals(random):
    prices = cuts(random, 1)
    panel = panel_of(np.repeat(200 * (prices / 10) ** -2, 8, axis=0), random)
    finding = learn_effects(panel, [driver("price", prices, 8)]).findings[0]
    assert finding.own.value == pytest.approx(-2, abs=0.15)
    assert np.isnan(finding.others.value)


def test_a_sku_that_was_never_cut_takes_its_groups_effect(random):
    prices = cuts(random, 12)
    prices[[0, 6], :PAST] = 10
    groups = np.arange(12) // 6
    panel = panel_of(500 * (prices / 10) ** np.where(groups, -1, -4)[:, None], random, 0.05, groups)
    factors = learn_effects(panel, [driver("price", prices)]).factors[[0, 6], PAST + 1]
    assert factors == pytest.approx([0.8**-4, 0.8**-1], rel=0.1)


def test_a_slow_movers_uplift_is_found(random):
    shown = (random.random((150, PAST + AHEAD)) < 0.15) * 1.0
    finding = learn_effects(panel_of(0.4 * 2**shown, random), [driver("display", shown)]).findings[0]
    assert finding.is_used
    assert np.exp(finding.own.value) == pytest.approx(2, rel=0.1)


def test_a_rare_event_of_the_whole_plan_is_found(random):
    fair = np.isin(np.arange(PAST + AHEAD), (20, 41, 83, PAST + 3))[None] * 1.0
    effects = learn_effects(panel_of(np.full((10, 1), 100) * 3**fair, random), [driver("fair", fair, 10)])
    assert effects.factors[:, PAST + 3].mean() == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_list_of_the_promoted_weeks_alone_means_none_in_the_others(random, blank):
    off = np.where(random.random((12, PAST + AHEAD)) < 0.15, random.choice([10, 20, 30], (12, PAST + AHEAD)), 0)
    off[:, PAST:] = 0
    off[:, -1] = 20
    panel = panel_of(200 * np.exp(0.02 * off), random)
    factors = learn_effects(panel, [driver("discount", np.where(off > 0, off, blank))]).factors.mean(axis=0)
    assert factors[[PAST + 3, -1]] == pytest.approx([1, np.exp(0.4)], rel=0.04)


def test_a_mistyped_price_in_history_does_not_bend_the_effect(shop):
    panel, prices = shop
    prices[3, 40] = 0.1
    assert learn_effects(panel, [driver("price", prices)]).findings[0].own.value == pytest.approx(-3, abs=0.1)


def test_a_mistyped_planned_price_is_marked_and_held(shop):
    panel, prices = shop
    prices[3, PAST + 5] = 0.8
    effects = learn_effects(panel, [driver("price", prices)])
    assert np.argwhere(effects.far(0)).tolist() == [[3, 5]]
    assert effects.factors[3, PAST + 5] == pytest.approx(0.64**-3, rel=0.1)


def test_drivers_that_say_nothing_are_seldom_used_and_then_move_little():
    used = 0
    for seed in range(20):
        random = np.random.default_rng(seed)
        shocks = random.lognormal(0, 0.1, PAST + AHEAD)
        drift = random.normal(0, 1, (1, PAST + AHEAD)).cumsum(axis=1)
        drivers = [driver("price", cuts(random)), driver("index", drift, 12)]
        used += len(learn_effects(panel_of(np.full((12, 1), 200) * shocks, random, 0.3), drivers).names)
    assert used <= 2


def test_with_no_driver_in_use_the_forecast_is_autos(shop):
    panel, prices = shop
    made = forecast_panel(panel, [driver("price", prices, is_on=False)], "auto")
    plain = forecast_demand(panel.demand.in_groups(panel.groups), AHEAD, "auto")
    assert np.array_equal([made.point, made.lower, made.upper], [plain.point, plain.lower, plain.upper])


def test_a_price_that_rises_with_demand_is_not_used(random):
    prices = cuts(random)
    effects = learn_effects(panel_of(200 * (prices / 10) ** 2, random), [driver("price", prices)])
    assert effects.findings[0].verdict == Verdict.WRONG_SIGN
    assert (effects.factors == 1).all()


def test_a_constant_or_repeated_driver_is_named_as_such(shop):
    panel, prices = shop
    drivers = [driver("price", prices), driver("list", prices), driver("size", 0 * prices + 5)]
    verdicts = [each.verdict for each in learn_effects(panel, drivers).findings]
    assert verdicts == [Verdict.USED, Verdict.DUPLICATE, Verdict.CONSTANT]


def test_two_drivers_that_say_the_same_count_once(shop):
    panel, prices = shop
    effects = learn_effects(panel, [driver("price", prices), driver("promoted", prices < 10)])
    assert effects.factors[:, PAST + 1].mean() == pytest.approx(0.8**-3, rel=0.05)


def months(random, signal, series=10):
    return panel_of(np.full((series, 1), 1000) * signal, random, 0.03, season=12, past=60)


def test_a_plan_wide_drivers_lead_is_found(random):
    starts = random.normal(0, 1, 76).cumsum()
    panel = months(random, np.exp(0.05 * starts[:72]))
    effects = learn_effects(panel, [driver("housing starts", starts[None, 4:], 10)])
    assert (effects.findings[0].is_used, effects.findings[0].lead) == (True, 4)
    assert effects.findings[0].own.value == pytest.approx(0.05, rel=0.15)


def test_a_lead_is_seldom_found_by_chance():
    leads = []
    for seed in range(30):
        random = np.random.default_rng(seed)
        sales, index = (random.normal(0, 1, 72).cumsum() + 3 * np.sin(np.arange(72) * np.pi / 6 + n) for n in (0, 2))
        leads.append(
            learn_effects(months(random, np.exp(0.05 * sales)), [driver("i", index[None], 10)]).findings[0].lead
        )
    assert np.count_nonzero(leads) <= 1


def test_the_season_is_not_credited_to_a_driver_that_shares_it(random):
    year = np.sin(np.arange(72) * np.pi / 6)
    warmth = 15 + 10 * year + random.normal(0, 2, 72)
    effects = learn_effects(months(random, np.exp(0.4 * year)), [driver("temperature", warmth[None], 10)])
    assert not effects.names


def test_an_unplanned_temperature_keeps_its_season(random):
    year = np.sin(np.arange(72) * np.pi / 6)
    warmth = 15 + 10 * year + random.normal(0, 3, 72)
    panel = months(random, np.exp(0.04 * (warmth - 15)))
    drivers = [driver("temperature", np.where(np.arange(72) < 60, warmth, np.nan)[None], 10)]
    assert learn_effects(panel, drivers).names == ["temperature"]
    made = forecast_panel(panel, drivers, "auto").point.mean(axis=0)
    assert made == pytest.approx(1000 * np.exp(0.4 * year[60:]), rel=0.15)


@pytest.mark.parametrize("seed", range(25))
def test_any_drivers_give_a_sound_forecast(seed):
    random = np.random.default_rng(seed)
    series, past, season = random.integers(1, 6), random.choice([1, 2, 5, 7, 13, 30, 60]), random.choice([4, 12, 52])
    shape = series, past + random.integers(1, 8)
    values = [
        random.lognormal(0, random.choice([0.1, 3]), shape),
        random.random(shape) < 0.3,
        random.normal(0, 1e6, shape),
    ]
    expected = random.choice([0, 0.3, 100], (series, 1)) * np.clip(values[0], 0.5, 2) ** -2 * 2.0 ** values[1]
    gapped = [np.where(random.random(shape) < random.choice([0, 0.1, 0.7, 1]), np.nan, each) for each in values]
    drivers = [driver("price", gapped[0]), driver("flag", gapped[1]), driver("level", gapped[2][:1], series)]
    panel = panel_of(expected, random, season=season, past=past)
    made, effects = forecast_panel(panel, drivers, "auto"), learn_effects(panel, drivers)
    assert np.isfinite(made.upper).all()
    assert ((made.lower >= 0) & (made.lower <= made.point + 1e-9) & (made.point <= made.upper + 1e-9)).all()
    parts = effects.shared_out(np.arange(series), np.ones(made.point.shape))
    assert 1 + sum(parts.values(), 0 * made.point) == pytest.approx(effects.factors[:, past:], rel=1e-4)
    assert all("not defined" not in wording.summary(each, "week") for each in effects.findings)
