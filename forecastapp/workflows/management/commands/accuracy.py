from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.units import Unit
from forecastapp.figures import decimal, percent
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.record import Question
from forecastapp.reports.summary import accuracy_summary
from forecastapp.workflows.command import PlanCommand


class Command(PlanCommand):
    help = "Show the error and bias of each stage."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--lag", type=int, metavar="N", help="default: the plan's")
        parser.add_argument("--unit", choices=list(map(str, Unit)), default="units")
        parser.add_argument("--json", action="store_true")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        lag = plan.lag if options["lag"] is None else options["lag"]
        report = accuracy(actor, plan, Question(lag, unit=Unit(options["unit"])))
        if left_out := report.record.left_out:
            self.say(f"Check: {left_out.sentence(report.record.catalog)}")
        if options["json"]:
            self.write_json(accuracy_summary(report))
        elif not report.stages:
            self.say("No forecast can be scored yet. Backtest, or import past forecasts.")
        else:
            self.write_table(
                [f"Lag {report.record.question.lag}", "WAPE", "Bias", "Value added", "Cells"],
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
                if report.record.backtests_had_drivers:
                    self.stdout.write("The backtests took the drivers' values as known in advance.")
