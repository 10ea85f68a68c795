"""A plan's catalogue in memory, ready for array work."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple
from uuid import UUID

import numpy as np
import pandas as pd

from forecastapp.catalog import cache
from forecastapp.catalog.models import Node, Plan, Sku, node_label
from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.engine.core.hierarchy import NO_PARENT, Hierarchy, Tree
from forecastapp.engine.core.periods import Calendar
from forecastapp.errors import UserError
from forecastapp.tables.text import code_key

BYTES_A_NODE = 900
SKU_AMOUNTS = ("price", "cost", "lead_time", "litres", "kilos", "units_per_case")


class NodeInfo(NamedTuple):
    id: int
    dimension: str
    parent: int | None
    is_leaf: bool
    code: str
    name: str
    former: Sequence[Sequence[Any]] = ()
    end: date | None = None
    state: str = ""

    @property
    def label(self) -> str:
        return node_label(self.code, self.name)

    @property
    def is_listed(self) -> bool:
        """In lists and searches: not a root or the unseen market, and not removed."""
        return bool(self.code) and not self.state

    @property
    def former_names(self) -> list[str]:
        return list(dict.fromkeys(code for _, code in self.former if code_key(code) != code_key(self.code)))


@dataclass(frozen=True)
class Catalog:
    stamp: UUID
    nodes: dict[int, NodeInfo]
    hierarchy: Hierarchy
    skus: pd.DataFrame  # by node id: the fields of Sku
    planned: Bools  # for each series, `Series.is_planned`
    findable: Callable[[int], bool] | None = None  # the nodes that `find` may give or suggest, if not all

    def __len__(self) -> int:
        return len(self.hierarchy.products.leaves)

    @property
    def nbytes(self) -> int:
        return BYTES_A_NODE * len(self.nodes)

    @cached_property
    def has_markets(self) -> bool:
        return any(node.is_listed for node in self.nodes.values() if node.dimension == "market")

    @cached_property
    def search_texts(self) -> list[tuple[NodeInfo, str]]:
        return [(node, code_key(node.label)) for node in self.nodes.values() if node.is_listed]

    @cached_property
    def removed(self) -> Bools:
        """For each series, whether its SKU or market is out of use."""
        gone = [node.id for node in self.nodes.values() if node.state and node.is_leaf]
        return np.isin(self.hierarchy.products.leaves, gone) | np.isin(self.hierarchy.markets.leaves, gone)

    @cached_property
    def ends(self) -> np.ndarray:
        """For each series, the earliest end of its SKU, its market or a group above either; NaT if there is none."""
        ends = self.sku_field("end").to_numpy().copy()
        for node in self.nodes.values():
            if node.end:
                under = self.hierarchy.tree(node.dimension).under(node.id)
                ends[under] = np.fmin(ends[under], np.datetime64(node.end, "s"))
        return ends

    def ended(self, calendar: Calendar, periods: range) -> Bools:
        """(series, periods): those that begin after the series' end."""
        return self.ends[:, None] < np.array([calendar.first_day(period) for period in periods], "M8[s]")

    def rows_in_use(self, product: int, market: int) -> Ints:
        rows = self.hierarchy.rows(product, market)
        return rows[~self.removed[rows]]

    def root(self, dimension: str) -> int:
        return self.hierarchy.tree(dimension).root

    def leaf_ids(self, dimension: str) -> dict[str, int]:
        """Each leaf, by the key of its code and of any that it had."""
        leaves = [node for node in self.nodes.values() if node.is_leaf and node.dimension == dimension]
        former = {code_key(code): node.id for node in leaves for _, code in node.former}
        return former | {code_key(node.code): node.id for node in leaves}

    def sku_field(self, name: str) -> pd.Series:
        """A field of each series' SKU."""
        return self.skus[name].reindex(self.hierarchy.products.leaves)

    def series_rows(self, skus: Ints, markets: Ints) -> Ints:
        """The row of each pair of leaves, or -1 where there is no such series."""
        known = pd.MultiIndex.from_arrays([self.hierarchy.products.leaves, self.hierarchy.markets.leaves])
        return known.get_indexer(pd.MultiIndex.from_arrays([skus, markets]))

    def path(self, node: int) -> list[NodeInfo]:
        """From the root down."""
        found = self.nodes[node]
        return [*self.path(found.parent), found] if found.parent else [found]

    def path_text(self, node: int) -> str:
        """As a command takes it: `Paint/Primers`. The root is empty."""
        return "/".join(step.code for step in self.path(node)[1:])

    @cached_property
    def _code_counts(self) -> Counter[tuple[str, str]]:
        return Counter((node.dimension, code_key(node.code)) for node in self.nodes.values() if node.is_listed)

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
        nodes = [
            node for node in self.nodes.values() if node.dimension == dimension and node.state != Node.State.UNDONE
        ]
        nodes = [node for node in nodes if self.findable(node.id)] if self.findable else nodes
        matches = [node.id for node in nodes if code_key(node.code) == key]
        matches = matches or [node.id for node in nodes if code_key(node.name) == key]
        if len(matches) != 1:
            paths = {node.id: "/" + code_key(self.path_text(node.id)) for node in nodes}
            path = "/" + "/".join(code_key(part) for part in key.strip("/").split("/"))
            by_path = [node for node in paths if paths[node] == path and "/" in key]
            matches = by_path or matches or [node for node in paths if paths[node].endswith(path)]
        matches = matches or self._formerly(nodes, key)
        if not matches:
            raise UserError(f"There is no {dimension} “{text}”. Give a code, a name or a path as in the plan.")
        if len(matches) > 1:
            choices = ", ".join("/" + self.path_text(node) for node in matches[:5])
            raise UserError(f"“{text}” could be several {dimension}s. Give its path: {choices}.")
        return matches[0]

    def _formerly(self, nodes: list[NodeInfo], key: str) -> list[int]:
        """The nodes that had this name, or this path."""

        def had(node: NodeInfo, path: list[str]) -> bool:
            return not path or any(
                code_key(code) == path[-1] and parent in self.nodes and had(self.nodes[parent], path[:-1])
                for parent, code in [(node.parent, node.code), *node.former]
            )

        path = [code_key(part) for part in key.strip("/").split("/")]
        return [node.id for node in nodes if had(node, [key]) or had(node, path)]


def catalog_of(plan: Plan) -> Catalog:
    stamp = Plan.objects.values_list("catalog_stamp", flat=True).get(pk=plan.pk)
    return cache.remember(("catalog", stamp), lambda: _load(plan, stamp))


def _load(plan: Plan, stamp: UUID) -> Catalog:
    # Series first: nodes are never deleted, so a concurrent import cannot leave a series without its leaves.
    pairs = np.array(plan.series.order_by("row").values_list("sku", "market", "is_planned"), dtype=np.int64).reshape(
        -1, 3
    )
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
        stamp,
        {node.id: node for node in nodes},
        Hierarchy(tree("product", pairs[:, 0]), tree("market", pairs[:, 1])),
        skus.set_index("node").astype(
            dict.fromkeys(SKU_AMOUNTS, float) | {"made_to_order": bool, "end": "datetime64[s]"}
        ),
        pairs[:, 2] > 0,
    )
