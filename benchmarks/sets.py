"""The data sets, each split into a history and the future to be forecast."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.timeline import Timeline

ROOT = Path(__file__).parent.parent
REAL_DATA = Path(os.environ.get("REAL_DATA", ROOT.parent / "shared" / "data"))
PEER_PYTHON = os.environ.get("PEER_PYTHON", str(ROOT / ".venv-peer" / "bin" / "python"))
SAMPLE = 1000
PORTUGUESE_MONTHS = ("JAN", "FEV", "MAR", "ABR", "MAI", "JUN", "JUL", "AGO", "SET", "OUT", "NOV", "DEZ")


@dataclass(frozen=True)
class Split:
    history: np.ndarray  # (series, periods), NaN before each series' first sale
    future: np.ndarray  # (series, horizon)
    season: int
    groups: np.ndarray  # (series,) each series' product group
    scored: np.ndarray  # the rows that every forecaster is scored on
    first_month: int | None = None  # as a period of the monthly calendar, where the dates are known

    @property
    def demand(self) -> Demand:
        timeline = Timeline(Calendar("month"), self.first_month) if self.first_month else None
        return Demand(self.history, self.season, timeline=timeline).in_groups(self.groups)


def ask_peer(*arguments: object) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "out.npz"
        subprocess.run([PEER_PYTHON, Path(__file__).with_name("peer.py"), *map(str, arguments), target], check=True)
        return dict(np.load(target))


def competition(name: str, grain: str, described: str = "") -> Split:
    data = ask_peer("competition", name, grain)
    kept = np.char.startswith(data["described"], described)
    rows = np.arange(kept.sum())
    return Split(data["history"][kept], data["future"][kept], 12 if grain == "monthly" else 4, 0 * rows, rows)


def from_sales(sales: pd.DataFrame, horizon: int, season: int) -> Split:
    """`sales` has group, series, period and quantity. The scored rows are a fixed sample."""
    table = sales.groupby(["group", "series", "period"])["quantity"].sum().unstack(fill_value=0).clip(lower=0)
    table = table[table.iloc[:, :-horizon].sum(axis=1) > 0]
    history, future = np.hsplit(table.to_numpy(float), [-horizon])
    history = np.where(np.maximum.accumulate(history > 0, axis=1), history, np.nan)
    split = Split(history, future, season, pd.factorize(table.index.get_level_values(0))[0], np.arange(len(table)))
    if season == 12:
        split = replace(split, first_month=Calendar("month").parse(table.columns[0]))
    scorable = np.flatnonzero(scales(split, 2) > 0)
    return replace(split, scored=np.sort(np.random.default_rng(0).permutation(scorable)[:SAMPLE]))


def scales(split: Split, power: int) -> np.ndarray:
    """The in-sample error of seasonal naive, or of naive for a series with no more than a year."""
    seasonal, naive = (
        np.ma.masked_invalid(np.abs(split.history[:, lag:] - split.history[:, :-lag]) ** power).mean(axis=1)
        for lag in (split.season, 1)
    )
    return np.where(np.ma.getmaskarray(seasonal), naive.filled(0), seasonal.filled(0))


def car_parts() -> Split:
    sales = pd.read_csv(REAL_DATA / "carparts_sales.csv.gz")
    return from_sales(sales.assign(group=0, series=sales["sku"]), 12, 12)


def iowa_sales() -> pd.DataFrame:
    """Until the pandemic."""
    sales = pd.read_csv(REAL_DATA / "iowa_sales.csv.gz").query("period <= '2020-02'")
    return sales.assign(group=sales["product_1"], series=sales["sku"] + "/" + sales["market"])


def fmcg() -> Split:
    sales = pd.read_csv(REAL_DATA / "fmcg_sales.csv")
    return from_sales(sales.assign(group=0, series=sales["sku"]), 13, 52)


def online_retail() -> Split:
    sales = pd.read_csv(REAL_DATA / "online_retail_weekly.csv.gz").rename(
        columns={"week": "period", "units": "quantity"}
    )
    sales = sales[sales["period"] < sales["period"].max()]  # the last week is unfinished
    return from_sales(sales.assign(group=0, series=sales["StockCode"].str.upper()), 8, 52)


def brazil_sales() -> pd.DataFrame:
    sales = pd.read_csv(REAL_DATA / "brazil_fuel_sales.csv.gz", sep=";", decimal=",")
    year, month, state, product, segment, quantity = (sales[column] for column in sales)
    period = year.astype(str) + month.map(lambda name: f"-{PORTUGUESE_MONTHS.index(name) + 1:02}")
    keys = {"group": product, "sku": product + segment, "market": state, "series": state + segment}
    return pd.DataFrame(keys | {"period": period, "quantity": quantity})


# The engine's design was chosen while looking at these.
MAIN: dict[str, Callable[[], Split]] = {
    "M3 monthly": partial(competition, "M3", "monthly"),
    "M3 shipments": partial(competition, "M3", "monthly", "SHIPMENTS"),
    "M3 quarterly": partial(competition, "M3", "quarterly"),
    "car parts": car_parts,
    "Iowa": lambda: from_sales(iowa_sales(), 6, 12),
    "fmcg": fmcg,
}
FURTHER: dict[str, Callable[[], Split]] = {
    "M1 monthly": partial(competition, "M1", "monthly"),
    "M1 quarterly": partial(competition, "M1", "quarterly"),
    "tourism monthly": partial(competition, "Tourism", "monthly"),
    "tourism quarterly": partial(competition, "Tourism", "quarterly"),
    "online retail": online_retail,
    "Brazil fuel": lambda: from_sales(brazil_sales(), 12, 12),
}
