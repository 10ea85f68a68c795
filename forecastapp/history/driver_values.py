"""Reading a driver's values for some of the series: what is planned, and their mean over time."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, ratio, zero_filled
from forecastapp.engine.history.cleaning import batches
from forecastapp.engine.known_ahead.drivers.given import Gaps
from forecastapp.engine.known_ahead.drivers.offsets import Offsets


class Spread(NamedTuple):
    """For each period, over the series that the driver reaches. `low` and `high` are NaN where none has a value."""

    low: Floats
    high: Floats
    known: Ints  # how many have a value
    series: int

    @property
    def shared(self) -> Floats:
        """The value, where all have the same."""
        return np.where((self.low == self.high) & (self.known == self.series), self.low, np.nan)


def values_of(offsets: Offsets, rows: Ints, columns: slice) -> Floats:
    """(rows, columns): as given, or as a gap is read. NaN where the usual mix is assumed."""
    sources = offsets.driver.source[rows]
    given = offsets.driver.values[:, : offsets.values.shape[1]][sources, columns]
    values = np.where(np.isnan(given), offsets.as_given(rows, offsets.values[sources, columns]), given)
    return np.where(offsets.is_known[sources, columns], values, np.nan)


def spread_of(offsets: Offsets, rows: Ints, columns: slice) -> Spread:
    examples, counts = _distinct(offsets, rows)
    values = values_of(offsets, examples, columns)
    low, high = (each.reduce(values, axis=0, initial=np.nan) for each in (np.fmin, np.fmax))
    return Spread(low, high, counts @ ~np.isnan(values), int(counts.sum()))


def means_of(offsets: Offsets, rows: Ints) -> tuple[Floats, Floats]:
    """For each period of history and ahead: the mean of the values, and the mean with the usual mix in the gaps."""
    (examples, counts), sums = _distinct(offsets, rows), np.zeros((4, offsets.values.shape[1]))
    for part in batches(np.arange(len(examples))):
        own = examples[part]
        known = values_of(offsets, own, slice(None))
        filled = np.where(np.isnan(known), offsets.as_given(own, offsets.of_rows(own)), known)
        sums += [counts[part] @ each for cells in (known, filled) for each in (zero_filled(cells), ~np.isnan(cells))]
    return ratio(sums[0], sums[1]), ratio(sums[2], sums[3])


def _distinct(offsets: Offsets, rows: Ints) -> tuple[Ints, Ints]:
    """One series for each set of values among those that the driver reaches, and how many series share it."""
    rows = rows if offsets.driver.gaps == Gaps.NONE else rows[offsets.driver.reaches[rows]]
    _, first, counts = np.unique(offsets.driver.source[rows], return_index=True, return_counts=True)
    return rows[first], counts
