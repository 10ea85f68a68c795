"""Supply limits."""

import math

from forecastapp.accounts.models import Actor
from forecastapp.catalog import inputs
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import UserError
from forecastapp.figures import quantity
from forecastapp.history.models import SupplyLimit


def limit_supply(actor: Actor, plan: Plan, limit: SupplyLimit) -> SupplyLimit:
    catalog = catalog_of(plan)
    catalog.check_scope(*limit.scope)
    if limit.first_period > limit.last_period or not (math.isfinite(limit.cap) and limit.cap >= 0):
        raise UserError("Give the periods in order, and a limit of zero or more.")
    periods = plan.calendar.span_title(limit.first_period, limit.last_period)
    return inputs.enter(
        actor,
        plan,
        limit,
        f"{catalog.scope_label(*limit.scope)}: at most {quantity(limit.cap)} a {plan.grain}, {periods}",
    )
