from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import parse_where
from forecastapp.engine.core.spans import By
from forecastapp.engine.core.units import Unit
from forecastapp.exchange.exports import EXPORTS, MAIN_COLUMNS, Selection, export
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.scenarios.playing import find_scenario, play
from forecastapp.workflows.command import PlanCommand, add_filters
from forecastapp.workflows.status import status_of


class Command(PlanCommand):
    help = "Write a plan's forecast, sales, adjustments, flags, products, drivers, prices or budget as CSV or xlsx."
    own_markets = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--what", choices=EXPORTS, required=True)
        parser.add_argument("--out", type=Path, metavar="FILE", help="CSV or xlsx; default: standard output")
        parser.add_argument("--whole-units", action="store_true", help="round, keeping the totals")
        parser.add_argument(
            "--level", type=int, choices=range(20), metavar="N", help="sum to this level of product groups; 0 is all"
        )
        parser.add_argument("--sum-markets", action="store_true")
        parser.add_argument(
            "--wide", nargs="?", const="*", metavar="COLUMN", help="periods across; default: final, or quantity"
        )
        parser.add_argument("--unit", choices=list(map(str, Unit)), default="units", help="of the forecast")
        parser.add_argument("--by", choices=list(map(str, By)), help="sum the periods; a week is shared by its days")
        add_filters(parser)
        parser.add_argument("--scenario", default="", metavar="NAME", help="the forecast as it would be with it")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        wide = MAIN_COLUMNS.get(options["what"], "") if options["wide"] == "*" else options["wide"] or ""
        selection = Selection(
            by=options["by"] or "",
            wide=wide,
            where=parse_where(options["where"]),
            **{name: options[name] for name in ("whole_units", "level", "sum_markets", "unit", "scenario")},
        )
        self.write_frames(export(actor, plan, options["what"], selection), options["out"])
        if selection.scenario:
            scenario = find_scenario(plan, selection.scenario)
            self.say(f"This is the scenario “{scenario.name}”, not the plan's forecast.")
            for problem in play(required_open_cycle(plan), scenario).problems:
                self.say(f"Check: {problem}")
        if options["what"] == "forecast" and status_of(plan).needs_run:
            self.say("Check: The data or settings have changed since this forecast was made. Run it again.")
