"""The queue and the portfolio, grouped by an attribute."""

from collections import Counter
from typing import Any

import numpy as np

from forecastapp.catalog.selection import Filter, narrowed_to
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.filters import groupings
from forecastapp.pages.common.scope import Scope
from forecastapp.review.portfolio import Portfolio
from forecastapp.review.queue import Entry


def queue_groups(visit: Visit, scope: Scope, entries: list[Entry]) -> dict[str, Any]:
    """How many entries each value has, the most first. An entry for a group counts under each value that it holds."""
    shown = _offered(visit, scope)
    if not (name := shown["grouped_by"]):
        return shown
    attributes, counts = scope.stages.attributes, Counter[int]()
    labels, numbers = attributes.values(name)
    for entry in entries:
        row = entry.flags[0].row
        rows = attributes.catalog.hierarchy.rows(entry.product, entry.market) if row is None else np.array([row])
        counts.update(set(numbers[rows].tolist()))
    groups = [(*_named(visit, scope, name, labels[each]), count) for each, count in counts.most_common()]
    return shown | {"groups": groups, "counts_twice": counts.total() > len(entries)}


def portfolio_groups(visit: Visit, scope: Scope, portfolio: Portfolio) -> dict[str, Any]:
    """The largest first."""
    shown = _offered(visit, scope)
    if not (name := shown["grouped_by"]):
        return shown
    labels, place = scope.stages.attributes.split(name, scope.rows)
    groups = [
        (*_named(visit, scope, name, label), portfolio.slice(scope.rows[place == number].tolist()))
        for number, label in enumerate(labels)
    ]
    return shown | {"groups": sorted(groups, key=lambda each: -each[2].volume)}


def _offered(visit: Visit, scope: Scope) -> dict[str, Any]:
    offered = groupings(scope.stages.attributes)
    return {"groupings": offered, "grouped_by": offered.get(visit.choice("by", "", *offered), "")}


def _named(visit: Visit, scope: Scope, name: str, value: str) -> tuple[str, str]:
    """Its label, and the address of this page for that value alone."""
    where = narrowed_to(scope.where, Filter(name, value))
    return value or f"No {name}", visit.here(by=None, where=list(map(str, where)))
