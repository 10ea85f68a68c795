"""The backtest that decides which drivers are used, and in which groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, group_totals, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.history.seasonality import LEAST_YEARS, measure_indices, repeated
from forecastapp.engine.known_ahead.drivers.findings import Backtest
from forecastapp.engine.known_ahead.drivers.fitting import Design, fitted
from forecastapp.engine.known_ahead.drivers.pooling import Pool
from forecastapp.engine.known_ahead.drivers.regression import Regression, effect_of

MOST_SERIES_TO_TRY = 800
MOST_ORIGINS = 4
FEWEST_PERIODS = 6  # to fit on
CLEAR_GAIN = 1.65  # standard errors
MOSTLY_RIGHT = 0.5  # of what a driver moved the forecast by, the share that it gained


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


def plain_forecasts(values: Floats, season: int, first: int) -> Floats:
    """Of the columns from `first`, a quarter at a time: the level before that quarter, times the season.

    It is far quicker than `auto`, and a driver has to beat much the same things.
    """
    columns, indices = np.arange(values.shape[1]), np.ones((len(values), 1))
    if first >= LEAST_YEARS * season:
        indices = measure_indices(Demand(values[:, :first], season)).shrunk()
    indices, quarter = repeated(indices, 0, len(columns)), max(season // 4, 2)
    ages = (columns[first:] - (columns[first:] - first) % quarter) - columns[:, None]
    weights = np.where(ages > 0, 0.5 ** (np.abs(ages) / max(season / 8, 2.5)), 0.0)
    return ratio(zero_filled(values) @ weights, (indices * ~np.isnan(values)) @ weights) * indices[:, first:]


class Gain(NamedTuple):
    """What one driver adds to the others."""

    backtest: Backtest | None  # None if it moved no forecast
    strength: float  # in standard errors
    helps: bool  # over the whole plan
    exceptions: Ints  # the groups where the opposite is clear

    @property
    def is_of_use(self) -> bool:
        return self.helps or bool(len(self.exceptions))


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
        self._forecasts: dict[frozenset[int], Floats] = {}

    def _fitted(self, periods: int) -> Pool:
        known = self.sales[:, :periods], self.is_usable[:, :periods], self.terms[:, :, :periods]
        regression, signs = Regression(*known, self.season, self.design.repeats), self.design.signs
        return fitted(lambda: [regression], self.design.levels(self.rows), np.ones(len(signs), dtype=bool), signs)

    def forecast(self, drivers: frozenset[int]) -> Floats:
        """(rows, the periods of all the stretches), with those drivers."""
        if drivers not in self._forecasts:
            is_used, parts = self.design.widened(np.isin(self.design.terms.owners, list(drivers)), True), []
            for stretch, pool in zip(self.stretches, self._pools, strict=True):
                factor = np.exp(effect_of(pool.slopes(is_used, self.design.signs), self.terms[:, :, : stretch.stop]))
                cleaned = self.sales[:, : stretch.stop] / factor
                parts.append(plain_forecasts(cleaned, self.season, stretch.start) * factor[:, stretch.start :])
            self._forecasts[drivers] = np.hstack(parts)
        return self._forecasts[drivers]

    def gain(self, added: frozenset[int], others: frozenset[int], varies: Bools) -> Gain:
        """`varies` marks the rows in which what is added does."""
        return self.compared(self.forecast(others), self.forecast(others | added), varies)

    def plain(self, cleaned: Floats) -> Floats:
        """The forecast of another cleaning of the same rows."""
        return np.hstack([plain_forecasts(cleaned[:, : each.stop], self.season, each.start) for each in self.stretches])

    def compared(self, without: Floats, with_it: Floats, varies: Bools) -> Gain:
        first = self.stretches[0].start
        scored = self.is_usable[:, first:] & ~np.isnan(without + with_it) & varies[:, None]
        scale = np.broadcast_to(self.scale, self.sales.shape)[:, first:]
        sold, without, with_it = (
            np.where(scored, scale * each, 0) for each in (self.sales[:, first:], without, with_it)
        )
        before, after, moved = np.abs(without - sold), np.abs(with_it - sold), np.abs(with_it - without)
        if moved.sum() <= 1e-6 * sold.sum() or not sold.any():
            return Gain(None, -np.inf, False, self.rows[:0])
        wapes = [float(100 * each.sum() / sold.sum()) for each in (before, after)]
        backtest = Backtest(wapes[0], wapes[1], sold.shape[1], int(scored.any(axis=1).sum()))
        # Large series count for more, but not so much that one decides for all.
        weights = ratio(1, np.sqrt(mean(self.sales, otherwise=0.0)), 0.0)[:, None]
        gains, moved = (before - after) * weights, moved * weights
        strength = float(_strength(gains.sum(axis=0)))
        helps = bool(after.sum() < before.sum() and (strength > CLEAR_GAIN or gains.sum() > MOSTLY_RIGHT * moved.sum()))
        groups, places = np.unique(self.design.terms.panel.groups[self.rows], return_inverse=True)
        contrary = _strength(group_totals(gains, places, len(groups))) * (-1 if helps else 1)
        return Gain(backtest, strength, helps, groups[contrary > NormalDist().inv_cdf(1 - 0.01 / len(groups))])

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


def _strength(gains: Floats) -> Floats:
    """Along the periods, which are the last axis. All series have their luck in common within a period."""
    return ratio(gains.sum(axis=-1), np.linalg.norm(gains, axis=-1), 0.0)
