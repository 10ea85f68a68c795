from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.errors import UserError
from forecastapp.exchange.deck import deck_of
from forecastapp.workflows.command import PlanCommand, whole_file
from forecastapp.workflows.packs import cycle_named, pack_of


class Command(PlanCommand):
    help = "Write a cycle's meeting pack as a PowerPoint deck."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--out", type=Path, metavar="FILE.pptx", required=True)
        parser.add_argument(
            "--cycle", metavar="PERIOD", help="the first period that it forecasts; default: the current cycle"
        )

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        path = options["out"]
        if path.suffix.lower() != ".pptx":
            raise UserError(f"The pack is a PowerPoint deck. Give --out a name that ends in .pptx, not {path}.")
        pack = pack_of(actor, plan, cycle_named(actor, plan, options["cycle"]).id if options["cycle"] else None)
        deck = deck_of(pack)
        with whole_file(path) as file:
            file.write(deck)
        self.say(" ".join([f"Wrote the pack of the {pack['cycle']} cycle to {path}.", *pack["about"]]))
