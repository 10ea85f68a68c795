"""Bringing the catalogue in line with a file. Call these inside `changing(plan)`."""

import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db import connection

from forecastapp.catalog.groups import Groups
from forecastapp.catalog.models import Node, Plan, Series, Sku
from forecastapp.catalog.renames import Path, Rename, find_renames
from forecastapp.catalog.snapshot import Catalog, NodeInfo, catalog_of
from forecastapp.engine.core.arrays import Floats, Ints, padded
from forecastapp.tables.text import Leaf, code_key

ROWS_A_QUERY = 2000
UNDONE = Node.State.UNDONE


@dataclass(frozen=True)
class Source:
    """What kind of file gives the leaves."""

    sold: Floats | None = None  # each series' sales in the last year
    is_sales: bool = False  # then it moves a leaf only if it says something else than the sales file before it
    is_past: bool = False  # it ends before the stored sales do, so its groups are not today's
    takes_renames: bool = False  # also those that are only offered


@dataclass(frozen=True)
class Placed:
    ids: Ints  # the node of each leaf given
    new: list[str]  # their codes
    moved: int
    offered: list[Rename]
    outdated: int  # known leaves that a file of the past has in other groups


def place_leaves(plan: Plan, dimension: str, leaves: Sequence[Leaf], source: Source | None = None) -> Placed:
    """Make the leaves and groups that are new, and move or rename those that are given otherwise."""
    catalog, source = catalog_of(plan), source or Source()
    groups, ids = Groups(plan, catalog, dimension), catalog.leaf_ids(dimension)
    nodes = [catalog.nodes.get(ids.get(code_key(leaf.code), 0)) for leaf in leaves]
    known = {node.id: leaf for node, leaf in zip(nodes, leaves, strict=True) if node and node.state != UNDONE}
    given = {node: leaf.groups for node, leaf in known.items() if leaf.groups}
    claims, outdated = _news_in_sales(plan, groups, given, source.is_past) if source.is_sales else (given, 0)
    # New leaves have no id yet.
    paths = {
        node.id if node else -place: leaf.groups for place, (node, leaf) in enumerate(zip(nodes, leaves, strict=True))
    }
    others = {node: path for node, path in paths.items() if path and node not in claims}
    offered = _rename_groups(catalog, groups, claims, others, source)

    moves = defaultdict(list)
    for node_id, path in claims.items():
        # A file that names only the upper levels does not pull a leaf out of its subgroup.
        if (parent := groups.ensure(path)) not in groups.lineage(catalog.nodes[node_id].parent):
            moves[parent].append(node_id)
    for parent, moved in moves.items():
        _update(moved, parent=parent)
    renamed = [
        Node(id=node, name=leaf.name) for node, leaf in known.items() if leaf.name not in ("", catalog.nodes[node].name)
    ]
    Node.objects.bulk_update(renamed, ["name"], batch_size=200)
    new = [(node, leaf) for node, leaf in zip(nodes, leaves, strict=True) if not node or node.id not in known]
    ids |= _add_leaves(groups, new, source.is_sales)
    if new or renamed or moves or groups.has_changed:
        mark_changed(plan)
    placed = np.array([ids[code_key(leaf.code)] for leaf in leaves], dtype=np.int64)
    return Placed(placed, [leaf.code for _, leaf in new], sum(map(len, moves.values())), offered, outdated)


def filed_groups(plan: Plan) -> dict[int, list[str]]:
    return {node: path for node, path in plan.nodes.values_list("id", "filed_under") if path}


