from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import parse_where
from forecastapp.engine.core.units import Unit
from forecastapp.figures import is_missing, percent, quantity
from forecastapp.reports.outlook.year import Question
from forecastapp.workflows.command import PlanCommand, add_filters
from forecastapp.workflows.outlook import outlook_report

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
    own_markets = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--year", type=int, help="a fiscal year; default: that of the first period forecast")
        parser.add_argument("--product", metavar="NODE", help="a code, name or path; default: all")
        parser.add_argument("--market", metavar="NODE", help="likewise")
        add_filters(parser)
        parser.add_argument("--unit", choices=list(map(str, Unit)), help="default: value if there are prices")
        parser.add_argument("--budget", default="", metavar="VERSION", help="default: the one that counts")
        parser.add_argument("--scenario", metavar="NAME", help="as it would be with this scenario")
        parser.add_argument("--json", action="store_true")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        find, unit = confinement_of(actor, plan).find, Unit(options["unit"]) if options["unit"] else None
        scope = find("product", options["product"]), find("market", options["market"])
        question = Question(options["year"], *scope, unit, options["budget"], parse_where(options["where"]))
        summary = outlook_report(actor, plan, question, options["scenario"] or "")
        if options["json"]:
            self.write_json(summary)
        else:
            if summary["scenario"]:
                self.stdout.write(f"With the scenario “{summary['scenario']}”, if it comes true:")
            self.stdout.write(f"{summary['sentence']}\n\n")
            rows = [[label, quantity(summary[key], key == "gap")] for key, label in ROWS.items()]
            rows += [["Chance", percent(summary["chance"], 0)]] * (not is_missing(summary["chance"]))
            self.write_table([str(summary["year"]), Unit(summary["unit"]).label(plan.currency)], rows)
        for warning in summary["warnings"]:
            self.say(f"Check: {warning}")
