"""The error at each level of the hierarchies. Misses over and under cancel in a total, so totals do far better."""

from typing import NamedTuple

import numpy as np

from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Ints, ratio
from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import counted
from forecastapp.reports.record import Record, numbered, summed

NOUNS = {"product": ("product group", "SKU"), "market": ("market group", "market")}


class Level(NamedTuple):
    label: str
    dimension: str  # product, market or series
    level: int | None  # its depth in that hierarchy
    groups: int
    wape: float  # of the last stage
    system_wape: float


def level_title(catalog: Catalog, level: int) -> str:
    """To follow “scored on”."""
    products = catalog.hierarchy.products
    if level >= products.depths(products.leaves).max(initial=0):
        return "SKUs' totals" if catalog.has_markets else "SKUs"
    return f"product groups at level {level}" if level else "the total"


def levels(record: Record) -> list[Level]:
    """From the selection's total down to its series. A level that divides it no further than the last is left out."""
    errors = [record.stage(stage) - record.actual for stage in (record.last_stage, Stage.SYSTEM)]
    if not (scored := ~np.isnan(errors[0])).any():
        return []
    sold = [record.actual[~np.isnan(each)].sum() for each in errors]

    def wapes(groups: Ints | None) -> list[float]:
        misses = [np.nansum(np.abs(summed(each, groups))) for each in errors]
        return (100 * ratio(misses, sold)).tolist()

    series, catalog = int(scored.any(axis=0).sum()), record.catalog
    found = [Level("The total", "product", 0, 1, *wapes(np.zeros(scored.shape, dtype=int)))]
    for dimension, nouns in NOUNS.items():
        tree, by_count = catalog.hierarchy.tree(dimension), {}
        for depth in range(1, tree.depths(tree.leaves).max(initial=0) + 1):
            groups = record.groups(dimension, depth)
            nodes = np.flatnonzero(np.bincount(groups[scored] - (lowest := groups[scored].min()))) + lowest
            if 1 < len(nodes) < series:
                label = counted(len(nodes), nouns[all(catalog.nodes[node].is_leaf for node in nodes.tolist())])
                by_count[len(nodes)] = Level(label, dimension, depth, len(nodes), *wapes(numbered(groups)))
        found += by_count.values()
    label = counted(series, "series", "series") if catalog.has_markets else counted(series, "SKU")
    return [*found, Level(label, "series", None, series, *wapes(None))] if series > 1 else found
