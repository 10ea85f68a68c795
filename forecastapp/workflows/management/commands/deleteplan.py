from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.errors import UserError
from forecastapp.workflows.command import PlanCommand
from forecastapp.workflows.deleting import delete_plan


class Command(PlanCommand):
    help = "Delete a plan with all its data, for good."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--yes", action="store_true", help="confirm it")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        if not options["yes"]:
            raise UserError(
                f"This would delete {plan.name} with all its sales, releases and adjustments. To do it, add --yes."
            )
        delete_plan(actor, plan, plan.slug)
        self.say(f"Deleted {plan.name}.")
