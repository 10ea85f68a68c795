"""Showing a grid of large figures in thousands or millions."""

from typing import NamedTuple

import numpy as np

from forecastapp import figures
from forecastapp.engine.core.arrays import Floats, zero_filled

SMALLEST_SHOWN = 0.01
NOTHING = 1e-9  # what sums of floats leave over


class Scale(NamedTuple):
    size: int = 1
    word: str = ""
    suffix: str = ""  # as it is typed
    decimals: int = 0

    def figure(self, value: float) -> str:
        """What is too small for the scale must not look like zero."""
        if abs(value) > NOTHING and abs(value / self.size) < SMALLEST_SHOWN / 2:
            return ("<" if value > 0 else ">") + figures.quantity(np.sign(value) * SMALLEST_SHOWN)
        # The same decimals throughout, so that a column lines up and can be added by eye.
        if self.size > 1 and abs(value / self.size) >= 10 ** (1 - self.decimals):
            return figures.decimal(value / self.size, self.decimals)
        return figures.quantity(value / self.size)


IN_FULL = Scale()
SCALES = {each.size: each for each in (IN_FULL, Scale(1000, "thousands", "k"), Scale(10**6, "millions", "M"))}


def scale_for(totals: Floats) -> Scale:
    """The largest of the totals keeps at least five digits, one of which may be a decimal."""
    largest = np.abs(zero_filled(totals)).max(initial=0)
    scale = max((each for each in SCALES.values() if largest >= 1000 * each.size), default=IN_FULL)
    return scale._replace(decimals=1) if scale != IN_FULL and largest < 10_000 * scale.size else scale
