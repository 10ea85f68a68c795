"""How a driver's new values differ from those that are stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import pair_keys
from forecastapp.engine.known_ahead.drivers.given import Statement, overlaid
from forecastapp.history.drivers import as_statement
from forecastapp.history.models import DriverValues
from forecastapp.tables.parsing.sales import check_extent


@dataclass(frozen=True)
class Comparison:
    """A value that several series share is counted once."""

    is_same: bool = False  # whether entering the new values would change nothing
    covered: list[DriverValues] = field(default_factory=list)  # the records whose every cell is given anew
    covers_all: bool = True
    changed: int = 0
    typed_changed: int = 0
    absent: int = 0  # stored, and not given anew
    typed_absent: int = 0
    planned_absent: int = 0  # those of them that came from files, and lie ahead
    planned_span: str = ""


def compare(plan: Plan, records: Sequence[DriverValues], new: Statement, through: int, source: str) -> Comparison:
    if not records:
        return Comparison()
    hierarchy, stored = catalog_of(plan).hierarchy, [as_statement(each) for each in records]
    periods = periods_of([*stored, new])
    check_extent(len(hierarchy.products.leaves), len(periods), f"With the stored drivers, {source}")
    (before, old_rows), (after, new_rows) = (overlaid(each, hierarchy, periods) for each in (stored, [new]))
    series = np.unique(pair_keys(old_rows, new_rows), return_index=True)[1]
    before, after = before[old_rows[series]], after[new_rows[series]]
    is_stored, is_given = ~np.isnan(before), ~np.isnan(after)
    differs, absent, typed = is_given & (before != after), is_stored & ~is_given, np.zeros_like(is_stored)
    if any(each.is_typed for each in records):
        marks = [
            each._replace(values=0 * each.values + record.is_typed)
            for each, record in zip(stored, records, strict=True)
        ]
        marked, rows = overlaid(marks, hierarchy, periods)
        typed = (marked == 1)[rows[series]]
    planned = absent & ~typed & (np.array(periods) > through)
    ahead = periods.start + np.flatnonzero(planned.any(axis=0))
    covered = [record for record, each in zip(records, stored, strict=True) if _covers(new, each)]
    return Comparison(
        is_same=not differs.any() and _is_said(merged(stored), new),
        covered=covered,
        covers_all=len(covered) == len(records),
        changed=int((differs & is_stored).sum()),
        typed_changed=int((differs & typed).sum()),
        absent=int(absent.sum()),
        typed_absent=int((absent & typed).sum()),
        planned_absent=int(planned.sum()),
        planned_span=plan.calendar.span_title(int(ahead[0]), int(ahead[-1])) if len(ahead) else "",
    )


def periods_of(statements: Sequence[Statement]) -> range:
    return range(min(each.first for each in statements), max(each.first + each.values.shape[1] for each in statements))


def merged(statements: Sequence[Statement]) -> Statement:
    """Every scope that any of them has, with the latest value that was given for that very scope."""
    if len(statements) == 1:
        return statements[0]
    keys = np.concatenate([pair_keys(each.products, each.markets) for each in statements])
    keys, periods = np.unique(keys), periods_of(statements)
    values = np.full((len(keys), len(periods)), np.nan, dtype=np.float32)
    for each in statements:
        rows, start = np.searchsorted(keys, pair_keys(each.products, each.markets)), each.first - periods.start
        columns = slice(start, start + each.values.shape[1])
        values[rows, columns] = np.where(np.isnan(each.values), values[rows, columns], each.values)
    return Statement(keys >> 32, keys & 0xFFFFFFFF, periods.start, values)


def aligned(statement: Statement, like: Statement) -> np.ndarray:
    """Its values in the scopes and periods of the other, with NaN where it has none."""
    scopes = pd.Index(pair_keys(statement.products, statement.markets))
    rows = scopes.get_indexer(pd.Index(pair_keys(like.products, like.markets)))
    found = np.full(like.values.shape, np.nan, dtype=np.float32)
    start, stop = max(statement.first, like.first), min(periods_of([each]).stop for each in (statement, like))
    if start < stop:
        own = statement.values[rows[rows >= 0], start - statement.first : stop - statement.first]
        found[rows >= 0, start - like.first : stop - like.first] = own
    return found


def _covers(new: Statement, old: Statement) -> bool:
    return not (np.isnan(aligned(new, old)) & ~np.isnan(old.values)).any()


def _is_said(stored: Statement, new: Statement) -> bool:
    """Whether each new value is stored for the same scope, so that it also holds for series that come later."""
    return bool(((aligned(stored, new) == new.values) | np.isnan(new.values)).all())
