from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.figures import quantity
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.reports.release_check import release_check
from forecastapp.workflows.command import PlanCommand
from forecastapp.workflows.release import release


class Command(PlanCommand):
    help = "Release the open cycle, which freezes it."

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        require(actor, plan, Role.DIRECTOR, "release a cycle")
        with changing(plan):
            check = release_check(required_open_cycle(plan))
            released = release(actor, plan)
        movers = [
            f"{each.label}: {quantity(each.shift.before)} → {quantity(each.shift.after)}" for each in check.movers
        ]
        lines = [
            *check.totals,
            *(f"Moved most: {each}" for each in movers),
            *(f"Check: {each}" for each in check.warnings),
        ]
        self.say("\n".join([f"Released the {released.title} cycle.", *lines]))
