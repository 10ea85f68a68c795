"""Matching a file's rows to series that the plan already has."""

from collections import defaultdict

import numpy as np

from forecastapp.catalog.models import Node, Plan
from forecastapp.catalog.placement import ensure_series
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Ints
from forecastapp.errors import UserError
from forecastapp.tables.parsing import values
from forecastapp.tables.table import Table
from forecastapp.tables.text import code_key


def series_rows(catalog: Catalog, table: Table) -> Ints:
    rows = catalog.series_rows(*_pairs(catalog, table).T)
    table.check("sku", rows < 0, "{} has no sales in that market. Import its sales first, or remove the row.")
    return rows


def opened_rows(plan: Plan, table: Table) -> Ints:
    """A known SKU gets a series in any known market, as an order can come before the first sale."""
    pairs, places = np.unique(_pairs(catalog_of(plan), table), axis=0, return_inverse=True)
    return ensure_series(plan, *pairs.T)[places]


def _pairs(catalog: Catalog, table: Table) -> Ints:
    if catalog.has_markets and "market" not in table:
        raise UserError(f"{table.source}: this plan goes by market. Add a “market” column.")
    return np.column_stack([_leaves(catalog, table, "product", "sku"), _leaves(catalog, table, "market", "market")])


def scopes(catalog: Catalog, table: Table, may_be_blank: bool = False) -> tuple[Ints, Ints]:
    """Each row's product node and market node. With no market it means all."""
    if "sku" not in table and "product" not in table:
        raise UserError(f"{table.source}: it needs a “sku” or a “product” column.")
    skus, groups = (nodes_named(catalog, table, "product", role) for role in ("sku", "product"))
    given = [~table.columns[role].blank for role in ("sku", "product") if role in table]
    if not may_be_blank:
        role = "sku" if "sku" in table else "product"
        table.check(role, ~np.logical_or.reduce(given), "it is empty. Name a SKU or a group.")
    return np.where(skus == catalog.root("product"), groups, skus), nodes_named(catalog, table, "market", "market")


def nodes_named(catalog: Catalog, table: Table, dimension: str, role: str) -> Ints:
    places, texts = values.texts(table, role)
    leaves, nodes = catalog.leaf_ids(dimension), []
    if any(text and code_key(text) not in leaves for text in texts):
        leaves = _named_once(catalog, dimension) | leaves
    for place, text in enumerate(texts):
        try:
            nodes.append((text and leaves.get(code_key(text))) or catalog.find(dimension, text))
        except UserError as error:
            table.refuse(role, places == place, str(error))
    return np.array(nodes)[places]


def _named_once(catalog: Catalog, dimension: str) -> dict[str, int]:
    """What `Catalog.find` gives for each code and name that only one node has, without a search for each."""
    nodes = [node for node in catalog.nodes.values() if node.dimension == dimension and node.state != Node.State.UNDONE]
    names, codes = defaultdict(list), defaultdict(list)
    for node in nodes:
        names[code_key(node.name)].append(node.id)
        codes[code_key(node.code)].append(node.id)
    return {key: found[0] for key, found in (names | codes).items() if len(found) == 1}


def _leaves(catalog: Catalog, table: Table, dimension: str, role: str) -> Ints:
    places, codes = values.texts(table, role, required=role == "sku" or catalog.has_markets)
    known = catalog.leaf_ids(dimension)
    leaves = np.array([known.get(code_key(code), 0) for code in codes])[places]
    leaves[np.isin(leaves, [node.id for node in catalog.nodes.values() if node.state == Node.State.UNDONE])] = 0
    table.check(role, leaves == 0, "{} is not in this plan. Check the code, or import its sales first.")
    return leaves
