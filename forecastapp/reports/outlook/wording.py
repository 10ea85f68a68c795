"""The outlook in sentences, for the pages, the command and the meeting pack alike."""

import numpy as np

from forecastapp.catalog.actions import Action
from forecastapp.engine.core.arrays import Bools
from forecastapp.engine.core.units import Unit
from forecastapp.figures import compact, counted, percent
from forecastapp.finance.budgets import versions_for
from forecastapp.finance.left_out import Footnote
from forecastapp.reports.outlook.against_budget import AgainstBudget, Part, against_budget, parts_of
from forecastapp.reports.outlook.year import Outlook

MOST_CAUSES = 3
LEVEL_WITHIN = 0.05  # percent


def headline(outlook: Outlook, against: AgainstBudget | None) -> str:
    """The outlook, its growth on last year, the gap to the budget, and the chance of making it."""
    year = outlook.year.title
    if not outlook.is_covered.any():
        return f"There is no outlook for {year}: it has no sales, and the forecast does not reach it."
    if not outlook.is_counted:
        return f"There is no outlook for {year} in {outlook.unit}, for want of {outlook.unit.needs}."
    span = (
        year if outlook.is_whole else f"the part of {year} that is known ({periods_title(outlook, outlook.is_covered)})"
    )
    amount = f"{compact(outlook.total)} {outlook.unit.suffix(outlook.plan.currency)}"
    start = f"The outlook for {span} is {amount}" if outlook.is_forecast.any() else f"Sales in {span} came to {amount}"
    return f"{start}{_growth(outlook)}{_gap(against) if against else ''}."


def _growth(outlook: Outlook) -> str:
    if np.isnan(growth := outlook.growth):
        return ""
    before = outlook.year_before.title
    before = f"the outlook for {before}" if outlook.before.is_forecast[outlook.matching].any() else before
    before = before if outlook.is_whole else f"the same part of {before}"
    if abs(growth) < LEVEL_WITHIN:
        return f", level with {before}"
    return f", {'up' if growth > 0 else 'down'} {percent(abs(growth))} on {before}"


def _gap(against: AgainstBudget) -> str:
    gap, budget = against.gap, compact(against.budget)
    side = f"{compact(abs(gap))} {'above' if gap > 0 else 'short of'}"
    side = "level with" if abs(gap) < 1e-6 * abs(against.budget) or not gap else side
    shared = "shared-out " * against.is_shared_out
    if against.is_whole:
        words = f": {side} the {shared}budget of {budget}"
    else:
        words = (
            f". The part that has a budget comes to {compact(against.compared)}: {side} its {shared}budget of {budget}"
        )
    return words if np.isnan(against.chance) else f"{words}, with {chance_words(against.chance)} chance of making it"


def chance_words(chance: float) -> str:
    """As in “with a 35% chance”."""
    if chance < 5 or chance > 95:
        return "less than a 5%" if chance < 5 else "better than a 95%"
    return f"{'an' if 80 <= chance < 90 else 'a'} {percent(chance, 0)}"


def causes(against: AgainstBudget, parts: list[Part], dimension: str = "product") -> list[Part]:
    """The parts that do most for the gap, in its own direction. A lone part is the whole, so it is looked into."""
    while len(parts) == 1 and (inner := against_budget(against.outlook.narrowed(dimension, parts[0].node))):
        against, parts = inner, parts_of(inner.outlook, inner, dimension)
    side = 1 if against.gap > 0 else -1
    behind = [part for part in parts if side * part.gap > 1e-6 * abs(against.budget)]
    return sorted(behind, key=lambda part: -abs(part.gap))[:MOST_CAUSES]


def cautions(outlook: Outlook, against: AgainstBudget | None) -> list[str]:
    """What the figures leave out, or rest on, that a reader could not tell from them."""
    found = [*_of_periods(outlook), *_of_cycle(outlook)]
    if outlook.left_out:
        found.append(outlook.left_out.sentence(outlook.catalog))
    elif outlook.last_year and outlook.before.left_out:
        found.append(outlook.before.left_out.sentence(outlook.catalog, f"of {outlook.year_before.title}"))
    first = outlook.year_before.periods.start
    if outlook.sold.is_estimated(outlook.rows, first, outlook.year.periods.stop - first):
        some = "The sales" if outlook.sales.value is None else "Some sales"
        found.append(Footnote(f"{some} came with no value, so they are counted as units times the price."))
    return found + (_of_budget(against) if against else [])


