from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.exchange.imports import KINDS, import_file
from forecastapp.tables.values import parse_mapping
from forecastapp.workflows.command import PlanCommand, read_file


class Command(PlanCommand):
    help = "Import a file into a plan."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--kind", choices=KINDS, default="sales")
        parser.add_argument("--map", action="append", default=[], metavar="ROLE=COLUMN")
        parser.add_argument("--through", metavar="PERIOD", help="the last complete period of sales")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        path, mapping = options["file"], parse_mapping(options["map"])
        self.say(import_file(actor, plan, read_file(path), path.name, options["kind"], mapping, options["through"]))
