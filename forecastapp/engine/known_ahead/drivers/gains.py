"""Whether one backtested forecast is better than another by more than luck."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, group_totals, mean, ratio
from forecastapp.engine.known_ahead.drivers.findings import Backtest
from forecastapp.engine.statistical.profile import SPARSE_SHARE_OF_ZEROS

CLEAR_GAIN = 1.65  # standard errors
LARGE_GAIN = 0.1  # of the error
# Of what a driver moved the forecasts by, the share that it gained.
PARTLY_RIGHT, MOSTLY_RIGHT = 0.1, 0.5
BY_CHANCE = 0.01  # how often any group may be made an exception by luck


class Gain(NamedTuple):
    backtest: Backtest | None  # None if no forecast moved
    strength: float  # in standard errors
    helps: bool  # over the whole plan
    exceptions: Ints  # the groups where the opposite is clear

    @property
    def is_large(self) -> bool:
        return self.backtest is not None and self.backtest.with_it < (1 - LARGE_GAIN) * self.backtest.without

    @property
    def is_of_use(self) -> bool:
        return self.helps or bool(len(self.exceptions))


@dataclass(frozen=True)
class Judge:
    """`sales` and `is_usable` are (series, periods of history). Forecasts cover the stretches alone."""

    sales: Floats
    is_usable: Bools
    groups: Ints
    stretches: Sequence[range]

    def gain(self, without: Floats, with_it: Floats, rows: Bools) -> Gain:
        first = self.stretches[0].start
        scored = self.is_usable[:, first:] & ~np.isnan(without + with_it) & rows[:, None]
        sold, without, with_it = (np.where(scored, each, 0.0) for each in (self.sales[:, first:], without, with_it))
        if np.abs(with_it - without).sum() <= 1e-6 * sold.sum() or not sold.any():
            return Gain(None, -np.inf, False, self.groups[:0])
        wapes = [float(100 * np.abs(each - sold).sum() / sold.sum()) for each in (without, with_it)]
        backtest = Backtest(wapes[0], wapes[1], sold.shape[1], int(scored.any(axis=1).sum()))

        groups, places = np.unique(self.groups, return_inverse=True)
        gains = group_totals(self._loss(without, sold) - self._loss(with_it, sold), places, len(groups))
        # A driver that only drifts can be right about the level by luck, so it must also get the ups and downs right.
        without, with_it = self._at_level(without, sold), self._at_level(with_it, sold)
        shape, moved = (
            np.bincount(places, each.sum(axis=1))
            for each in (self._loss(without, sold) - self._loss(with_it, sold), self._weighed(with_it - without))
        )
        strength = float(_strength(gains.sum(axis=0)))
        # A rare driver acts in too few periods to be strong, however right it is.
        is_clear = strength > CLEAR_GAIN or min(gains.sum(), shape.sum()) > MOSTLY_RIGHT * moved.sum()
        helps = bool(is_clear and shape.sum() > PARTLY_RIGHT * moved.sum())
        beyond_luck = NormalDist().inv_cdf(1 - BY_CHANCE / len(groups))
        if helps:
            return Gain(backtest, strength, True, groups[_strength(gains) < -beyond_luck])
        return Gain(
            backtest, strength, False, groups[(_strength(gains) > beyond_luck) & (shape > PARTLY_RIGHT * moved)]
        )

    def _weighed(self, misses: Floats) -> Floats:
        """Large series count for more, but not so much that one decides for all."""
        return np.abs(misses) * ratio(1, np.sqrt(mean(self.sales, otherwise=0.0)), 0.0)[:, None]

    def _loss(self, forecast: Floats, sold: Floats) -> Floats:
        """A slow mover's misses are squared, as otherwise forecasting nothing would win."""
        is_slow = (self.sales == 0).sum(axis=1) > SPARSE_SHARE_OF_ZEROS * (self.sales >= 0).sum(axis=1)
        squared = ratio((forecast - sold) ** 2, np.sqrt(mean(self.sales**2))[:, None], 0.0)
        return self._weighed(np.where(is_slow[:, None], squared, forecast - sold))

    def _at_level(self, forecast: Floats, sold: Floats) -> Floats:
        """Scaled so that each series' total over each stretch is right."""
        starts = [each.start - self.stretches[0].start for each in self.stretches]
        factors = ratio(np.add.reduceat(sold, starts, axis=1), np.add.reduceat(forecast, starts, axis=1), 0.0)
        return forecast * np.repeat(factors, list(map(len, self.stretches)), axis=1)


def _strength(gains: Floats) -> Floats:
    """Along the periods, which are the last axis. All series have their luck in common within a period."""
    return ratio(gains.sum(axis=-1), np.linalg.norm(gains, axis=-1), 0.0)
