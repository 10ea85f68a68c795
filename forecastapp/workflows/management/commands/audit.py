from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.figures import decimal, percent
from forecastapp.reports.audit import audit
from forecastapp.workflows.command import PlanCommand


class Command(PlanCommand):
    help = "Show whether adjustments helped."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        report = audit(actor, plan)
        if options["json"]:
            self.write_json(report.summary())
            return
        self.write_table(
            ["Direction", "Adjustments", "Helped", "Wrong way", "Realised"],
            [
                [
                    name,
                    f"{tally.count:,}",
                    f"{tally.helped:,}",
                    f"{tally.wrong_way:,}",
                    decimal(tally.realised, 3),
                ]
                for name, tally in report.by_direction.items()
            ],
        )
        self.stdout.write("")
        self.write_table(["Policy", "WAPE"], [[name, percent(wape, 2)] for name, wape in report.policies.items()])
