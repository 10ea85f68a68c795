"""Where the error lies: by the children of a node, by class or by attribute."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, pair_keys, ratio, zero_filled
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting.attributes import BY_ATTRIBUTE
from forecastapp.forecasting.class_overrides import CLASSES
from forecastapp.reports.record import Record


class Contributor(NamedTuple):
    key: int  # a node, or a place among the labels of a class or an attribute
    label: str
    sold: float
    share: float  # of the absolute error, in percent
    wape: float
    bias: float
    system_wape: float  # these two are on the cells that have both stages
    value_added: float
    error_saved: float  # by the last stage against the system's, in the report's unit


def contributors(record: Record, by: str) -> list[Contributor]:
    """Of the last stage, the worst first. `by` is product, market, one of CLASSES or `attribute:NAME`."""
    errors = record.stage(record.last_stage) - record.actual
    own = ~np.isnan(errors)
    label_of, every_key = _keys(record, by)
    keys, error, actual = every_key[own], errors[own], record.actual[own]
    system = record.stage(Stage.SYSTEM)[own] - actual
    if record.level_groups is not None:  # misses cancel within each group of the level, in each period
        pools = np.unique(pair_keys(np.nonzero(own)[0], record.level_groups[own]), return_inverse=True)[1]
        _, firsts, pool = np.unique(pair_keys(pools, keys), return_index=True, return_inverse=True)
        keys = keys[firsts]
        error, actual, system = (np.bincount(pool, each).astype(float) for each in (error, actual, system))
    lowest, system = keys.min(initial=0), np.abs(system)

    def summed(values: Floats) -> Floats:
        return np.bincount(keys - lowest, zero_filled(values))[found].astype(float)

    found = np.flatnonzero(np.bincount(keys - lowest))
    sold, absolute, saved = summed(actual), summed(np.abs(error)), summed(system - np.abs(error))
    sold_in_both = summed(actual + 0 * system)
    shares = [(absolute, absolute.sum()), (absolute, sold), (summed(error), sold), (summed(system), sold_in_both)]
    figures = np.column_stack([sold, *(100 * ratio(*each) for each in [*shares, (saved, sold_in_both)]), saved])
    order = np.argsort(-absolute, kind="stable")
    return [
        Contributor(key, label_of(key), *row)
        for key, row in zip((found[order] + lowest).tolist(), figures[order].tolist(), strict=True)
    ]


def _keys(record: Record, by: str) -> tuple[Callable[[int], str], Ints]:
    """How to name a key, and the key of each cell."""
    if by in CLASSES:
        return CLASSES[by].__getitem__, zero_filled(record.kept(by)).astype(int)
    if by.startswith(BY_ATTRIBUTE):
        labels, places = record.values_of(by.removeprefix(BY_ATTRIBUTE))
        return labels.__getitem__, places
    node = getattr(record.selection, by)

    def children(hierarchy: Hierarchy) -> Ints:
        tree = hierarchy.tree(by)
        return tree.ancestors(len(tree.path(node))) if node in tree else 0 * tree.leaves

    return lambda key: record.catalog.nodes[key].label, record.past.in_each_cycle(children)
