"""What is behind one bar of a bridge: the groups, the series, and what people did."""

from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import LogEntry
from forecastapp.catalog.selection import Subset, reaches
from forecastapp.engine.core.arrays import Floats
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.cautions import may_read
from forecastapp.judgment.models import Line
from forecastapp.reports.outlook.bridges import Bar
from forecastapp.reports.outlook.year import Outlook

MOST_LISTED = 8
MOST_ENTRIES_READ = 300
DONE_BY_PEOPLE = {
    "events": (Action.INPUT,),
    "adjustments": (Action.ADJUST, Action.WITHDRAW),
    "prices": (Action.PRICE,),
    "regrouped": (Action.CATALOG,),
}


class Share(NamedTuple):
    scope: tuple[int, int] | None  # None for all the others together
    label: str
    amount: float
    where: tuple[str, ...] = ()


def by_child(outlook: Outlook, bar: Bar, dimension: str) -> list[Share]:
    """The groups or markets directly under the selection, or an attribute's values. They add up to the bar."""
    if not outlook.can_split(dimension):
        return []
    is_inside = np.full(len(bar.rows), True)
    if dimension in ("product", "market"):
        is_inside = outlook.catalog.hierarchy.tree(dimension).under(getattr(outlook, dimension))[bar.rows]
    nodes, place = outlook.split(dimension, bar.rows[is_inside])
    amounts = np.bincount(place, bar.by_series[is_inside], len(nodes)).astype(float)
    shares = []
    for each in _largest(amounts, outlook):
        part = outlook.narrowed(dimension, nodes[each]).selection
        label = outlook.part_label(dimension, nodes[each])
        shares.append(Share(part.scope, label, float(amounts[each]), tuple(map(str, part.where))))
    return _with_the_rest(shares, bar, outlook)


def by_series(outlook: Outlook, bar: Bar) -> list[Share]:
    catalog = outlook.catalog
    shares = [
        Share(catalog.series_nodes(bar.rows[each]), catalog.series_label(bar.rows[each]), float(bar.by_series[each]))
        for each in _largest(bar.by_series, outlook)
    ]
    return _with_the_rest(shares, bar, outlook)


def done_since(outlook: Outlook, bar: Bar, release: Cycle) -> list[LogEntry]:
    """The latest entries of that kind since the release, without those that are about other series."""
    entries: QuerySet[LogEntry] = outlook.plan.log.filter(
        action__in=DONE_BY_PEOPLE.get(bar.key, ()), at__gt=release.released_at
    )
    if outlook.cycle.released_at:
        entries = entries.filter(at__lte=outlook.cycle.released_at)
    latest = list(entries.order_by("-id")[:MOST_ENTRIES_READ])
    lines = Line.objects.filter(adjustment__in=[entry.details.get("adjustment", 0) for entry in latest])

    def overlaps(scope: tuple[int, int], subset: Subset | None = None) -> bool:
        if subset or outlook.where:
            return reaches(scope, subset, outlook.catalog.hierarchy, outlook.rows)
        return outlook.catalog.hierarchy.overlaps((outlook.product, outlook.market), scope)

    ours = {
        adjustment
        for adjustment, product, market, subset in lines.values_list("adjustment", "product", "market", "subset")
        if overlaps((product, market), subset)
    }
    return [
        entry
        for entry in latest
        if (entry.details["adjustment"] in ours if "adjustment" in entry.details else True)
        and ("scope" not in entry.details or overlaps(entry.details["scope"]))
        and may_read(outlook.confined, entry)
    ][:MOST_LISTED]


def _largest(amounts: Floats, outlook: Outlook) -> list[int]:
    largest = np.argsort(-np.abs(amounts), kind="stable")[:MOST_LISTED]
    return largest[np.abs(amounts[largest]) > _dust(outlook)].tolist()


def _with_the_rest(shares: list[Share], bar: Bar, outlook: Outlook) -> list[Share]:
    rest = bar.amount - sum(share.amount for share in shares)
    return [*shares, Share(None, "All others", rest)] if abs(rest) > _dust(outlook) else shares


def _dust(outlook: Outlook) -> float:
    return 1e-9 * abs(outlook.total)
