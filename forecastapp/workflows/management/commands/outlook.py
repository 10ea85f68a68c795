from argparse import ArgumentParser
from dataclasses import replace
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.figures import is_missing, percent, quantity
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.scenarios.playing import find_scenario, play
from forecastapp.reports.outlook.summary import outlook_summary
from forecastapp.reports.outlook.year import Question, outlook_of
from forecastapp.workflows.command import PlanCommand
from forecastapp.workflows.status import status_of

ROWS = {
    "last_year": "Last year",
    "actual": "Sold so far",
    "forecast": "Still forecast",
    "outlook": "Outlook",
    "previous_outlook": "As last released",
    "budget": "Budget",
    "gap": "Gap",
}


class Command(PlanCommand):
    help = "Show a year's sales so far plus the forecast for the rest, against last year and the budget."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--year", type=int, help="a fiscal year; default: that of the first period forecast")
        parser.add_argument("--product", metavar="NODE", help="a code, name or path; default: all")
        parser.add_argument("--market", metavar="NODE", help="likewise")
        parser.add_argument("--unit", choices=list(map(str, Unit)), help="default: value if there are prices")
        parser.add_argument("--budget", default="", metavar="VERSION", help="default: the one that counts")
        parser.add_argument("--scenario", metavar="NAME", help="as it would be with this scenario")
        parser.add_argument("--json", action="store_true")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        catalog, unit = catalog_of(plan), Unit(options["unit"]) if options["unit"] else None
        scope = catalog.find("product", options["product"]), catalog.find("market", options["market"])
        outlook = outlook_of(actor, plan, Question(options["year"], *scope, unit, options["budget"]))
        problems: list[str] = []
        if options["scenario"]:
            stages, problems = play(required_open_cycle(plan), find_scenario(plan, options["scenario"]))
            outlook = replace(outlook, stages=stages)
        summary = outlook_summary(outlook)
        summary["warnings"] += problems
        if status_of(plan).needs_run:
            summary["warnings"].append("The data or settings have changed since this forecast was made. Run it again.")
        if options["json"]:
            self.write_json(summary)
        else:
            self.stdout.write(f"{summary['sentence']}\n\n")
            rows = [[label, quantity(summary[key], key == "gap")] for key, label in ROWS.items()]
            rows += [["Chance", percent(summary["chance"], 0)]] * (not is_missing(summary["chance"]))
            self.write_table([outlook.year.title, outlook.unit.label(plan.currency)], rows)
        for warning in summary["warnings"]:
            self.say(f"Check: {warning}")
