from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.exchange.adjustments import CONFLICTS
from forecastapp.exchange.imports import KINDS, import_file
from forecastapp.exchange.sales import PARTIAL
from forecastapp.tables.table import AMOUNTS_IN
from forecastapp.workflows.command import PlanCommand
from forecastapp.workflows.file_options import add_file_options, choices_of, content_of


class Command(PlanCommand):
    help = "Import a file into a plan."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        add_file_options(parser)
        parser.add_argument("--kind", choices=KINDS, default="", help="default: sales")
        parser.add_argument("--through", metavar="PERIOD", help="the last complete period of sales")
        parser.add_argument("--partial", choices=PARTIAL, help="for daily rows that cover part of a stored period")
        parser.add_argument(
            "--conflicts", choices=CONFLICTS, help="for cells that have moved since a workbook was made"
        )
        parser.add_argument(
            "--replace",
            action="store_true",
            help="clear the stored sales, coming events, driver values or budget lines that it lacks",
        )
        parser.add_argument("--unit", choices=AMOUNTS_IN, help="of a budget whose header does not say")
        parser.add_argument("--rename", action="store_true", help="rename a group even if it leaves out much of it")
        parser.add_argument("--reason", metavar="CODE", help="for adjustments that give none")
        parser.add_argument("--note", metavar="TEXT", help="likewise")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        path = options["file"]
        self.say(import_file(actor, plan, content_of(path), path.name, options["kind"], choices_of(options)))
