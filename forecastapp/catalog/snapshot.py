"""A plan's catalogue in memory, ready for array work."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan, Sku, node_label
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.hierarchy import NO_PARENT, Hierarchy, Tree
from forecastapp.errors import UserError
from forecastapp.tables.text import code_key

BYTES_A_NODE = 900
SKU_AMOUNTS = ("price", "cost", "lead_time", "litres", "kilos")


class NodeInfo(NamedTuple):
    id: int
    dimension: str
    parent: int | None
    is_leaf: bool
    code: str
    name: str

    @property
    def label(self) -> str:
        return node_label(self.code, self.name)


@dataclass(frozen=True)
class Catalog:
    nodes: dict[int, NodeInfo]
    hierarchy: Hierarchy
    skus: pd.DataFrame  # by node id: the fields of Sku

    def __len__(self) -> int:
        return len(self.hierarchy.products.leaves)

    @property
    def nbytes(self) -> int:
        return BYTES_A_NODE * len(self.nodes)

    @cached_property
    def has_markets(self) -> bool:
        return any(node.code for node in self.nodes.values() if node.dimension == "market")

    @cached_property
    def search_texts(self) -> list[tuple[NodeInfo, str]]:
        return [(node, code_key(node.label)) for node in self.nodes.values() if node.code]

    def root(self, dimension: str) -> int:
        return self.hierarchy.tree(dimension).root

    def leaf_ids(self, dimension: str) -> dict[str, int]:
        """Each leaf, by the key of its code."""
        nodes = self.nodes.values()
        return {code_key(node.code): node.id for node in nodes if node.is_leaf and node.dimension == dimension}

    def sku_field(self, name: str) -> pd.Series:
        """A field of each series' SKU."""
        return self.skus[name].reindex(self.hierarchy.products.leaves)

    def series_rows(self, skus: Ints, markets: Ints) -> Ints:
        """The row of each pair of leaves, or -1 where there is no such series."""
        known = pd.MultiIndex.from_arrays([self.hierarchy.products.leaves, self.hierarchy.markets.leaves])
        return known.get_indexer(pd.MultiIndex.from_arrays([skus, markets]))

    def path(self, node: int) -> list[NodeInfo]:
        return [self.nodes[step] for step in self.hierarchy.tree(self.nodes[node].dimension).path(node)]

    def path_text(self, node: int) -> str:
        """As a command takes it: `Paint/Primers`. The root is empty."""
        return "/".join(step.code for step in self.path(node)[1:])

    @cached_property
    def _code_counts(self) -> Counter[tuple[str, str]]:
        return Counter((node.dimension, code_key(node.code)) for node in self.nodes.values())

    def reference(self, node: int) -> str:
        """The shortest text that `find` takes for it."""
        found = self.nodes[node]
        if found.parent is None:
            return found.name if found.dimension == "product" else ""
        is_clear = found.is_leaf or self._code_counts[found.dimension, code_key(found.code)] == 1
        return found.code if is_clear else "/" + self.path_text(node)

    def scope_label(self, product: int, market: int) -> str:
        everywhere = market == self.root("market") or not self.has_markets
        return self.nodes[product].label + ("" if everywhere else f" in {self.nodes[market].label}")

    def series_nodes(self, row: int) -> tuple[int, int]:
        return int(self.hierarchy.products.leaves[row]), int(self.hierarchy.markets.leaves[row])

    def series_label(self, row: int) -> str:
        return self.scope_label(*self.series_nodes(row))

    def check_scope(self, product: int, market: int) -> None:
        for dimension, node in (("product", product), ("market", market)):
            if node not in self.nodes or self.nodes[node].dimension != dimension:
                raise UserError(f"That {dimension} is not in this plan. Choose one from its hierarchy.")

    def find(self, dimension: str, text: str | None) -> int:
        """The node with that code, name or path; the root if there is no text."""
        if not text or not (key := code_key(text)):
            return self.root(dimension)
        nodes = [node for node in self.nodes.values() if node.dimension == dimension]
        matches = [node.id for node in nodes if code_key(node.code) == key]
        matches = matches or [node.id for node in nodes if code_key(node.name) == key]
        if len(matches) != 1:
            paths = {node.id: "/" + code_key(self.path_text(node.id)) for node in nodes}
            path = "/" + "/".join(code_key(part) for part in key.strip("/").split("/"))
            by_path = [node for node in paths if paths[node] == path and "/" in key]
            matches = by_path or matches or [node for node in paths if paths[node].endswith(path)]
        if not matches:
            raise UserError(f"There is no {dimension} “{text}”. Give a code, a name or a path as in the plan.")
        if len(matches) > 1:
            choices = ", ".join("/" + self.path_text(node) for node in matches[:5])
            raise UserError(f"“{text}” could be several {dimension}s. Give its path: {choices}.")
        return matches[0]


def catalog_of(plan: Plan) -> Catalog:
    stamp = Plan.objects.values_list("catalog_stamp", flat=True).get(pk=plan.pk)
    return cache.remember(("catalog", stamp), lambda: _load(plan))


def _load(plan: Plan) -> Catalog:
    # Series first: nodes are never deleted, so a concurrent import cannot leave a series without its leaves.
    pairs = np.array(plan.series.order_by("row").values_list("sku", "market"), dtype=np.int64).reshape(-1, 2)
    nodes = sorted(
        (NodeInfo(*row) for row in plan.nodes.values_list(*NodeInfo._fields)),
        key=lambda node: (node.is_leaf, node.label.casefold()),
    )

    def tree(dimension: str, leaves: Ints) -> Tree:
        links = np.array([(node.id, node.parent or NO_PARENT) for node in nodes if node.dimension == dimension])
        return Tree(links[:, 0], links[:, 1], leaves)

    fields = [field.name for field in Sku._meta.fields]
    skus = pd.DataFrame(list(Sku.objects.filter(node__plan=plan).values_list(*fields)), columns=fields)
    return Catalog(
        {node.id: node for node in nodes},
        Hierarchy(tree("product", pairs[:, 0]), tree("market", pairs[:, 1])),
        skus.set_index("node").astype(
            dict.fromkeys(SKU_AMOUNTS, float) | {"made_to_order": bool, "end": "datetime64[s]"}
        ),
    )
