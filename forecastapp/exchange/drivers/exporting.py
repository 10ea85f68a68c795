"""A plan's drivers as a table that can be imported again."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Arrays, Bools, Floats, Ints, pair_keys
from forecastapp.engine.known_ahead.drivers.given import Statement, overlaid
from forecastapp.exchange.drivers.comparing import aligned, merged, periods_of
from forecastapp.history.drivers import as_statement, stored_values
from forecastapp.tables.drivers.scopes import Scopes
from forecastapp.tables.writers.frames import SERIES_A_FRAME, long_frames

NOT_GIVEN = "n/a"  # in a yes/no column, where a blank would be read as no


def driver_frames(plan: Plan, catalog: Catalog, scope: tuple[int, int]) -> Iterator[pd.DataFrame]:
    """A row for each scope and period that has a value, among the scopes that overlap this one."""
    if not (stored := stored_values(plan)):
        return iter([pd.DataFrame(columns=["product", "period"])])
    drivers = {records[0].name: _as_one(catalog, list(map(as_statement, records))) for records in stored.values()}
    keys = np.unique(np.concatenate([pair_keys(each.products, each.markets) for each in drivers.values()]))
    scopes, periods = Scopes.of(catalog.hierarchy, keys >> 32, keys & 0xFFFFFFFF), periods_of(list(drivers.values()))
    if scope != (catalog.root("product"), catalog.root("market")):
        pairs = zip(scopes.products.tolist(), scopes.markets.tolist(), strict=True)
        kept = np.array([catalog.hierarchy.overlaps(scope, pair) for pair in pairs])
        scopes = Scopes.of(catalog.hierarchy, scopes.products[kept], scopes.markets[kept])
    like = Statement(scopes.products, scopes.markets, periods.start, np.empty((len(scopes.products), len(periods))))
    columns = {name: aligned(each, like) for name, each in drivers.items()}
    blank_is_no = {
        name: scopes.widest_with(~np.isnan(cells).all(axis=1))
        for name, cells in columns.items()
        if ((cells == 0) | (cells == 1) | np.isnan(cells)).all()
    }
    return _frames(_names(catalog, scopes), list(map(plan.calendar.label, periods)), columns, blank_is_no)


def _as_one(catalog: Catalog, statements: list[Statement]) -> Statement:
    """In one file the narrowest scope wins. So where a later, wider value has won, the series gets its own row."""
    one, hierarchy = merged(statements), catalog.hierarchy
    if len(statements) == 1:
        return one
    (true, sources), (read, rows) = (overlaid(each, hierarchy, periods_of([one])) for each in (statements, [one]))
    true = true[sources]
    differs = ~np.isnan(true) & (true != read[rows])
    if not len(series := np.flatnonzero(differs.any(axis=1))):
        return one
    markets = hierarchy.markets.leaves[series] if catalog.has_markets else np.full(len(series), catalog.root("market"))
    own = np.where(differs[series], true[series], np.nan)
    return merged([one, Statement(hierarchy.products.leaves[series], markets, one.first, own)])


def _names(catalog: Catalog, scopes: Scopes) -> Arrays:
    """Only the columns that name anything, since a blank means all."""

    def named(nodes: Ints, are_leaves: tuple[bool, ...]) -> np.ndarray:
        found = (catalog.nodes[node] for node in nodes.tolist())
        texts = [catalog.reference(node.id) if node.parent and node.is_leaf in are_leaves else "" for node in found]
        return np.array(texts, dtype=object)

    names = {
        "sku": named(scopes.products, (True,)),
        "product": named(scopes.products, (False,)),
        "market": named(scopes.markets, (True, False)),
    }
    return {role: texts for role, texts in names.items() if (texts != "").any()} or {"product": names["product"]}


def _frames(
    names: Arrays, periods: list[str], columns: Arrays, blank_is_no: dict[str, Bools]
) -> Iterator[pd.DataFrame]:
    for number, frame in enumerate(long_frames(names, periods, columns)):
        rows, has_any = slice(number * SERIES_A_FRAME, (number + 1) * SERIES_A_FRAME), frame[list(columns)].notna()
        for name in columns:
            frame[name] = _as_written(frame[name].to_numpy())
            if name in blank_is_no and (unsaid := blank_is_no[name][rows].repeat(len(periods)) & ~has_any[name]).any():
                frame[name] = frame[name].astype("Int8").astype(object).mask(unsaid, NOT_GIVEN)
        yield frame[has_any.any(axis=1)]


def _as_written(values: Floats) -> Floats:
    """2.99 is stored as 2.99000001. Seven digits are given wherever they read back as the stored number."""
    exact = values.astype(float)
    scale = 10.0 ** (6 - np.floor(np.log10(np.abs(np.where(exact == 0, 1, exact)))))
    rounded = np.rint(exact * scale) / scale
    return np.where(rounded.astype(np.float32) == values, rounded, exact)
