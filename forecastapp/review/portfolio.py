"""The portfolio: how many series each class holds, how much they sell, and how well they are forecast."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, ratio
from forecastapp.engine.history.portfolio import volumes
from forecastapp.review.evidence import Evidence


class Slice(NamedTuple):
    series: int
    volume: float  # in the last year
    share: float  # of the volume, in percent
    wape: float  # of the baseline at lag 1, lately


class Portfolio:
    def __init__(self, seen: Evidence, within: Bools) -> None:
        self.seen, self.within = seen, within
        self.volume = volumes(seen["last_year"], seen["price"])

    @cached_property
    def _errors(self) -> tuple[Floats, Floats]:
        errors, price = self.seen.errors, self.seen["price"]
        return volumes(np.nansum(np.abs(errors), axis=1), price), volumes(
            np.nansum(self.seen.recent + 0 * errors, axis=1), price
        )

    def where(self, **classes: int) -> Bools:
        return np.logical_and.reduce([self.within, *(self.seen[name] == value for name, value in classes.items())])

    def slice(self, rows: Bools | list[int]) -> Slice:
        volume, (error, sold) = self.volume[rows], self._errors
        share, wape = (
            100 * ratio(volume.sum(), self.volume[self.within].sum()),
            100 * ratio(error[rows].sum(), sold[rows].sum()),
        )
        return Slice(len(volume), float(volume.sum()), float(share), float(wape))

    def curve(self, points: int = 200) -> tuple[Floats, Floats]:
        """The share of the series, largest first, against their share of the volume. Both are in percent."""
        running = np.append(0.0, np.cumsum(np.sort(self.volume[self.within])[::-1]))
        places = np.unique(np.linspace(0, len(running) - 1, points).round().astype(int))
        return 100 * ratio(places, len(running) - 1), 100 * ratio(running[places], running[-1])
