"""How far a figure from a few observations can be trusted. Intervals are at 95%."""

from math import comb
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forecastapp.engine.core.arrays import Floats, Ints

FEWEST_CLUSTERS = 3


class Estimate(NamedTuple):
    value: float
    low: float = np.nan
    high: float = np.nan

    @property
    def sign(self) -> int:
        """0 unless the whole interval lies on one side of zero."""
        return int(self.low > 0) - int(self.high < 0)


def student(probability: float, freedom: ArrayLike) -> Floats:
    """A quantile of Student's t, by the Cornish-Fisher expansion."""
    z, n = NormalDist().inv_cdf(probability), np.asarray(freedom, dtype=float)
    third = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * n**3)
    return z + (z**3 + z) / (4 * n) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * n**2) + third


def share(hits: int, count: int) -> Estimate:
    """With Wilson's interval."""
    if not count:
        return Estimate(np.nan)
    z = NormalDist().inv_cdf(0.975)
    centre = (hits + z**2 / 2) / (count + z**2)
    half = z * np.sqrt(hits * (count - hits) / count + z**2 / 4) / (count + z**2)
    return Estimate(hits / count, float(centre - half), float(centre + half))


def is_one_sided(same_way: int, count: int) -> bool:
    """The sign test: whether a fair coin would fall so unevenly less than once in twenty. It takes 6 of 6."""
    return 40 * sum(comb(count, hits) for hits in range(same_way, count + 1)) < 2**count


def ratio_of_sums(top: Floats, bottom: Floats, cluster: Ints) -> Estimate:
    """Σ top / Σ bottom. Observations in one cluster share their luck, so only the clusters count as independent."""
    if not bottom.sum() > 0:
        return Estimate(np.nan)
    value = float(top.sum() / bottom.sum())
    misses = np.bincount(np.unique(cluster, return_inverse=True)[1], top - value * bottom)
    if len(misses) < FEWEST_CLUSTERS:
        return Estimate(value)
    error = np.sqrt((misses**2).sum() * len(misses) / (len(misses) - 1)) / bottom.sum()
    half = float(student(0.975, len(misses) - 1) * error)
    return Estimate(value, value - half, value + half)