def why_no_budget(outlook: Outlook) -> str:
    """Nothing, where the plan has no budget for the year at all."""
    versions = versions_for(outlook.plan, outlook.year)
    if not versions or not outlook.is_covered.any():
        return ""
    units = versions.get(outlook.budget_version) or next(iter(versions.values()))
    if outlook.unit in units:
        return f"{outlook.catalog.scope_label(outlook.product, outlook.market)} has no budget for {outlook.year.title}."
    return f"The budget for {outlook.year.title} is in {' and '.join(units)}, so there is no gap in {outlook.unit}."


def periods_title(outlook: Outlook, chosen: Bools) -> str:
    """Such as “Jan 2026 – Mar 2026, May 2026”."""
    periods = np.array(outlook.year.periods)[chosen]
    runs = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
    return ", ".join(outlook.plan.calendar.span_title(int(run[0]), int(run[-1])) for run in runs)


def _of_periods(outlook: Outlook) -> list[str]:
    periods, found = np.array(outlook.year.periods), []
    is_beyond = ~outlook.is_covered & (periods >= outlook.cycle.periods.stop)
    if is_beyond.any():
        found.append(
            f"The forecast stops at {outlook.plan.calendar.title(outlook.cycle.periods[-1])}, so it leaves out "
            f"{periods_title(outlook, is_beyond)}. An administrator can lengthen the horizon under Settings."
        )
    if (is_missing := ~outlook.is_covered & ~is_beyond).any():
        found.append(f"There are no sales for {periods_title(outlook, is_missing)}, so the figures leave that out.")
    if outlook.sales.version.starts_late and outlook.sales.first in (
        *outlook.year.periods,
        *outlook.year_before.periods,
    ):
        found.append(f"The sales cover only part of {outlook.plan.calendar.title(outlook.sales.first)}.")
    return found


def _of_cycle(outlook: Outlook) -> list[str]:
    cycle, found = outlook.cycle, []
    if not outlook.is_forecast.any():
        return []
    is_new = outlook.rows >= len(outlook.stages["active"])
    if new := int((outlook.cells[is_new] != 0).any(axis=1).sum()):
        found.append(f"{counted(new, 'series has', 'series have')} sales but no forecast yet. Run the forecast again.")
    later_prices = outlook.plan.log.filter(action=Action.PRICE, at__gt=cycle.released_at) if cycle.released_at else None
    if outlook.unit.is_money and later_prices is not None and later_prices.exists():
        found.append(
            "Prices or costs have been entered since this cycle was released, and its forecast keeps the old ones. "
            "Run the forecast to open a revision with the new ones."
        )
    return found


def _of_budget(against: AgainstBudget) -> list[str]:
    outlook, found = against.outlook, list(against.given.problems)
    if against.unbudgeted:
        names = _without_budget(against)
        named = f" ({'; '.join(names[:MOST_CAUSES])}{'…' * (len(names) > MOST_CAUSES)})" if names else ""
        counts = "It counts toward the budget all the same." if against.is_whole else "It is not in the gap."
        found.append(f"{compact(against.unbudgeted)} of the outlook has no budget{named}. {counts}")
    if outlook.left_out and outlook.unit != Unit.UNITS and outlook.is_counted:
        is_left_out = np.isin(outlook.rows, outlook.left_out.rows)
        if (owed := float(np.nansum(against.cells[is_left_out]))) > 0.01 * abs(against.gap):
            found.append(f"Those series still have their budget of {compact(owed)}, which makes the gap look worse.")
    return found


def _without_budget(against: AgainstBudget) -> list[str]:
    """The periods that have none, and the widest groups or markets that have none, the largest first."""
    outlook, catalog = against.outlook, against.outlook.catalog
    is_lacking = outlook.is_covered & ~against.is_budgeted.any(axis=0)
    periods = [periods_title(outlook, is_lacking)] if is_lacking.any() else []
    has_budget, sizes = against.is_budgeted.any(axis=1), np.abs(outlook.this_year.amounts)
    trees = catalog.hierarchy.products, catalog.hierarchy.markets
    for depth in range(1, 1 + max(int(tree.depths(tree.nodes).max()) for tree in trees)):
        for tree in trees:
            nodes, place = np.unique(tree.ancestors(depth)[outlook.rows], return_inverse=True)
            lost = np.bincount(place, sizes) * (np.bincount(place, has_budget) == 0)
            if lost.any():
                largest = nodes[np.argsort(-lost)[: min(int((lost > 0).sum()), MOST_CAUSES + 1)]]
                return [*periods, *(catalog.nodes[node].label for node in largest.tolist())]
    return periods


def why_no_chance(against: AgainstBudget) -> str:
    if not np.isnan(against.chance) or np.isnan(against.gap) or not against.outlook.is_forecast.any():
        return ""
    if not (against.is_compared & against.outlook.is_forecast).any():
        return "The periods that have a budget are over."
    return "The history is too short to give a chance of making the budget."
