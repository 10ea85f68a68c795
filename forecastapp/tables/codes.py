"""Renumbering millions of small integers. A table to look them up in is quicker, and smaller, than hashing each."""

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Ints


def distinct_codes(codes: Ints) -> Ints:
    """In the order that they first appear."""
    changes = codes[1:] != codes[:-1]
    if 4 * np.count_nonzero(changes) < len(codes):  # a sorted file repeats a label for many rows
        codes = codes[np.append(True, changes)]
    return pd.unique(codes)


def renumbered(codes: Ints, distinct: Ints, numbers: Ints | None = None) -> Ints:
    """Each code's place in `distinct`, or the number that is given for that place."""
    table = np.empty(int(distinct.max(initial=0)) + 1, dtype=np.int32)
    table[distinct] = np.arange(len(distinct)) if numbers is None else numbers
    return table[codes]


def ranked(codes: Ints) -> tuple[Ints, Ints]:
    """Each code's place among the distinct codes in rising order, and those codes."""
    distinct = np.sort(distinct_codes(codes))
    if distinct.max(initial=0) > 4 * len(codes):
        return np.searchsorted(distinct, codes), distinct
    return renumbered(codes, distinct), distinct
