"""Choosing by rolling-origin error. `fixed["lag"]` is the lag to be good at."""

from collections.abc import Callable, Mapping
from itertools import product

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical.backtesting import Trials, rolling_trials
from forecastapp.engine.statistical.kernels import ADDITIVE
from forecastapp.engine.statistical.methods.base import Parameters, candidates
from forecastapp.engine.statistical.methods.smoothing import Smoothing

DAMPED = Smoothing(ADDITIVE, damped=True)
KNOWN_GOOD = {"alpha": 0.2, "beta": 0.2, "phi": 0.8}
SEARCHED = {"alpha": (0.1, 0.2, 0.3, 0.5, 0.8), "beta": (0.05, 0.2), "phi": (0.8, 0.9, 0.98)}


def best_of(rivals: Mapping[str, Callable[[Demand, int], Floats]], demand: Demand, lag: int) -> Ints:
    """For each series, the place of the rival that erred least. One that cannot run on it never wins."""
    trials = rolling_trials(demand, lag)
    return np.argmin([np.nan_to_num(errors(rival, trials), nan=np.inf) for rival in rivals.values()], axis=0)


def errors(method: Callable[[Demand, int], Floats], trials: Trials) -> Floats:
    """Each series' mean absolute error at the trials' last lag; NaN if the method failed any trial."""
    actual = trials.future[:, -1]
    missed = np.abs(np.maximum(method(trials.known, trials.future.shape[1])[:, -1], 0) - actual)
    tried = trials.by_series(np.where(trials.usable, np.nan_to_num(missed, nan=np.inf), np.nan))
    result = mean(tried, axis=0)
    return np.where(np.isinf(result), np.nan, result)


def search_group(demand: Demand, fixed: Parameters) -> Parameters:
    """The one damped-trend parameter set that serves these series best, each counting alike."""
    trials, level = rolling_trials(demand, int(fixed.get("lag", 1))), mean(demand.values)
    choices = [candidates(fixed, name, usual) for name, usual in SEARCHED.items()]
    sets = [{name: fixed.get(name, value) for name, value in KNOWN_GOOD.items()}]
    sets += [dict(zip(SEARCHED, values, strict=True)) for values in product(*choices)]

    def loss(parameters: Parameters) -> float:
        missed = errors(lambda known, horizon: DAMPED(known, horizon, parameters), trials)
        return float(mean(ratio(missed, level), otherwise=0.0))

    return min(sets, key=loss)
