"""The backtest that decides which drivers are used, and in which groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.known_ahead.drivers import stand_ins
from forecastapp.engine.known_ahead.drivers.fitting import Design, fitted
from forecastapp.engine.known_ahead.drivers.gains import Gain, Judge
from forecastapp.engine.known_ahead.drivers.pooling import Pool
from forecastapp.engine.known_ahead.drivers.regression import Regression, effect_of

MOST_SERIES_TO_TRY = 800
MOST_ORIGINS = 4
FEWEST_PERIODS = 6  # to fit on


def sample_of(varies: Sequence[Bools]) -> Ints:
    """Evenly among the series in which each driver varies, so that a driver of a few series is not missed."""
    anywhere = np.any(varies, axis=0)
    wanted = [(anywhere, MOST_SERIES_TO_TRY), *((each, MOST_SERIES_TO_TRY // 8) for each in varies)]
    chosen = np.zeros(len(anywhere), dtype=bool)
    for among, count in wanted:
        if (chosen & among).sum() < count / 2 and len(rows := np.flatnonzero(among)):
            chosen[rows[np.linspace(0, len(rows) - 1, min(count, len(rows))).astype(int)]] = True
    return np.flatnonzero(chosen)


def stretches(periods: int, season: int) -> list[range]:
    """The later half of the history, in up to four stretches of at least a quarter."""
    first = max(periods // 2, FEWEST_PERIODS)
    count = np.clip((periods - first) // max(season // 4, 2), periods > first, MOST_ORIGINS)
    edges = np.linspace(first, periods, count + 1).round().astype(int).tolist()
    return list(map(range, edges[:-1], edges[1:]))


@dataclass
class Trial:
    """Each stretch is forecast from the history before it, with its drivers taken as known."""

    design: Design
    rows: Ints
    scale: Floats | float = 1.0  # (rows, periods): a factor that is already out of the sales, and goes back for scoring

    def __post_init__(self) -> None:
        design = self.design
        self.season = design.terms.panel.demand.season
        self.sales, self.is_usable, self.terms = design.of(self.rows)
        self.stretches = stretches(self.sales.shape[1], self.season)
        self._pools = [self._fitted(each.start) for each in self.stretches]
        self.use(stand_ins.plain)

    def use(self, forecaster: stand_ins.Forecaster) -> None:
        self._forecaster, self._forecasts = forecaster, dict[frozenset[int], Floats]()

    def _fitted(self, periods: int) -> Pool:
        known = self.sales[:, :periods], self.is_usable[:, :periods], self.terms[:, :, :periods]
        regression, signs = Regression(*known, self.season, self.design.repeats), self.design.signs
        levels = self.design.levels(self.rows)
        return Pool(fitted(regression, levels, np.ones(len(signs), dtype=bool), signs, steps=1), levels)

    def forecast(self, drivers: frozenset[int]) -> Floats:
        """(rows, the periods of all the stretches), with those drivers."""
        if drivers not in self._forecasts:
            is_used, parts = self.design.widened(np.isin(self.design.terms.owners, list(drivers)), True), []
            for stretch, pool in zip(self.stretches, self._pools, strict=True):
                factor = np.exp(effect_of(pool.slopes(is_used, self.design.signs), self.terms[:, :, : stretch.stop]))
                parts.append(self._made(self.sales[:, : stretch.stop] / factor, stretch) * factor[:, stretch.start :])
            self._forecasts[drivers] = np.hstack(parts)
        return self._forecasts[drivers]

    def _made(self, cleaned: Floats, stretch: range) -> Floats:
        groups = self.design.terms.panel.groups[self.rows]
        return self._forecaster(cleaned[:, : stretch.stop], self.season, groups, stretch.start)

    def gain(self, added: frozenset[int], others: frozenset[int], varies: Bools) -> Gain:
        """`varies` marks the rows in which what is added does."""
        return self.compared(self.forecast(others), self.forecast(others | added), varies)

    def forecast_of(self, cleaned: Floats) -> Floats:
        """From another cleaning of the same rows."""
        return np.hstack([self._made(cleaned, each) for each in self.stretches])

    def compared(self, without: Floats, with_it: Floats, varies: Bools) -> Gain:
        scale = np.broadcast_to(self.scale, self.sales.shape)
        judge = Judge(self.sales * scale, self.is_usable, self.design.terms.panel.groups[self.rows], self.stretches)
        tested = scale[:, self.stretches[0].start :]
        return judge.gain(without * tested, with_it * tested, varies)

    def choose(self, varies: dict[int, Bools], always: frozenset[int] = frozenset()) -> dict[int, Gain]:
        """For each driver, what it adds to those that were still in when it was last tried.

        The weakest goes first, so that of two which say the same, one stays.
        """
        gains: dict[int, Gain] = {}
        kept = frozenset(varies if self.stretches else ())
        while kept:
            gains |= {
                number: self.gain(frozenset({number}), always | kept - {number}, varies[number]) for number in kept
            }
            failing = sorted((gains[n].strength, -n) for n in kept if not gains[n].is_of_use)
            if not failing:
                break
            kept -= {-number for _, number in failing[: max(len(failing) // 2, 1)]}
        return gains
