"""Array types and the few helpers that every part of the engine needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Arrays: TypeAlias = dict[str, NDArray[Any]]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """top / bottom, or `otherwise` where the bottom is not positive."""
    top, bottom = np.asarray(top, dtype=float), np.asarray(bottom, dtype=float)
    if (is_positive := bottom > 0).all():
        return np.asarray(top / bottom)
    return np.where(is_positive, top / np.where(is_positive, bottom, 1.0), otherwise)


def zero_filled(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)


def mean(values: Floats, axis: int = -1, otherwise: float = np.nan) -> Floats:
    """The mean of what is not missing."""
    is_missing = np.isnan(values)
    count = values.shape[axis] - (is_missing.sum(axis) if is_missing.any() else 0)
    return ratio(np.where(is_missing, 0.0, values).sum(axis), count, otherwise)


def median(values: Floats) -> Floats:
    """Along the last axis, of what is not missing. NumPy's own is slow, and warns where everything is."""
    ordered, count = np.sort(values), (~np.isnan(values)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, place, axis=-1) for place in (np.maximum(count - 1, 0) // 2, count // 2))
    return (low + high)[..., 0] / 2


def total(values: Floats, axis: int = 0) -> Floats:
    """The sum of what is not missing, and NaN where everything is."""
    known = ~np.isnan(values)
    return np.where(known.any(axis), np.where(known, values, 0.0).sum(axis), np.nan)


def group_totals(values: Floats, group: Ints, groups: int) -> Floats:
    """Sum the rows of (series, periods) into (groups, periods). Missing counts as zero."""
    sums = np.zeros((groups, values.shape[1]))
    for column, cells in enumerate(zero_filled(values).T):
        sums[:, column] = np.bincount(group, cells, groups)
    return sums


def pair_keys(first: Ints, second: Ints) -> Ints:
    """One number for each pair, such as a product and a market."""
    return (first.astype(np.int64) << 32) + second


def window(values: Floats, first: int, count: int) -> Floats:
    """Columns first to first + count, with NaN for those that lie outside `values`."""
    result = np.full((len(values), count), np.nan)
    start, stop = max(first, 0), min(first + count, values.shape[1])
    if start < stop:
        result[:, start - first : stop - first] = values[:, start:stop]
    return result


def padded(values: NDArray[Any], rows: int, fill: float = np.nan) -> NDArray[Any]:
    """Exactly `rows` rows: series are only ever appended, so older arrays are shorter."""
    if len(values) >= rows:
        return values[:rows]
    return np.concatenate([values, np.full((rows - len(values), *values.shape[1:]), fill, values.dtype)])
