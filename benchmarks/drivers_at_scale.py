"""What five drivers add to a run of 100,000 series. Each has a real effect, so that all five are fitted."""

import statistics
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import generated
from benchmarks.installation import HOME
from benchmarks.processes import timed

SERIES, MONTHS, AHEAD = 100_000, 60, 18


def write_files(folder: Path) -> None:
    random, shape = np.random.default_rng(1), (SERIES, MONTHS + AHEAD)
    drivers = {
        "price": np.where(random.random(shape) < 0.2, random.choice([7.0, 8.0, 9.0], shape), 10.0),
        "display": (random.random(shape) < 0.15).astype(np.int8),
        "leaflet": (random.random(shape) < 0.1).astype(np.int8),
        "advertising": random.integers(0, 100, shape) * (random.random(shape) < 0.3),
        "temperature": random.normal(15, 4, shape).round(1),
    }
    logs = -2 * np.log(drivers["price"] / 10) + 0.4 * drivers["display"] + 0.3 * drivers["leaflet"]
    logs += 0.005 * drivers["advertising"] + 0.03 * (drivers["temperature"] - 15)
    sales = generated.sales_frame(SERIES)
    sales["quantity"] = random.poisson(sales["quantity"] * np.exp(logs[:, :MONTHS]).ravel())
    sales.to_csv(folder / "sales.csv", index=False)
    keys = sales[["sku", "market"]][::MONTHS]
    periods = pd.period_range("2021-01", periods=shape[1], freq="M").astype(str)
    frame = keys.loc[keys.index.repeat(shape[1])].assign(period=np.tile(periods, SERIES))
    frame.assign(**{name: each.ravel() for name, each in drivers.items()}).to_csv(folder / "drivers.csv", index=False)


def runs() -> float:
    timings = [timed(["run", "generated"]) for _ in range(3)]
    print(*timings, sep="\n", flush=True)
    return statistics.median(each.seconds for each in timings)


def main() -> None:
    folder = Path(HOME)
    write_files(folder)
    timed(["createplan", "generated", "--grain", "month"])
    print(timed(["import", "generated", folder / "sales.csv"]))
    timed(["run", "generated"])  # so that every timed run has one before it to compare with
    without = runs()
    print(timed(["import", "generated", folder / "drivers.csv", "--kind", "drivers"]))
    print(f"Five drivers add {100 * (runs() / without - 1):.0f}% to a run")


if __name__ == "__main__":
    main()
