"""Which method forecasts which series, and running one that was chosen by name."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical.methods import METHODS, selection
from forecastapp.engine.statistical.methods.base import Parameters
from forecastapp.engine.statistical.profile import Adjusted, Profile

AUTO, BEST = "auto", "best"
MADE_TO_ORDER = "made_to_order"  # stored in place of a method, as such a series is not forecast
METHOD_LABELS = {AUTO: "Automatic combination", BEST: "Best single method by backtest"} | {
    name: method.label for name, method in METHODS.items()
}
INDICES = {"none": "None", "own": "The series' own", "group": "Pooled from its group"}
# What `best` chooses from, and a series' page compares. The first is for series too short to try any.
RIVALS = (
    "year_average", "simple", "damped", "theta", "winters", "damped_additive",
    "seasonal_regression", "last_year", "naive", "sba", "tsb",
)  # fmt: skip
# A method that someone chose gets more room than a member of `auto` before it is called implausible.
TIMES_HIGHEST_SALE = 5.0


@dataclass(frozen=True)
class Choice:
    method: str = AUTO
    parameters: Parameters = field(default_factory=dict)
    indices: str = ""  # one of INDICES, or the method's default
    split: str = "forecast"  # how a total is shared out, where it is forecast from above

    @property
    def is_searched(self) -> bool:
        return self.method in METHODS and METHODS[self.method].search is not None


def parameters_of(method: str) -> tuple[str, ...]:
    return METHODS[method].parameters if method in METHODS else ()


@dataclass(frozen=True)
class Assignment:
    choices: tuple[Choice, ...]
    chosen: Ints  # (series,) places in `choices`
    pools: Ints  # (series,) series that are forecast as one total share a number; -1 for the rest

    @classmethod
    def of(cls, choice: Choice, series: int) -> "Assignment":
        return cls((choice,), np.zeros(series, dtype=int), np.full(series, -1))

    def take(self, rows: Ints | slice) -> "Assignment":
        return replace(self, chosen=self.chosen[rows], pools=self.pools[rows])


def run_named(choice: Choice, demand: Demand, horizon: int) -> tuple[Floats, np.ndarray]:
    """The forecast, NaN for a series that the method fails on, and each series' method."""
    if choice.method != BEST:
        return run_method(choice, demand, horizon), np.full(len(demand), choice.method, dtype=object)
    rivals = {name: partial(run_method, Choice(name)) for name in RIVALS}
    winners = np.array(RIVALS, dtype=object)[selection.best_of(rivals, demand, int(choice.parameters.get("lag", 1)))]
    forecast = np.empty((len(demand), horizon))
    for name in set(winners):
        forecast[winners == name] = rivals[name](demand.take(winners == name), horizon)
    return forecast, winners


def run_method(choice: Choice, demand: Demand, horizon: int) -> Floats:
    series = Profile(demand, horizon)
    adjusted = seasonally_adjusted(choice, series)
    forecast = adjusted.seasonal(METHODS[choice.method].forecast(adjusted.demand, horizon, choice.parameters))
    forecast[series.implausible(forecast, TIMES_HIGHEST_SALE)] = np.nan
    forecast[demand.length == 0] = 0.0
    return np.maximum(forecast, 0.0)


def seasonally_adjusted(choice: Choice, series: Profile) -> Adjusted:
    method, demand = METHODS[choice.method], series.given
    source = "none" if method.has_season else choice.indices or method.default_indices
    if source == "none":
        return Adjusted(demand, np.ones((len(demand), 1)))
    return Adjusted.of(demand, (series.own if source == "own" else series.pooled).indices)
