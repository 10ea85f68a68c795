"""The prices of a product's rivals: the others of its group in its market, which share its shelf."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Floats, Ints, group_totals, pair_keys, ratio
from forecastapp.engine.known_ahead.drivers.given import Driver

NEVER = np.iinfo(np.int32).max
NOBODY = 1e-4  # of a shelf


@dataclass(frozen=True)
class Rivals:
    shelves: Ints  # (series,)
    starts: Ints  # (series,) the column from which each is a rival to the others
    sizes: Floats  # (series,) as a share of the shelf's. A small product's cut takes little from the others.
    prices: Floats  # (shelves, periods): the sum of the offsets, each times its size
    on_sale: Floats  # and of the sizes

    @classmethod
    def of(cls, driver: Driver, offsets: Floats, shelves: Ints, starts: Ints, sizes: Floats) -> "Rivals | None":
        """None if all on each shelf were given their price together, as then theirs cannot be told from its own."""
        pairs, priced = pair_keys(shelves, driver.source), driver.reaches & (starts < NEVER)
        if len(pd.unique(pairs[priced])) == len(pd.unique(shelves[priced])):
            return None
        starts = np.where(priced, starts, NEVER)
        sizes = ratio(sizes, np.bincount(shelves, sizes)[shelves], 0.0).astype("f4")
        voices = (np.arange(offsets.shape[1]) >= starts[:, None]) * sizes[:, None]
        totals = voices * offsets[driver.source], voices
        return cls(
            shelves, starts, sizes, *(group_totals(each, shelves, shelves.max() + 1).astype("f4") for each in totals)
        )

    def mean(self, rows: Ints | slice, own: Floats) -> Floats:
        """(rows, periods): the mean offset of the others. `own` is that of the rows."""
        voices = (np.arange(own.shape[1]) >= self.starts[rows, None]) * self.sizes[rows, None]
        others = self.on_sale[self.shelves[rows]] - voices
        return (self.prices[self.shelves[rows]] - voices * own) * (others > NOBODY) / np.maximum(others, NOBODY)
