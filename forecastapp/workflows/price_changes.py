"""Entering, editing and removing the lines of the price list by hand."""

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.finance import price_list
from forecastapp.finance.price_list import ListLine


def enter_line(actor: Actor, plan: Plan, line: ListLine) -> list[str]:
    """Says what that did."""
    require(actor, plan, Role.PLANNER, "change prices and costs")
    with changing(plan):
        catalog = catalog_of(plan)
        price_list.check_line(catalog, line)
        price_list.store(actor, plan, [line], words := line.describe(plan, catalog), scope=line.scope)
    return [f"Saved {words}."]
