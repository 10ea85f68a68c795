"""Where the error lies: by the children of a node, or by class."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, padded, ratio, zero_filled
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting.class_overrides import CLASSES
from forecastapp.reports.record import Record


class Contributor(NamedTuple):
    key: int  # a node, or a place in CLASSES
    label: str
    sold: float
    share: float  # of the absolute error, in percent
    wape: float
    bias: float
    system_wape: float  # these two are on the cells that have both stages
    value_added: float
    error_saved: float  # by the last stage against the system's, in the report's unit


def contributors(record: Record, by: str) -> list[Contributor]:
    """Of the last stage, the worst first. `by` is product, market or one of CLASSES."""
    errors = record.stage(record.last_stage) - record.actual
    own = ~np.isnan(errors)
    keys = record.kept(by)[own].astype(int) if by in CLASSES else _children(record, by)[own]
    lowest = keys.min(initial=0)
    error, actual = errors[own], record.actual[own]
    system = np.abs(record.stage(Stage.SYSTEM)[own] - actual)

    def summed(values: Floats) -> Floats:
        return np.bincount(keys - lowest, zero_filled(values))[found].astype(float)

    found = np.flatnonzero(np.bincount(keys - lowest))
    sold, absolute, saved = summed(actual), summed(np.abs(error)), summed(system - np.abs(error))
    sold_in_both = summed(actual + 0 * system)
    shares = [(absolute, absolute.sum()), (absolute, sold), (summed(error), sold), (summed(system), sold_in_both)]
    figures = np.column_stack([sold, *(100 * ratio(*each) for each in [*shares, (saved, sold_in_both)]), saved])
    order = np.argsort(-absolute, kind="stable")
    return [
        Contributor(key, CLASSES[by][key] if by in CLASSES else record.catalog.nodes[key].label, *row)
        for key, row in zip((found[order] + lowest).tolist(), figures[order].tolist(), strict=True)
    ]


def _children(record: Record, dimension: str) -> Ints:
    """(periods, series): the child of the chosen node that each series lay under in each cycle."""
    node = getattr(record.question, dimension) or record.catalog.root(dimension)
    children = np.zeros(record.actual.shape, dtype=np.int64)
    for row, origin in zip(children, record.origins, strict=True):
        tree = record.hierarchy_at(origin).tree(dimension)
        if node in tree:
            row[:] = padded(tree.ancestors(len(tree.path(node))), len(row), 0)
    return children
