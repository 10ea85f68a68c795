"""What the outlook's figures leave out, or rest on, that a reader could not tell from them."""

import numpy as np

from forecastapp.catalog import cache
from forecastapp.engine.core.arrays import Bools, padded
from forecastapp.engine.core.units import Unit
from forecastapp.figures import compact, counted
from forecastapp.finance.budgets import Budget
from forecastapp.finance.left_out import Footnote
from forecastapp.finance.rates import prices_key, todays_rates
from forecastapp.history.sales import Sales
from forecastapp.reports.outlook.against_budget import AgainstBudget
from forecastapp.reports.outlook.wording import periods_title, why_no_last_year
from forecastapp.reports.outlook.year import Outlook

MOST_NAMED = 3


def cautions_of(outlook: Outlook, against: AgainstBudget | None) -> list[str]:
    found = [*_of_periods(outlook), *_of_cycle(outlook)]
    if outlook.left_out:
        found.append(outlook.left_out.sentence(outlook.catalog))
    if outlook.has_last_year and outlook.before.left_out and (outlook.is_unlike_last_year or not outlook.left_out):
        found.append(outlook.before.left_out.sentence(outlook.catalog, f"of {outlook.year_before.title}"))
    if outlook.has_last_year and outlook.is_unlike_last_year:
        found.append(why_no_last_year(outlook))
    first = outlook.year_before.periods.start
    if outlook.sold.is_estimated(outlook.rows, first, outlook.year.periods.stop - first):
        some = "The sales" if outlook.sales.value is None else "Some sales"
        found.append(Footnote(f"{some} came with no value, so they are counted as units times the price."))
    return found + (_of_budget(against) if against else [])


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
    if not cycle.is_open and _would_be_counted_otherwise(outlook):
        found.append(
            "Prices, costs or sizes have been entered since this cycle was released, and these figures keep the old "
            "ones. Run the forecast to open a revision with the new ones."
        )
    return found


def _would_be_counted_otherwise(outlook: Outlook) -> bool:
    cycle, plan, unit = outlook.cycle, outlook.plan, outlook.unit
    if unit == Unit.UNITS or cycle.run is None:
        return False
    sales = Sales(cycle.run.sales)

    def differs() -> Bools:
        frozen, today = outlook.stages.rates.factor(unit), todays_rates(plan, sales, cycle.periods).factor(unit)
        is_same = np.isclose(frozen, today[: len(frozen)], 1e-9, 0, equal_nan=True).all(axis=1)
        return padded(~is_same & outlook.stages["active"], len(outlook.catalog), False)

    key = "repriced", cycle.frozen_id, outlook.catalog.stamp, prices_key(plan), unit
    return bool(cache.remember(key, differs)[outlook.rows].any())


def budget_problems(outlook: Outlook, budget: Budget) -> list[str]:
    return budget.problems_in_outline(outlook.product, outlook.market) if outlook.confined else list(budget.problems)


def _of_budget(against: AgainstBudget) -> list[str]:
    outlook = against.outlook
    found = budget_problems(outlook, against.given)
    if against.lacks_prices:
        owed = float(np.nansum(against.given.cells[outlook.rows]) - np.nansum(against.cells))
        beside = f", and {compact(against.unbudgeted)} of the outlook" * bool(against.unbudgeted)
        return [
            *found,
            f"The gap leaves out {compact(owed)} of the budget{beside}. It can count only what has a budget, in lines "
            "whose series have a price.",
        ]
    if against.unbudgeted:
        names = _without_budget(against)
        named = f" ({'; '.join(names[:MOST_NAMED])}{'…' * (len(names) > MOST_NAMED)})" if names else ""
        counts = "It counts toward the budget all the same." if against.is_whole else "It is not in the gap."
        found.append(f"{compact(against.unbudgeted)} of the outlook has no budget{named}. {counts}")
    if outlook.left_out and outlook.is_counted:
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
                largest = nodes[np.argsort(-lost)[: min(int((lost > 0).sum()), MOST_NAMED + 1)]]
                return [*periods, *(catalog.nodes[node].label for node in largest.tolist())]
    lost = np.abs(outlook.cells) * ~against.is_budgeted * ~is_lacking
    if not lost.any():
        return periods
    # It has a budget in other periods: name the widest group that the largest hole runs through.
    row = int(lost.sum(axis=1).argmax())
    is_hole = ~against.is_budgeted[row] & outlook.is_covered & ~is_lacking
    product, market = catalog.series_nodes(outlook.rows[row])
    for node in catalog.hierarchy.products.path(product):
        if not against.is_budgeted[catalog.hierarchy.products.under(node)[outlook.rows]][:, is_hole].any():
            return [*periods, f"such as {catalog.nodes[node].label} in {periods_title(outlook, is_hole)}"]
    return [*periods, f"such as {catalog.scope_label(product, market)}, {periods_title(outlook, is_hole)}"]
