from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.workflows.command import PlanCommand
from forecastapp.workflows.release import take_back


class Command(PlanCommand):
    help = "Take back the latest release, if no later sales have come in."

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        self.say(f"Took back the release of the {take_back(actor, plan).title} cycle, which is open again.")
