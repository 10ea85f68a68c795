"""Least-squares straight lines, one for each row."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled


class Line(NamedTuple):
    intercept: Floats  # at column 0
    slope: Floats

    def at(self, columns: Ints) -> Floats:
        return self.intercept[:, None] + self.slope[:, None] * columns


def fit_line(values: Floats) -> Line:
    """Missing cells are left out. A single observation gives a flat line."""
    time = np.where(np.isnan(values), np.nan, np.arange(values.shape[1], dtype=float))
    mean_time, mean_value = mean(time), mean(values)
    offset = zero_filled(time - mean_time[:, None])
    slope = ratio((offset * zero_filled(values - mean_value[:, None])).sum(axis=1), (offset**2).sum(axis=1), 0.0)
    return Line(mean_value - slope * mean_time, slope)
