"""Trials: the same series as they were known at earlier origins, stacked so that one call forecasts them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, window
from forecastapp.engine.core.demand import Demand

MOST_SERIES_TO_LEARN_FROM = 800
MOST_ORIGINS = 16
TRIALS_WANTED = 2400


@dataclass(frozen=True)
class Trials:
    """Rows are (origins × series). `future` is what then happened, NaN where that is still to come."""

    known: Demand
    future: Floats
    origins: int
    series: Ints  # which series each row is a trial of

    @property
    def usable(self) -> Bools:
        return self.known.length >= 2

    def by_series(self, values: Floats) -> Floats:
        """(origins, series, …)."""
        return values.reshape(self.origins, -1, *values.shape[1:])


def trials_at(demand: Demand, periods_back: Sequence[int], horizon: int) -> Trials:
    """`demand` is evened, as each origin's columns lie elsewhere in the calendar."""
    periods = demand.periods
    known = demand.mapped(lambda cells: np.concatenate([window(cells, -back, periods) for back in periods_back]))
    future = np.concatenate([window(demand.values, periods - back, horizon) for back in periods_back])
    return Trials(known, future, len(periods_back), np.tile(np.arange(len(demand)), len(periods_back)))


def rolling_trials(demand: Demand, lag: int, most: int = 6) -> Trials:
    """Origins spread over the last year for which that lag has closed."""
    return trials_at(demand, _spread(lag, lag + max(demand.season, most) - 1, most), lag)


def learning_sample(demand: Demand) -> Demand:
    """An even sample of a large plan, or all of a small one."""
    selling = np.flatnonzero(demand.length >= 3)
    return demand.take(selling[_spread(0, len(selling) - 1, min(len(selling), MOST_SERIES_TO_LEARN_FROM))])


def learning_trials(sample: Demand, horizon: int) -> Trials:
    """A large sample at a few origins, or a small one at many."""
    origins = int(np.clip(TRIALS_WANTED // max(len(sample), 1), 4, MOST_ORIGINS))
    trials = trials_at(sample, origins_back(sample, horizon, origins), horizon)
    return Trials(trials.known.take(trials.usable), trials.future[trials.usable], 1, trials.series[trials.usable])


def origins_back(demand: Demand, horizon: int, origins: int) -> list[int]:
    """Far enough back to see the whole horizon, but leaving most of the history to forecast from."""
    reach = min(horizon, 2 * demand.season)
    furthest = max(min(reach + demand.season * origins // 8, demand.periods * 2 // 5), 1)
    return _spread(max(furthest // origins, 1), furthest, origins)


def typical_error(demand: Demand) -> Floats:
    """What errors are scaled by: the root mean square of the change on last year, else on the last period."""
    seasonal, plain = (
        np.sqrt(mean((demand.values[:, lag:] - demand.values[:, :-lag]) ** 2)) for lag in (demand.season, 1)
    )
    return np.fmax(np.where(demand.length >= 1.5 * demand.season, seasonal, plain), 0.01 * mean(demand.values))


def _spread(first: int, last: int, count: int) -> list[int]:
    return np.unique(np.linspace(first, last, count).round().astype(int)).tolist()
