"""The scopes of drivers' values that are watched, in case they come to reach no series."""

from collections.abc import Iterator

import numpy as np

from forecastapp.catalog import bundles
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, pair_keys
from forecastapp.engine.known_ahead.drivers.given import Statement
from forecastapp.history.drivers import as_statement, stored_values
from forecastapp.history.models import DriverValues

MOST_OF_A_RECORD = 30


def watched(plan: Plan, origin: int) -> Iterator[tuple[DriverValues, tuple[int, int], tuple[int, ...]]]:
    """Each with its record and the periods that were typed ahead.

    They are the groups, what was typed for periods ahead, and the planned values of series that have been removed.
    A file can have a scope for every series, so only so many of a record are given, those that reach nothing first.
    """
    catalog, records = catalog_of(plan), [record for own in stored_values(plan).values() for record in own]
    groups = [node.id for node in catalog.nodes.values() if node.parent and not node.is_leaf] if records else []
    for record in records:
        # A large file's values are not worth reading if every one of its series is in use.
        nodes = [bundles.read(record.bundle_id, name) for name in ("products", "markets")]
        if not (record.is_typed or catalog.removed.any() or np.isin(nodes, groups).any()):
            continue
        statement = as_statement(record)
        start = max(origin + 1, statement.first)
        ahead = ~np.isnan(statement.values[:, start - statement.first :])
        wanted = ahead.any(axis=1)
        if not record.is_typed:
            is_gone = reaches(catalog, statement, catalog.removed)
            if is_gone.any():
                is_gone &= ~reaches(catalog, statement, ~catalog.removed)
            wanted = wanted & is_gone | np.isin(statement.products, groups) | np.isin(statement.markets, groups)
        if len(places := np.flatnonzero(wanted)) > MOST_OF_A_RECORD:
            places = places[np.argsort(reaches(catalog, statement, ~catalog.removed)[places], kind="stable")]
        for place in places[:MOST_OF_A_RECORD].tolist():
            periods = (start + np.flatnonzero(ahead[place])).tolist() if record.is_typed else []
            yield record, (int(statement.products[place]), int(statement.markets[place])), tuple(periods)


def reaches(catalog: Catalog, statement: Statement, among: Bools) -> Bools:
    """For each of its scopes, whether any of those series lies in it."""
    products, markets = catalog.hierarchy.products, catalog.hierarchy.markets
    scopes, found = pair_keys(statement.products, statement.markets), np.zeros(len(statement.values), bool)
    for product_depth in set(products.depths(statement.products).tolist()) if among.any() else ():
        above = products.ancestors(product_depth)[among]
        for market_depth in set(markets.depths(statement.markets).tolist()):
            found |= np.isin(scopes, pair_keys(above, markets.ancestors(market_depth)[among]))
    return found
