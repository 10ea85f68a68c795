"""Slopes for the plan, then each group, SKU and series: each a ridge regression toward the one before."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio
from forecastapp.engine.known_ahead.drivers.regression import Sums

# How many periods of one series the level above is worth. Above the plan there is no effect.
PLAN_PRIOR, GROUP_PRIOR, SKU_PRIOR, SERIES_PRIOR = 10, 100, 50, 100
CAUTION = 4.0  # times the measured noise, as real misses are neither independent nor alike


class Level(NamedTuple):
    members: Ints  # for each series, the number of its group, SKU or self
    prior: float

    @classmethod
    def of(cls, keys: Ints, prior: float) -> "Level":
        return cls(np.unique(keys, return_inverse=True)[1], prior)


def levels_of(groups: Ints, skus: Ints, plan_prior: float) -> list[Level]:
    """A level that divides the series no further than the one before would count the same sales twice."""
    levels = [Level.of(0 * groups, plan_prior)]
    for keys, prior in ((groups, GROUP_PRIOR), (skus, SKU_PRIOR), (np.arange(len(skus)), SERIES_PRIOR)):
        if (level := Level.of(keys, prior)).members.max() > levels[-1].members.max():
            levels.append(level)
    return levels


@dataclass
class Pool:
    """A noisy series counts for less than a calm one."""

    sums: Sums
    levels: Sequence[Level]

    def __post_init__(self) -> None:
        sums = self.sums
        noise = ratio(sums.noise, sums.periods, 0.0)
        typical = float(np.median(noise[noise > 0])) if (noise > 0).any() else 1.0
        self.weights = 2 * typical / (noise + typical)
        self.squares, self.products = sums.squares * self.weights[:, None, None], sums.products * self.weights[:, None]
        own = np.einsum("sii->si", self.squares)
        # What one period of a series says about each slope, among the series in which the term varies.
        self.a_period = ratio(own.sum(axis=0), sums.periods @ (own > 1e-6 * own.max(axis=0)), 1.0) + 1e-12
        # Each level is summed from the one below it.
        self._totals: list[tuple[Floats, Floats, Ints]] = [(self.squares, self.products, np.arange(len(noise)))]
        for level in reversed(self.levels):
            self._totals.insert(0, _summed(*self._totals[0], level.members))
        self._totals.pop()

    def slopes(self, is_used: Bools, signs: Ints) -> Floats:
        """(series, terms). `is_used` is (terms,) or (series, terms), and the same within a group.

        `signs` is -1 or 1 for a term whose slope can only have that sign. One that comes out wrong is left out.
        """
        is_used = np.broadcast_to(is_used, self.products.shape)
        slopes: Floats = np.zeros(self.products.shape)
        for level, (squares, products, examples) in zip(self.levels, self._totals, strict=True):
            used = is_used[examples] if len(examples) > 1 else np.array([is_used.any(axis=0)])
            penalty = level.prior * self.a_period
            if len(examples) > 1:
                penalty = np.minimum(penalty, self._measured_penalty(squares, products, slopes[examples]))
            squares, products = squares + np.diag(penalty), products + penalty * slopes[examples]
            found = _solved(squares, products, used)
            if len(wrong := np.flatnonzero((found * signs < 0).any(axis=1))):
                again = _solved(squares[wrong], products[wrong], (used & (found * signs >= 0))[wrong])
                found[wrong] = np.where(again * signs < 0, 0.0, again)
            slopes = found[level.members]
        return slopes * is_used

    def _measured_penalty(self, squares: Floats, products: Floats, above: Floats) -> Floats:
        """For each term: where the members plainly differ from the level above, they are held to it less."""
        pulls, own = products - (squares @ above[..., None])[..., 0], np.einsum("sii->si", squares)
        noise = float(ratio(self.weights @ self.sums.noise, self.sums.periods.sum(), 0.0))
        spread = (pulls**2 - CAUTION * noise * own).sum(axis=0)
        return np.maximum(ratio(CAUTION * noise * (own**2).sum(axis=0), spread, np.inf), self.a_period)


def _summed(squares: Floats, products: Floats, examples: Ints, members: Ints) -> tuple[Floats, Floats, Ints]:
    """`examples` holds one series for each row of the sums."""
    owners = members[examples]
    if np.array_equal(owners, np.arange(len(owners))):
        return squares, products, examples
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(owners.max() + 1))
    return np.add.reduceat(squares[order], starts), np.add.reduceat(products[order], starts), examples[order[starts]]


def _solved(squares: Floats, products: Floats, is_used: Bools) -> Floats:
    if not is_used.all():
        squares = np.where(is_used[:, :, None] & is_used[:, None], squares, np.eye(squares.shape[1]))
    return np.linalg.solve(squares, (products * is_used)[..., None])[..., 0]
