"""A budget's lines in the order that people read them."""

import numpy as np
import pandas as pd

from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.budget.lines import Lines


def rows_of(catalog: Catalog, lines: Lines) -> pd.DataFrame:
    """A row for each scope and span, with `product`, `market`, `first`, `last`, `quantity` and `value`.

    The widest scopes come first, each by name, and a year comes before its months.
    """
    products, markets = catalog.hierarchy.products, catalog.hierarchy.markets
    subjects = lines.subjects(by_unit=False)
    rows = lines[np.unique(subjects, return_index=True)[1]]
    amounts = np.full((2, len(rows)), np.nan)
    amounts[lines.is_value.astype(int), subjects] = lines.amount
    by_name = [
        pd.Index(tree.nodes).get_indexer(pd.Index(own))
        for tree, own in ((markets, rows.market), (products, rows.product))
    ]
    depth = markets.depths(rows.market)
    order = np.lexsort((-rows.last, rows.first, *by_name, depth, depth + products.depths(rows.product)))
    columns = {"product": rows.product, "market": rows.market, "first": rows.first, "last": rows.last}
    columns |= {"quantity": amounts[0], "value": amounts[1]}
    return pd.DataFrame({name: values[order] for name, values in columns.items()})
