"""Totals of many scopes at once."""

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Floats, Ints, group_totals
from forecastapp.engine.core.hierarchy import Hierarchy


def scope_totals(hierarchy: Hierarchy, cells: Floats, rows: Ints, products: Ints, markets: Ints) -> Floats:
    """(scopes, periods), from the cells of those rows; NaN for a scope with none of them."""
    result = np.full((len(products), cells.shape[1]), np.nan)
    depths = np.column_stack([hierarchy.products.depths(products), hierarchy.markets.depths(markets)])
    for product_depth, market_depth in np.unique(depths[(depths >= 0).all(axis=1)], axis=0).tolist():
        here = np.flatnonzero((depths == (product_depth, market_depth)).all(axis=1))
        wanted = pd.MultiIndex.from_arrays([products[here], markets[here]])
        above = [hierarchy.products.ancestors(product_depth)[rows], hierarchy.markets.ancestors(market_depth)[rows]]
        places, scopes = pd.MultiIndex.from_arrays(above).factorize()
        found = pd.Index(scopes).get_indexer(wanted)
        result[here[found >= 0]] = group_totals(cells, places, len(scopes))[found[found >= 0]]
    return result
