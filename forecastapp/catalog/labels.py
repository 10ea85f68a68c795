"""The names that a plan's nodes had at one moment, packed so that a release can keep them."""

import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from forecastapp.catalog.snapshot import Catalog

LABELS = "labels"  # the array's name in a release's bundle


def packed(nodes: Iterable[Sequence[object]]) -> np.ndarray:
    """Each node is its id, parent, code and name."""
    return np.frombuffer(zlib.compress(json.dumps(list(nodes)).encode(), 1), dtype=np.uint8)


def labels_of(catalog: Catalog) -> np.ndarray:
    return packed((node.id, node.parent, node.code, node.name) for node in catalog.nodes.values())


def relabelled(catalog: Catalog, labels: np.ndarray) -> Catalog:
    """Nodes that came later keep today's names."""
    then = {
        number: catalog.nodes[number]._replace(parent=parent, code=code, name=name, state="")
        for number, parent, code, name in json.loads(zlib.decompress(labels.tobytes()))
        if number in catalog.nodes
    }
    return replace(catalog, nodes=catalog.nodes | then)
