"""Deleting a plan."""

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import UserError


def delete_plan(actor: Actor, plan: Plan, typed_name: str) -> None:
    """With all its data, for good. Its members keep their accounts."""
    require(actor, plan, Role.ADMIN, "delete a plan")
    if typed_name.strip().casefold() not in (plan.name.casefold(), plan.slug):
        raise UserError(f"Nothing was deleted. To delete the plan, type its name: {plan.name}.")
    with changing(plan):
        Plan.objects.filter(id=plan.id).delete()
