"""Matching a file's rows to series that the plan already has."""

import numpy as np

from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.arrays import Ints
from forecastapp.errors import UserError
from forecastapp.tables import values
from forecastapp.tables.reading import Table
from forecastapp.tables.text import code_key


def series_rows(catalog: Catalog, table: Table) -> Ints:
    if catalog.has_markets and "market" not in table:
        raise UserError(f"{table.source}, row 1: this plan goes by market. Add a “market” column.")
    rows = catalog.series_rows(_leaves(catalog, table, "product", "sku"), _leaves(catalog, table, "market", "market"))
    table.check("sku", rows < 0, "{} has no sales in that market. Import its sales first, or remove the row.")
    return rows


def _leaves(catalog: Catalog, table: Table, dimension: str, role: str) -> Ints:
    places, codes = values.texts(table, role, required=role == "sku" or catalog.has_markets)
    known = catalog.leaf_ids(dimension)
    leaves = np.array([known.get(code_key(code), 0) for code in codes])[places]
    table.check(role, leaves == 0, "{} is not in this plan. Check the code, or import its sales first.")
    return leaves
