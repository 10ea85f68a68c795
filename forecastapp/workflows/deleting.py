"""Deleting a plan."""

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import UserError
from forecastapp.forecasting.cycles import is_empty


def delete_plan(actor: Actor, plan: Plan) -> None:
    require(actor, plan, Role.ADMIN, "delete a plan")
    with changing(plan):
        if not is_empty(plan):
            raise UserError(f"{plan.name} has sales or cycles, so it stays. Undo its imports first.")
        Plan.objects.filter(id=plan.id).delete()
