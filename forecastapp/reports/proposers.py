"""Proposals beside what the director made of them, and what was then sold."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from forecastapp.accounts.models import SYSTEM, Actor
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import within
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.engine.scoring.measures import wape
from forecastapp.history.sales import current_sales
from forecastapp.judgment.models import Decision, Line
from forecastapp.reports.dates import ALL_DATES, Dates


class Proposer(NamedTuple):
    name: str
    accepted: int
    changed: int
    declined: int
    # WAPE of the totals proposed for, over their closed periods.
    error_before: float
    error_proposed: float
    error_decided: float
    # Of the proposals in units that gave a low or high estimate, and have closed.
    ranges: int
    ranges_hit: int


def proposers(plan: Plan, dates: Dates = ALL_DATES, reader: Actor = SYSTEM) -> list[Proposer]:
    """With dates, those that proposed something for a period within them. A confined reader gets only their own."""
    sales, catalog = current_sales(plan), catalog_of(plan)
    if sales is None:
        return []
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    cells: dict[str, list[list[float]]] = defaultdict(list)
    decisions = Decision.objects.filter(proposal__plan=plan).exclude(outcome=Decision.Outcome.WITHDRAWN)
    # One that was taken back before any release is replaced by the decision on its renewal.
    released = Line.objects.filter(adjustment__plan=plan, effects__isnull=False).values("adjustment")
    decisions = decisions.filter(Q(proposal__renewal=None) | Q(adjustment__in=released))
    if confined := confinement_of(reader, plan):
        decisions = decisions.filter(proposal__author__username=reader.username)
    for decision in decisions.select_related("proposal__author"):
        proposal, name = decision.proposal, decision.proposal.author.username
        if confined and not all(confined.sees(market) for _, market, *_ in decision.cells):
            continue
        own = []
        for product, market, period, before, proposed, decided, *line in decision.cells:
            if period in dates:
                subset = proposal.lines[line[0]]["subset"] if line else None
                rows = within(subset, catalog.hierarchy, catalog.hierarchy.rows(product, market))
                own.append([before, proposed, decided, sales.actuals(period, 1, len(catalog))[rows].sum()])
        if dates and not own:
            continue
        cells[name] += [each for each in own if not np.isnan(each[-1])]
        counts[name][decision.outcome] += 1
        sold = sum(each[-1] for each in own) if own and len(own) == len(decision.cells) else np.nan
        if (proposal.low, proposal.high) != (None, None) and proposal.unit == Unit.UNITS and not np.isnan(sold):
            is_hit = (proposal.low or 0) <= sold <= (np.inf if proposal.high is None else proposal.high)
            counts[name].update(ranges=1, ranges_hit=int(is_hit))
    found = []
    for name, count in sorted(counts.items()):
        *forecasts, sold = np.array(cells[name]).reshape(-1, 4).T
        errors = dict(zip(Proposer._fields[4:7], (wape(each, sold) for each in forecasts), strict=True))
        found.append(Proposer._make([name, *(errors.get(field, count[field]) for field in Proposer._fields[1:])]))
    return found
