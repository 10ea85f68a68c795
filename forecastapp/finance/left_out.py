"""Saying which series a total leaves out, because they lack the price, cost or size that its unit needs."""

from typing import NamedTuple

import numpy as np

from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio
from forecastapp.engine.core.units import Unit
from forecastapp.figures import counted, percent

MOST_NAMED = 3
MINOR_SHARE = 0.1  # percent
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
