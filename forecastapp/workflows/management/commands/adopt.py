from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.judgment.scenarios.adopting import adopt, adopted_message
from forecastapp.judgment.scenarios.playing import find_scenario
from forecastapp.workflows.command import PlanCommand


class Command(PlanCommand):
    help = "Put a scenario in force: its steps become your adjustments."
    needs_user = True
    own_markets = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--scenario", required=True, metavar="NAME")
        parser.add_argument("--note", default="", metavar="TEXT", help="for the steps that have none")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        require(actor, plan, Role.PLANNER, "adopt a scenario")
        scenario = find_scenario(plan, options["scenario"], confinement_of(actor, plan))
        self.say(adopted_message(adopt(actor, plan, scenario.id, note=options["note"])))
