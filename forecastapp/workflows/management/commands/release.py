from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.workflows.command import PlanCommand
from forecastapp.workflows.release import release


class Command(PlanCommand):
    help = "Release the open cycle, which freezes it."

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        self.say(f"Released the {release(actor, plan).title} cycle.")
