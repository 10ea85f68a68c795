"""Independent judgment: withholding the forecast from a contributor until they have given their own numbers."""

from forecastapp.accounts.models import Actor, User
from forecastapp.catalog.access import role_of
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import NotAllowed
from forecastapp.forecasting.cycles import open_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.replay import Replay, replayed, unadjusted


def is_withheld(actor: Actor, plan: Plan) -> bool:
    if not plan.independent_roles or not isinstance(actor, User) or role_of(actor, plan) not in plan.independent_roles:
        return False
    cycle = open_cycle(plan)
    return cycle is not None and not plan.proposals.filter(author=actor, origin=cycle.origin).exists()


def require_sight(actor: Actor, plan: Plan) -> None:
    if is_withheld(actor, plan):
        raise NotAllowed(
            f"{plan.name} asks for your own numbers before it shows you the forecast. Send them from the Forecast page."
        )


def as_seen_by(actor: Actor, cycle: Cycle) -> Replay:
    """The open cycle, or last year's sales in its place."""
    if is_withheld(actor, cycle.plan):
        return unadjusted(cycle, catalog_of(cycle.plan).hierarchy, blind=True)
    return replayed(cycle)
