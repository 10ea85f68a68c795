"""Telling a group that a file renames, or moves whole, from SKUs that merely leave it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from forecastapp.catalog.groups import Groups
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Floats
from forecastapp.tables.text import code_key

Path: TypeAlias = tuple[str, ...]
SMALL_PART = 0.2  # of the group's sales in the last year


class Rename(NamedTuple):
    group: int
    path: Path
    left_out: int  # its leaves that the file does not give
    is_evident: bool  # those are a small part of it. Otherwise it is only offered.


def find_renames(
    catalog: Catalog, groups: Groups, claims: Mapping[int, Path], others: Mapping[int, Path], sold: Floats
) -> list[Rename]:
    """Upper groups first.

    `claims` are the known leaves that the file has news of. `others` are the rest of its leaves, and `sold` is each
    series' sales in the last year.
    """
    moves = {(catalog.nodes[leaf].parent, path) for leaf, path in claims.items()}
    votes: dict[int, dict[Path, Path]] = defaultdict(dict)
    for parent, path in moves:
        lineage = groups.lineage(parent)
        names = [code_key(groups.nodes[group].code) for group in lineage]
        for depth, group in enumerate(lineage):
            if own := _own_part(names, depth, path):
                votes[group][_key(own)] = own
    # A name that the file still gives to anything else has not been given up.
    still_given = {group for path in set(others.values()) for group in groups.along(path)}
    for parent, path in moves:
        still_given |= set(groups.along(path)) - set(groups.lineage(parent))
    agreed = {group: next(iter(paths.values())) for group, paths in votes.items() if len(paths) == 1}
    wanted = Counter(map(_key, agreed.values()))
    return [
        Rename(group, path, *_left_out(catalog, groups, group, {*claims, *others}, sold))
        for group, path in sorted(agreed.items(), key=lambda each: (len(each[1]), each[0]))
        if group not in still_given
        and wanted[_key(path)] == 1
        and _key(path) != _key(tuple(groups.nodes[each].code for each in groups.lineage(group)))
    ]


def _key(path: Path) -> Path:
    return tuple(map(code_key, path))


def _own_part(names: list[str], depth: int, path: Path) -> Path:
    """The part of a leaf's new path that stands for the group at that depth of its old one; nothing if none does."""
    keys = _key(path)
    if keys[depth : depth + 1] == (names[depth],):
        return path[: depth + 1]
    if names[depth] in keys and names.count(names[depth]) == 1:
        return path[: keys.index(names[depth]) + 1]
    place = depth + max(len(path) - len(names), 0)  # new levels are taken to be on top
    return path[: place + 1] if place < len(path) and keys[place] not in names else ()


def _left_out(catalog: Catalog, groups: Groups, group: int, given: set[int], sold: Floats) -> tuple[int, bool]:
    tree = catalog.hierarchy.tree(groups.dimension)
    own = [
        node.id for node in catalog.nodes.values() if node.is_leaf and node.is_listed and tree.contains(group, node.id)
    ]
    absent = [leaf for leaf in own if leaf not in given]
    whole, part = (sold[np.isin(tree.leaves, leaves)].sum() for leaves in (own, absent))
    return len(absent), bool(part <= SMALL_PART * whole if whole > 0 else len(absent) <= SMALL_PART * len(own))
