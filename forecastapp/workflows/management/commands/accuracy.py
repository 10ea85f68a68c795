from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import parse_where
from forecastapp.engine.core.units import Unit
from forecastapp.figures import decimal, percent
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.dates import Dates
from forecastapp.reports.record import Question
from forecastapp.reports.remarks import remarks
from forecastapp.reports.summary import accuracy_summary
from forecastapp.workflows.command import PlanCommand, add_filters


class Command(PlanCommand):
    help = "Show the error and bias of each stage."
    own_markets = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        lag = parser.add_mutually_exclusive_group()
        lag.add_argument("--lag", type=int, metavar="N", help="default: the plan's")
        lag.add_argument("--at-lead-time", action="store_true", help="score each SKU as far ahead as its lead time")
        parser.add_argument("--against", choices=["sales", "orders"], default="sales")
        parser.add_argument("--from", metavar="PERIOD", help="the first period to score")
        parser.add_argument("--to", metavar="PERIOD", help="the last period to score")
        parser.add_argument(
            "--level", type=int, metavar="N", help="score the totals of product groups; 0 is all products"
        )
        add_filters(parser)
        parser.add_argument("--unit", choices=list(map(str, Unit)), default="units")
        parser.add_argument("--json", action="store_true")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        lag = plan.lag if options["lag"] is None else options["lag"]
        question = Question(
            lag,
            unit=Unit(options["unit"]),
            where=parse_where(options["where"]),
            dates=Dates.read(plan.calendar, options["from"], options["to"]),
            level=options["level"],
            at_lead_time=options["at_lead_time"],
            against_orders=options["against"] == "orders",
        )
        report = accuracy(actor, plan, question)
        if left_out := report.record.left_out:
            self.say(f"Check: {left_out.sentence(report.record.catalog)}")
        confined = confinement_of(actor, plan)
        for remark in (*confined.says_which(confined.home), *remarks(report.record)):
            self.say(remark)
        if options["json"]:
            self.write_json(accuracy_summary(report))
        elif not report.stages and report.record.past.scorable:
            span = plan.calendar.span_title(report.record.past.scorable[0], report.record.past.scorable[-1])
            self.say(f"Nothing can be scored with those options. The plan's record covers {span}.")
        elif not report.stages:
            self.say("No forecast can be scored yet. Backtest, or import past forecasts.")
        else:
            self.write_table(
                ["At lead times" if question.at_lead_time else f"Lag {lag}", "WAPE", "Bias", "Value added", "Cells"],
                [
                    [
                        stage,
                        percent(score.wape, 2),
                        percent(score.bias, 2, signed=True),
                        decimal(score.value_added, 2, signed=True) if score.compared_with else "",
                        f"{score.cells:,}",
                    ]
                    for stage, score in report.stages.items()
                ],
            )
            if reconstructed := int(report.record.reconstructed.sum()):
                self.stdout.write(f"\nThe system forecast is reconstructed by backtest in {reconstructed:,} cells.")
                if report.record.past.backtests_had_drivers:
                    self.stdout.write("The backtests took the drivers' values as known in advance.")
