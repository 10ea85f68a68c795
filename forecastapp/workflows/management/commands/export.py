from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.exchange.exports import EXPORTS, Selection, export
from forecastapp.tables.writing import csv_text
from forecastapp.workflows.command import PlanCommand


class Command(PlanCommand):
    help = "Write a plan's forecast, sales, adjustments or flags as CSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--what", choices=EXPORTS, required=True)
        parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
        parser.add_argument("--whole-units", action="store_true", help="round each series' running total")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        frames = export(actor, plan, options["what"], Selection(whole_units=options["whole_units"]))
        self.write_text(csv_text(frames), options["out"])
