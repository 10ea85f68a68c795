"""Each series' sums for the regression, once its level and season are out of both sides."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, ratio

FEWEST_EACH_SIDE = 2
ADDED_TO_SALES = 0.1  # of the series' mean, so that a zero has a logarithm
LARGEST_MISS = 8.0  # times the level. A spike that no driver explains counts as no more than this.
LARGEST_EFFECT = 5.0  # in logarithms


class Sums(NamedTuple):
    """Of least squares. Adding those of several series fits them together."""

    squares: Floats  # (series, terms, terms)
    products: Floats  # (series, terms)
    periods: Floats  # (series,)
    noise: Floats  # (series,) the sum of squared misses

    @classmethod
    def joined(cls, parts: list["Sums"]) -> "Sums":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@cache
def _nearby(periods: int, season: int) -> Floats:
    """(periods, periods): 1 within a quarter of a year on either side."""
    columns = np.arange(periods)
    return (np.abs(columns - columns[:, None]) <= max(season // 4, FEWEST_EACH_SIDE)).astype(np.float32)


@cache
def _places(periods: int, season: int) -> Floats:
    """(periods, season): 1 at each period's place in the year."""
    return (np.arange(periods)[:, None] % season == np.arange(season)).astype(np.float32)


def _times(cells: Floats, matrix: Floats) -> Floats:
    """As one product, which is much faster than one for each series."""
    return (cells.reshape(-1, cells.shape[-1]) @ matrix).reshape(*cells.shape[:-1], -1)


def effect_of(slopes: Floats, terms: Floats) -> Floats:
    """(series, periods), in logarithms."""
    return np.clip((slopes.astype(np.float32)[:, None] @ terms)[:, 0], -LARGEST_EFFECT, LARGEST_EFFECT)


@dataclass
class Regression:
    """`sales` and `is_usable` are (series, periods), and `terms` is (series, terms, periods).

    `repeats` is how alike the misses are from year to year. As far as they are, each place in the year loses its mean,
    so that a driver cannot take the credit for the season.
    """

    sales: Floats
    is_usable: Bools
    terms: Floats
    season: int
    repeats: float = 0.0

    def __post_init__(self) -> None:
        periods = self.sales.shape[1]
        self._nearby, self._places = _nearby(periods, self.season), _places(periods, self.season)
        self.sales = np.where(self.is_usable, self.sales, 0).astype(np.float32)
        # A stretch without any sale says nothing of what moves sales.
        self.weights = (self.is_usable & (self.sales @ self._nearby > 0)).astype(np.float32)
        self._shares = self.weights / np.maximum(self.weights @ self._nearby, 1)
        years = self.weights @ self._places
        self._seasonal = (1 - np.sqrt((1 - self.repeats) / (1 - self.repeats + years * self.repeats))) / np.fmax(
            years, 1
        )
        self.centred = self.without_season(self.without_level(self.terms))
        self.squares = (self.centred @ self.centred.transpose(0, 2, 1)).astype(float)

    def without_level(self, cells: Floats) -> Floats:
        """`cells` is (series, any, periods). Each loses the mean of the half year around it."""
        weighted = cells * self.weights[:, None]
        return weighted - _times(weighted, self._nearby) * self._shares[:, None]

    def without_season(self, cells: Floats) -> Floats:
        if not self.repeats:
            return cells
        means = _times(cells, self._places) * self._seasonal[:, None]
        return cells - _times(means, self._places.T) * self.weights[:, None]

    def logarithms(self) -> Floats:
        added = ADDED_TO_SALES * ratio(self.sales.sum(axis=1), self.weights.sum(axis=1), 1.0).astype(np.float32)
        return self.without_level(np.log(self.sales + added[:, None] + 1e-30)[:, None])[:, 0]

    def first_sums(self) -> Sums:
        """Of the logarithm of sales. What is added to them pulls the slopes toward zero, so they are only a start."""
        return self._sums(self.without_season(self.logarithms()[:, None])[:, 0], 0.0)

    def misses(self, slopes: Floats) -> Floats:
        """As shares of the level, with the season left in."""
        cleaned = self.sales * np.exp(-effect_of(slopes, self.terms))
        level = (cleaned @ self._nearby) * self._shares
        return np.minimum(cleaned / np.maximum(level, 1e-30), LARGEST_MISS) * self.weights - self.weights

    def next_sums(self, slopes: Floats) -> Sums:
        """A step from these slopes toward those at which the misses average out, as in a gamma regression."""
        misses = self.without_season(self.misses(slopes)[:, None])[:, 0]
        return self._sums(misses, (self.squares @ slopes[..., None])[..., 0])

    def scores(self, slopes: Floats) -> Floats:
        """(series, terms, periods): what each cell pulls the slopes by."""
        return self.centred * self.without_season(self.misses(slopes)[:, None])

    def _sums(self, target: Floats, so_far: Floats | float) -> Sums:
        products = (self.centred @ target[..., None])[..., 0] + so_far
        return Sums(self.squares, products.astype(float), self.weights.sum(axis=1), (target**2).sum(axis=1))


def yearly_likeness(misses: Floats, season: int) -> float:
    """The correlation of misses with those a year before, each series counting the same."""
    now, before = misses[:, season:], misses[:, : max(misses.shape[1] - season, 0)]
    sizes = np.sqrt((now**2 * (before != 0)).sum(axis=1) * (before**2 * (now != 0)).sum(axis=1))
    each = ratio((now * before).sum(axis=1), sizes, 0.0)
    return float(np.clip(ratio(each @ (now * before != 0).sum(axis=1), (now * before != 0).sum() + 4, 0.0), 0, 0.95))
