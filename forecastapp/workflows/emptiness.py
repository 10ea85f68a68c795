"""A plan with nothing in it can still change its grain, or be deleted."""

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import UserError
from forecastapp.history.sales import current_sales


def is_empty(plan: Plan) -> bool:
    return current_sales(plan) is None and not plan.cycles.exists()


def delete_plan(actor: Actor, plan: Plan) -> None:
    require(actor, plan, Role.ADMIN, "delete a plan")
    with changing(plan):
        if not is_empty(plan):
            raise UserError(f"{plan.name} has sales or cycles, so it stays. Undo its imports first.")
        Plan.objects.filter(id=plan.id).delete()
