"""`auto` beside statsforecast and seasonal naive, on the same splits in the same run."""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import sets
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical.assignment import AUTO
from forecastapp.engine.statistical.methods.simple import last_year
from forecastapp.workflows.standalone import forecast_demand

PEERS = ("AutoETS", "DynamicOptimizedTheta", "AutoCES")


def run_peer(history: np.ndarray, horizon: int, season: int, models: tuple[str, ...]) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        task = Path(folder) / "task.npz"
        np.savez(task, history=history, horizon=horizon, season=season, models=models, cores=os.cpu_count() or 1)
        return sets.ask_peer("forecast", task)


def score(split: sets.Split, made: np.ndarray, series_a_second: float) -> dict[str, float]:
    """`made` is (3, scored series, horizon): forecast, lower and upper. Nobody's forecast may be negative."""
    point, lower, upper = np.maximum(made, 0)
    future = split.future[split.scored]
    errors = point - future
    return {
        "MASE": (np.abs(errors).mean(axis=1) / sets.scales(split, 1)[split.scored]).mean(),
        "RMSSE": np.sqrt((errors**2).mean(axis=1) / sets.scales(split, 2)[split.scored]).mean(),
        "WAPE of the total": 100 * np.abs(errors.sum(axis=0)).sum() / future.sum(),
        "bias %": 100 * errors.sum() / future.sum(),
        "coverage %": np.nan if np.isnan(upper).all() else 100 * ((lower <= future) & (future <= upper)).mean(),
        "series/s": series_a_second,
    }


def measure(split: sets.Split, peers: tuple[str, ...]) -> pd.DataFrame:
    horizon, rows = split.future.shape[1], split.scored
    demand = split.demand
    started = time.perf_counter()
    ours = forecast_demand(demand, horizon, AUTO)
    speed = len(demand) / (time.perf_counter() - started)
    scores = {"auto": score(split, np.array([ours.point, ours.lower, ours.upper])[:, rows], speed)}

    theirs = run_peer(split.history[rows], horizon, split.season, peers)
    scores |= {name: score(split, theirs[name], len(rows) / theirs[f"{name} seconds"]) for name in peers}
    if len(peers) > 1:
        seconds = sum(theirs[f"{name} seconds"] for name in peers)
        scores["their median"] = score(
            split, np.nanmedian([theirs[name] for name in peers], axis=0), len(rows) / seconds
        )
    naive = last_year(demand.take(rows), horizon, {})
    scores["seasonal naive"] = score(split, np.array([naive, naive * np.nan, naive * np.nan]), np.nan)
    table = pd.DataFrame(scores).T
    return table.assign(**{"RMSSE / AutoETS": table["RMSSE"] / table["RMSSE"]["AutoETS"]})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--further", action="store_true", help="the sets that played no part in the design")
    parser.add_argument("--ets-only", action="store_true", help="leave out the other peers, which is much quicker")
    options = parser.parse_args()
    forecast_demand(Demand(np.ones((1, 30)), 12), 1, AUTO)  # compile or load the kernels before timing
    ratios = []
    for name, load in (sets.FURTHER if options.further else sets.MAIN).items():
        try:
            split = load()
        except FileNotFoundError as error:
            print(f"\n{name}: left out, as {error.filename} is not there. See REAL_DATA in docs/benchmarks.md.")
            continue
        print(f"\n{name}: {len(split.scored):,} of {len(split.history):,} series scored, {split.future.shape[1]} ahead")
        table = measure(split, PEERS[:1] if options.ets_only else PEERS)
        print(table.to_string(float_format="{:.3f}".format, na_rep=""), flush=True)
        ratios.append(table["RMSSE / AutoETS"])
    print(f"\nRMSSE / AutoETS, geometric mean of {len(ratios)} sets")
    print(np.exp(np.log(pd.DataFrame(ratios)).mean()).to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
