"""Drivers on the orange juice data beside mlforecast with LightGBM, and how often a stated elasticity is right."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.sets import REAL_DATA, ask_peer
from forecastapp.engine.core.demand import to_demand
from forecastapp.engine.known_ahead.drivers.given import Driver
from forecastapp.engine.known_ahead.drivers.learning import learn_effects
from forecastapp.engine.known_ahead.drivers.terms import Panel
from forecastapp.engine.scoring.measures import wape
from forecastapp.workflows.standalone import forecast_demand, forecast_panel

WEEKS, AHEAD = 52, 13
NAMES = ("price", "coupon", "feature")
LOSSES = ("l2", "l1", "tweedie")
SHOPS = 400


def juice(stretches_back: int) -> tuple[Panel, list[Driver], np.ndarray]:
    rows = pd.read_csv(REAL_DATA / "juice_drivers.csv.gz").merge(pd.read_csv(REAL_DATA / "juice_sales.csv.gz"), "left")
    table = rows.set_index(["sku", "market", "period"])[["quantity", *NAMES]].unstack()
    sales, series = table["quantity"].to_numpy(float), np.arange(len(table))
    past = sales.shape[1] - stretches_back * AHEAD
    skus, markets = (np.asarray(codes, dtype=int) for codes in table.index.codes)
    panel = Panel(
        to_demand(sales[:, :past], WEEKS), np.ones((len(table), past), bool), 0 * series, skus, markets, AHEAD
    )
    drivers = [Driver(name, table[name].to_numpy("f4")[:, : past + AHEAD], series, name == "price") for name in NAMES]
    return panel, drivers, np.nan_to_num(sales[:, past : past + AHEAD])


def boosted(
    panel: Panel, drivers: list[Driver], losses: tuple[str, ...], with_intervals: bool
) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        np.savez(
            source := Path(folder) / "in.npz",
            history=panel.demand.values,
            drivers=np.array([each.values for each in drivers]),
            season=panel.demand.season,
            skus=panel.skus,
            markets=panel.markets,
            losses=losses,
            with_intervals=with_intervals,
        )
        return ask_peer("boosted", source)


def against_the_peer() -> None:
    stretches = [juice(back) for back in (3, 2, 1)]
    forecast_panel(*stretches[0][:2], "auto")  # loads the compiled code, as the peer's imports are not timed either
    made: dict[str, list[np.ndarray]] = {}
    seconds: dict[str, float] = {}
    inside = []

    def keep(name: str, forecast: np.ndarray, took: float) -> None:
        made.setdefault(name, []).append(forecast)
        seconds[name] = seconds.get(name, 0) + took / len(stretches)

    for panel, drivers, sold in stretches:
        started = time.perf_counter()
        plain = forecast_demand(panel.demand.in_groups(panel.groups), AHEAD, "auto")
        keep("auto alone", plain.point, time.perf_counter() - started)
        started = time.perf_counter()
        ours = forecast_panel(replace(panel), drivers, "auto")
        keep("auto with drivers", ours.point, time.perf_counter() - started)
        inside.append((ours.lower <= sold) & (sold <= ours.upper))
        for with_intervals in (False, True):
            theirs = boosted(panel, drivers, LOSSES, with_intervals)
            for loss in LOSSES:
                keep(f"LightGBM, {loss}" + ", with intervals" * with_intervals, theirs[loss], theirs[f"{loss} seconds"])
    sold = np.array([each[2] for each in stretches])
    for name, forecasts in made.items():
        bias, times = 100 * (np.sum(forecasts) / sold.sum() - 1), seconds[name] / seconds["auto with drivers"]
        error = wape(np.ravel(forecasts), sold.ravel())
        print(f"{name:<34}WAPE {error:5.1f}, bias {bias:+5.1f}, {seconds[name]:5.2f} s ({times:.1f}×)")
    print(f"Our 90% intervals held {100 * np.mean(inside):.1f}% of the sales")


def elasticity_is_in_its_interval(seed: int) -> bool:
    """A generated shop of any size, with a season, a wandering level, and luck and cuts that its SKUs partly share."""
    random = np.random.default_rng(seed)
    season, past = ((52, 78), (52, 156), (12, 36), (12, 60))[seed % 4]
    series, periods, elasticity = random.choice([1, 5, 20, 60]), past + 1, random.uniform(-4, -1)
    is_cut = (random.random((series, periods)) < 0.12) | (random.random(periods) < 0.1)
    prices = 10 * (1 - is_cut * random.choice([0.1, 0.2, 0.3], (series, periods)))
    logs = random.normal(random.choice([1, 5]), 0.5, (series, 1)) + elasticity * np.log(prices / 10)
    logs += random.uniform(0, 0.4) * np.sin(2 * np.pi * np.arange(periods) / season) + random.normal(0, 0.08, periods)
    logs += random.normal(0, 0.02, logs.shape).cumsum(axis=1) + random.normal(0, random.uniform(0.05, 0.3), logs.shape)
    sales, rows = random.poisson(np.exp(logs))[:, :past].astype(float), np.arange(series)
    panel = Panel(to_demand(sales, season), np.ones(sales.shape, bool), 0 * rows, rows, 0 * rows, 1)
    found = learn_effects(panel, [Driver("price", prices.astype("f4"), rows, True)]).findings[0].own
    return found.low <= elasticity <= found.high


def main() -> None:
    held = [elasticity_is_in_its_interval(seed) for seed in range(SHOPS)]
    print(f"The true elasticity was within the stated 90% interval in {100 * np.mean(held):.1f}% of {SHOPS} shops")
    against_the_peer()


if __name__ == "__main__":
    main()
