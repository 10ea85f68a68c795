"""The prices of a product's rivals: the others of its group in its market, which share its shelf."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Floats, Ints, group_totals
from forecastapp.engine.known_ahead.drivers.given import Driver

NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Rivals:
    shelves: Ints  # (series,)
    starts: Ints  # (series,) the column from which each is a rival to the others
    prices: Floats  # (shelves, periods): the sum of the offsets
    counts: Floats

    @classmethod
    def of(cls, driver: Driver, offsets: Floats, shelves: Ints, starts: Ints) -> "Rivals | None":
        """None if all on each shelf were given their price together, as then theirs cannot be told from its own."""
        pairs, priced = (shelves.astype(np.int64) << 32) + driver.source, driver.reaches & (starts < NEVER)
        if len(pd.unique(pairs[priced])) == len(pd.unique(shelves[priced])):
            return None
        starts = np.where(priced, starts, NEVER)
        is_on_sale = np.arange(offsets.shape[1]) >= starts[:, None]
        totals = (is_on_sale * each for each in (offsets[driver.source], np.float32(1)))
        return cls(shelves, starts, *(group_totals(each, shelves, shelves.max() + 1).astype("f4") for each in totals))

    def mean(self, rows: Ints | slice, own: Floats) -> Floats:
        """(rows, periods): the mean offset of the others. `own` is that of the rows."""
        is_on_sale = np.arange(own.shape[1]) >= self.starts[rows, None]
        others = self.counts[self.shelves[rows]] - is_on_sale
        return (self.prices[self.shelves[rows]] - is_on_sale * own) * (others > 0) / np.maximum(others, 1)
