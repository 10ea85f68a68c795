"""What regrouping, removing, or another fiscal year does to a budget, whose lines stay as they were given."""

from collections import defaultdict
from datetime import date
from functools import cache
from itertools import product

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import pair_keys
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Caution
from forecastapp.figures import amount, at_most, counted, quantity
from forecastapp.finance.budget_spans import year_holding, years_over
from forecastapp.finance.budget_versions import extents_of, lines_of, units_in, versions_of
from forecastapp.finance.budgets import budget_of
from forecastapp.finance.models import BudgetVersion
from forecastapp.finance.sold import sold_in
from forecastapp.history.sales import Sales, current_sales

MOST_NAMED = 4
LONGEST_WEEK = 7  # a week that lies in two years is usual, and no news
Scope = tuple[int, int]


def left_behind(plan: Plan, old: Catalog, new: Catalog) -> list[str]:
    """A series takes its sales and its forecast along when it is moved or removed, but no budget."""
    lines, sales = Lines.joined(Lines.of(), *map(lines_of, versions_of(plan))), current_sales(plan)
    if not len(lines) or sales is None:
        return []
    scopes = {divmod(key, 2**32) for key in np.unique(pair_keys(lines.product, lines.market)).tolist()}
    moves: dict[tuple[Scope, str], list[int]] = defaultdict(list)
    for row, (then, now) in enumerate(zip(_lines_over(old, scopes), _lines_over(new, scopes), strict=False)):
        for verb, own in (("loses", then - now), ("gains", now - then)):
            for scope in sorted(own):
                moves[scope, verb].append(row)
    if not moves:
        return []
    largest = sorted(moves, key=lambda move: -len(moves[move]))[:MOST_NAMED]
    catalogs = {"loses": old, "gains": new}
    named = [
        f"{catalogs[verb].scope_label(*scope)} {verb} {_series(plan, new, sales, moves[scope, verb])}."
        for scope, verb in largest
    ]
    if more := len(moves) - len(named):
        named.append(f"The same goes for {quantity(more)} more with a budget.")
    return [
        Caution(
            f"The budget stays where it was given, while the sales and the forecast do not. {' '.join(named)} "
            "That will show in the gap to the budget, unless you change those lines under Outlook › Budget."
        )
    ]


def year_moved(plan: Plan, before: Calendar) -> list[str]:
    """After the fiscal year has been given another start."""
    if before == plan.calendar or (sales := current_sales(plan)) is None or before.grain != plan.grain:
        return []
    day = plan.calendar.first_day(sales.through + 1).toordinal()
    then, now = (year_holding(calendar, day).span for calendar in (before, plan.calendar))
    versions = versions_of(plan)
    if (then.start, then.end) == (now.start, now.end) or not (versions or plan.cycles.exists()):
        return []
    budgets = [_divided(plan, version) for version in versions]
    return [
        f"The outlook's year now runs from {date.fromordinal(now.start)} to {date.fromordinal(now.end)}, "
        "so its totals cover other periods.",
        *map(Caution, at_most(MOST_NAMED, budgets, lambda more: f"The same goes for {counted(more, 'more budget')}.")),
    ]


def _lines_over(catalog: Catalog, scopes: set[Scope]) -> list[set[Scope]]:
    """For each series, those of the scopes that it counts in."""
    hierarchy = catalog.hierarchy
    above_sku, above_market = cache(hierarchy.products.path), cache(hierarchy.markets.path)
    series = zip(hierarchy.products.leaves.tolist(), hierarchy.markets.leaves.tolist(), catalog.removed, strict=True)
    return [
        set() if is_removed else scopes.intersection(product(above_sku(sku), above_market(market)))
        for sku, market, is_removed in series
    ]


def _series(plan: Plan, catalog: Catalog, sales: Sales, rows: list[int]) -> str:
    season = plan.calendar.season
    units, value = (
        float(np.nansum(sold_in(plan, sales, unit).cells(np.array(rows), sales.through - season + 1, season)))
        for unit in (Unit.UNITS, Unit.VALUE)
    )
    what = catalog.series_label(rows[0]) if len(rows) == 1 else counted(len(rows), "series", "series")
    worth = f" for {quantity(value)} {Unit.VALUE.suffix(plan.currency)}" if value else ""
    return f"{what}, which sold {quantity(units)} units{worth} in the year to {plan.calendar.title(sales.through)}"


def _divided(plan: Plan, version: BudgetVersion) -> str:
    lines, years = lines_of(version), years_over(plan.calendar, [each[:2] for each in extents_of(version)])
    totals = [
        f"{amount(budget.total)} {unit.suffix(plan.currency)} for {year.title}"
        for year in years
        for unit in units_in(version, year)
        if (budget := budget_of(plan, version, year, unit))
    ]
    sentence = f"The budget “{version.name}” keeps its dates, so it now comes to {', '.join(totals)}."
    is_split = np.sum([lines.touch(year.span.start, year.span.end) for year in years], axis=0) > 1
    if count := int((is_split & (lines.last - lines.first >= LONGEST_WEEK)).sum()):
        sentence += f" {counted(count, 'line lies', 'lines lie')} across two years, and each year gets its days' share."
    return f"{sentence} It may cover only part of a year. Enter it for the new years under Outlook › Budget."