def _news_in_sales(plan: Plan, groups: Groups, given: dict[int, Path], is_past: bool) -> tuple[dict[int, Path], int]:
    """The paths that differ from the last sales file's, and how many of them are passed over as out of date."""
    filed, news, respelled = filed_groups(plan), {}, defaultdict(list)
    differing = {
        node: path
        for node, path in given.items()
        if list(path) != filed.get(node) and list(map(code_key, path)) != list(map(code_key, filed.get(node, ())))
    }
    heeded = {node: path for node, path in differing.items() if not is_past or node not in filed}
    for node, path in heeded.items():
        respelled[path].append(node)
        found = groups.along(path)
        is_todays_name = len(found) == len(path) and all(
            code_key(groups.nodes[group].code) == code_key(code) for group, code in zip(found, path, strict=True)
        )
        # When the source only catches up with a rename made here, it still names the same group.
        if not (is_todays_name and len(filed.get(node, ())) == len(path) and groups.along(filed[node]) == found):
            news[node] = path
    for path, nodes in respelled.items():
        _update(nodes, filed_under=list(path))
    passed_over = [
        node for node in differing.keys() - heeded.keys() if groups.along(given[node]) != groups.along(filed[node])
    ]
    return news, len(passed_over)


def _rename_groups(
    catalog: Catalog, groups: Groups, claims: dict[int, Path], others: dict[int, Path], source: Source
) -> list[Rename]:
    """Gives those that are left as offers."""
    sold, offered = np.zeros(len(catalog)) if source.sold is None else padded(source.sold, len(catalog), 0), []
    for rename in find_renames(catalog, groups, claims, others, sold):
        above, code = groups.along(rename.path[:-1]), rename.path[-1]
        has_parent = len(above) == len(rename.path) - 1
        place = (above[-1] if above else groups.root, code_key(code))
        if rename.group in above or (has_parent and place in groups.present):
            continue
        if not (rename.is_evident or source.takes_renames):
            offered.append(rename)
        elif groups.may_relocate(rename.group, parent := groups.ensure(rename.path[:-1]), code):
            groups.relocate(rename.group, parent, code)
    return offered


def _add_leaves(groups: Groups, leaves: Sequence[tuple[NodeInfo | None, Leaf]], is_sales: bool) -> dict[str, int]:
    """Those that an undone import once made are taken into use again."""
    parents = {path: groups.ensure(path) for path in sorted({leaf.groups for _, leaf in leaves})}
    nodes = [
        Node(
            id=undone.id if undone else None,
            plan=groups.plan,
            dimension=groups.dimension,
            parent_id=parents[leaf.groups],
            is_leaf=True,
            code=leaf.code,
            name=leaf.name,
            filed_under=list(leaf.groups) if is_sales and leaf.groups else None,
        )
        for undone, leaf in leaves
    ]
    fresh, again = [node for node in nodes if node.id is None], [node for node in nodes if node.id]
    Node.objects.bulk_create(fresh, batch_size=ROWS_A_QUERY)
    for node in again:
        node.save()
    if groups.dimension == "product":
        Sku.objects.filter(node__plan=groups.plan, node__in=again).delete()
        Sku.objects.bulk_create([Sku(node=node) for node in nodes], batch_size=ROWS_A_QUERY)
    return {code_key(node.code): node.id for node in nodes}


def _update(nodes: Sequence[int], **fields: Any) -> None:
    for start in range(0, len(nodes), ROWS_A_QUERY):
        Node.objects.filter(id__in=nodes[start : start + ROWS_A_QUERY]).update(**fields)


def ensure_series(plan: Plan, skus: Ints, markets: Ints) -> Ints:
    """The row of each pair of leaves, all different, appending those that are new."""
    catalog = catalog_of(plan)
    rows = catalog.series_rows(skus, markets)
    new = np.flatnonzero(rows < 0)
    if len(new):
        rows[new] = len(catalog) + np.arange(len(new))
        # Making a model instance for each would take a quarter of a large import's time.
        with connection.cursor() as cursor:
            cursor.executemany(
                f'INSERT INTO {Series._meta.db_table} (plan_id, "row", sku_id, market_id, is_planned) '
                "VALUES (%s, %s, %s, %s, FALSE)",
                [(plan.id, *each) for each in np.column_stack([rows, skus, markets])[new].tolist()],
            )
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


def update_node(plan: Plan, node: NodeInfo, **fields: Any) -> None:
    if any(getattr(node, name) != value for name, value in fields.items()):
        Node.objects.filter(id=node.id).update(**fields)
        mark_changed(plan)


def mark_changed(plan: Plan) -> None:
    plan.catalog_stamp = uuid.uuid4()
    plan.save(update_fields=["catalog_stamp"])
