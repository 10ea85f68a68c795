"""Bringing the catalogue in line with a file. Call these inside `changing(plan)`."""

import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecastapp.catalog.models import Node, Plan, Series, Sku
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Ints
from forecastapp.tables.text import Leaf, code_key

ROWS_A_QUERY = 2000


@dataclass(frozen=True)
class Placed:
    ids: Ints  # the node of each leaf given
    new: list[str]  # their codes
    moved: int


def place_leaves(plan: Plan, dimension: str, leaves: Sequence[Leaf]) -> Placed:
    """Make the leaves and groups that are new, and move or rename the leaves that are given otherwise."""
    catalog = catalog_of(plan)
    groups = _groups(plan, catalog, dimension, {leaf.groups for leaf in leaves})
    ids = catalog.leaf_ids(dimension)
    new, renamed, moved = [], [], defaultdict(list)
    for leaf in leaves:
        parent = groups[leaf.groups]
        if (node := catalog.nodes.get(ids.get(code_key(leaf.code), 0))) is None:
            new.append(
                Node(
                    plan=plan,
                    dimension=dimension,
                    parent_id=parent,
                    is_leaf=True,
                    code=leaf.code,
                    name=leaf.name,
                )
            )
            continue
        # A file that names only the upper levels does not pull a leaf out of its subgroup.
        if not catalog.hierarchy.tree(dimension).contains(parent, node.id):
            moved[parent].append(node.id)
        if leaf.name and leaf.name != node.name:
            renamed.append(Node(id=node.id, name=leaf.name))

    Node.objects.bulk_create(new, batch_size=ROWS_A_QUERY)
    if dimension == "product":
        Sku.objects.bulk_create([Sku(node=node) for node in new], batch_size=ROWS_A_QUERY)
    Node.objects.bulk_update(renamed, ["name"], batch_size=200)
    for parent, nodes in moved.items():
        for start in range(0, len(nodes), ROWS_A_QUERY):
            Node.objects.filter(id__in=nodes[start : start + ROWS_A_QUERY]).update(parent=parent)
    if new or renamed or moved or not set(groups.values()) <= catalog.nodes.keys():
        mark_changed(plan)
    ids |= {code_key(node.code): node.id for node in new}
    placed = np.array([ids[code_key(leaf.code)] for leaf in leaves], dtype=np.int64)
    return Placed(placed, [node.code for node in new], sum(len(nodes) for nodes in moved.values()))


def ensure_series(plan: Plan, skus: Ints, markets: Ints) -> Ints:
    """The row of each pair of leaves, all different, appending those that are new."""
    catalog = catalog_of(plan)
    rows = catalog.series_rows(skus, markets)
    new = np.flatnonzero(rows < 0)
    if len(new):
        rows[new] = len(catalog) + np.arange(len(new))
        series = [
            Series(plan=plan, row=row, sku_id=sku, market_id=market)
            for row, sku, market in np.column_stack([rows, skus, markets])[new].tolist()
        ]
        Series.objects.bulk_create(series, batch_size=ROWS_A_QUERY)
        mark_changed(plan)
    return rows


def update_skus(plan: Plan, fields_by_sku: Mapping[int, Mapping[str, Any]]) -> None:
    skus = [
        sku
        for sku in (Sku.objects.filter(node__plan=plan) if fields_by_sku else ())
        if any(getattr(sku, name) != value for name, value in fields_by_sku.get(sku.pk, {}).items())
    ]
    for sku in skus:
        for name, value in fields_by_sku[sku.pk].items():
            setattr(sku, name, value)
    if skus:
        names = sorted({name for fields in fields_by_sku.values() for name in fields})
        Sku.objects.bulk_create(
            skus, batch_size=ROWS_A_QUERY, update_conflicts=True, update_fields=names, unique_fields=["node"]
        )
        mark_changed(plan)


def move_leaf(plan: Plan, leaf: int, groups: tuple[str, ...], name: str) -> None:
    catalog = catalog_of(plan)
    node = catalog.nodes[leaf]
    parent = _groups(plan, catalog, node.dimension, {groups})[groups]
    if (parent, name) != (node.parent, node.name):
        Node.objects.filter(id=leaf).update(parent=parent, name=name)
        mark_changed(plan)


def mark_changed(plan: Plan) -> None:
    plan.catalog_stamp = uuid.uuid4()
    plan.save(update_fields=["catalog_stamp"])


def _groups(plan: Plan, catalog: Catalog, dimension: str, paths: set[tuple[str, ...]]) -> dict[tuple[str, ...], int]:
    """The node at the end of each path, made if need be."""
    known = {(node.parent, code_key(node.code)): node.id for node in catalog.nodes.values() if not node.is_leaf}
    ends = {}
    for path in sorted(paths):
        node = catalog.root(dimension)
        for code in path:
            if (node, code_key(code)) not in known:
                group = Node.objects.create(plan=plan, dimension=dimension, parent_id=node, code=code)
                known[node, code_key(code)] = group.id
            node = known[node, code_key(code)]
        ends[path] = node
    return ends
