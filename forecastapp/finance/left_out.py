"""Saying which series a total leaves out, because they lack the price, cost or size that its unit needs."""

from typing import NamedTuple

import numpy as np

from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio
from forecastapp.engine.core.units import Unit
from forecastapp.figures import counted, percent

MOST_NAMED = 3
MINOR_SHARE = 0.1  # percent
TELLING_SHARE = 1.0  # percent of the units. With more left out on one side only, two totals cannot be compared.
SMALLEST_QUANTITY = 1e-6  # a forecast that has faded to nothing is not missed


class Footnote(str):
    """A sentence that must be said, about too little to raise an alarm."""

    is_minor = True


class LeftOut(NamedTuple):
    unit: Unit
    rows: Ints  # the largest first
    share: float  # of the units, in percent

    @classmethod
    def among(cls, unit: Unit, rows: Ints, quantities: Floats, is_left_out: Bools) -> "LeftOut | None":
        """The arrays are (rows, periods)."""
        sizes = np.abs(np.nan_to_num(quantities))
        lost = (sizes * is_left_out).sum(axis=1)
        if not len(found := np.flatnonzero(lost > SMALLEST_QUANTITY)):
            return None
        return cls(
            unit, rows[found[np.argsort(-lost[found], kind="stable")]], float(100 * ratio(lost.sum(), sizes.sum()))
        )

    def sentence(self, catalog: Catalog, when: str = "") -> str:
        names = "; ".join(catalog.series_label(row) for row in self.rows[:MOST_NAMED].tolist())
        names = f"such as {names}" if len(self.rows) > MOST_NAMED else names
        share = "under 0.1%" if self.share < MINOR_SHARE else percent(self.share)
        return (Footnote if self.share < MINOR_SHARE else str)(
            f"Left out{when and ' '}{when} for want of {self.unit.needs}: "
            f"{counted(len(self.rows), 'series', 'series')} ({names}), with {share} of the units."
        )


class Cells(NamedTuple):
    """Each is (rows, periods)."""

    quantities: Floats
    is_left_out: Bools


class Unevenness(NamedTuple):
    """For each series: the units that one of two years leaves out while the other does not, and all its units."""

    one_sided: Floats
    units: Floats

    @classmethod
    def between(cls, *years: Cells) -> "Unevenness":
        sizes = [np.abs(np.nan_to_num(each.quantities)) for each in years]
        lost = [size.sum(axis=1, where=each.is_left_out) for size, each in zip(sizes, years, strict=True)]
        totals = [size.sum(axis=1) for size in sizes]
        is_counted = [total - own > SMALLEST_QUANTITY for total, own in zip(totals, lost, strict=True)]
        # Only a series that both years leave out wholly is alike in both.
        is_alike = ~is_counted[0] & ~is_counted[1] & (np.minimum(*lost) > SMALLEST_QUANTITY)
        return cls((lost[0] + lost[1]) * ~is_alike, totals[0] + totals[1])

    def spoils(self, groups: Ints | None = None, count: int = 1) -> Bools:
        """For each group, or for all together, whether growth would mostly show what is left out."""
        groups = np.zeros(len(self.units), dtype=int) if groups is None else groups
        one_sided, units = (np.bincount(groups, each, count) for each in self)
        return np.asarray(100 * one_sided > TELLING_SHARE * units)
