"""The outlook in sentences, for the pages, the command and the meeting pack alike."""

import numpy as np

from forecastapp.catalog.selection import where_label
from forecastapp.engine.core.arrays import Bools
from forecastapp.figures import compact, percent
from forecastapp.finance.budgets import budget_for, versions_for
from forecastapp.forecasting.attributes import BY_ATTRIBUTE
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
    span += f" ({where_label(outlook.where)})" * bool(outlook.where)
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
    side = "level with" if against.is_level else side
    shared = "shared-out " * against.is_shared_out
    has = "both a budget and a price" if against.lacks_prices else "a budget"
    if against.is_whole:
        words = f": {side} the {shared}budget of {budget}"
    else:
        words = f". The part that has {has} comes to {compact(against.compared)}: {side} its {shared}budget of {budget}"
    return words if np.isnan(against.chance) else f"{words}, with {chance_words(against.chance)} chance of making it"


def chance_words(chance: float) -> str:
    """As in “with a 35% chance”."""
    if chance < 5 or chance > 95:
        return "less than a 5%" if chance < 5 else "better than a 95%"
    return f"{'an' if 80 <= chance < 90 else 'a'} {percent(chance, 0)}"


def causes(against: AgainstBudget, parts: list[Part], dimension: str = "product") -> list[Part]:
    """The parts that do most for the gap, in its own direction. A lone part is the whole, so it is looked into."""
    while (
        len(parts) == 1
        and not dimension.startswith(BY_ATTRIBUTE)
        and (inner := against_budget(against.outlook.narrowed(dimension, parts[0].node)))
    ):
        against, parts = inner, parts_of(inner.outlook, inner, dimension)
    side = 1 if against.gap > 0 else -1
    behind = [part for part in parts if side * part.gap > 1e-6 * abs(against.budget)]
    return sorted(behind, key=lambda part: -abs(part.gap))[:MOST_CAUSES]


def why_no_budget(outlook: Outlook) -> str:
    """Nothing, where the plan has no budget for the year at all."""
    versions = versions_for(outlook.plan, outlook.year)
    if not versions or not outlook.is_covered.any():
        return ""
    units = versions.get(outlook.budget_version) or next(iter(versions.values()))
    given = budget_for(outlook.plan, outlook.year, outlook.unit, outlook.budget_version)
    if given and not np.isnan(given.cells[outlook.rows][:, outlook.is_covered]).all():
        return "There is no gap, because this budget also covers series that have no price. Give them one under Prices."
    if outlook.unit in units:
        return f"{outlook.selection.label(outlook.catalog)} has no budget for {outlook.year.title}."
    return f"The budget for {outlook.year.title} is in {' and '.join(units)}, so there is no gap in {outlook.unit}."


def why_no_last_year(outlook: Outlook) -> str:
    before = outlook.year_before.title
    if not outlook.has_last_year:
        return f"The sales do not cover all of {before}, so there is nothing to compare with."
    lack = outlook.unit.needs
    return f"For want of {lack}, the two years do not count the same sales, so no growth on {before} is given."


def periods_title(outlook: Outlook, chosen: Bools) -> str:
    """Such as “Jan 2026 – Mar 2026, May 2026”."""
    periods = np.array(outlook.year.periods)[chosen]
    runs = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
    return ", ".join(outlook.plan.calendar.span_title(int(run[0]), int(run[-1])) for run in runs)


def why_no_chance(against: AgainstBudget) -> str:
    if not np.isnan(against.chance) or np.isnan(against.gap) or not against.outlook.is_forecast.any():
        return ""
    if not (against.is_compared & against.outlook.is_forecast).any():
        return "The periods that have a budget are over."
    return "The history is too short to give a chance of making the budget."
