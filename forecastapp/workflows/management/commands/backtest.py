from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.workflows.backtest import start_backtest
from forecastapp.workflows.command import PlanCommand


class Command(PlanCommand):
    help = "Reconstruct the system forecast for past cycles."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--cycles", type=int, required=True, metavar="N")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        self.follow(start_backtest(actor, plan, options["cycles"]), "Backtesting")
