from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.figures import decimal, percent
from forecastapp.reports.audit import audit
from forecastapp.reports.dates import Dates
from forecastapp.reports.policies import policy_wapes
from forecastapp.reports.policy_advice import advice_for
from forecastapp.reports.summary import audit_summary
from forecastapp.workflows.command import PlanCommand


class Command(PlanCommand):
    help = "Show whether adjustments helped."
    own_markets = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--from", metavar="PERIOD", help="the first period to score")
        parser.add_argument("--to", metavar="PERIOD", help="the last period to score")
        parser.add_argument("--json", action="store_true")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        report = audit(actor, plan, Dates.read(plan.calendar, options["from"], options["to"]))
        if options["json"]:
            self.write_json(audit_summary(report))
            return
        self.write_table(
            ["Direction", "Adjustments", "Helped", "Wrong way", "Realised"],
            [
                [
                    name,
                    f"{tally.count:,}",
                    f"{tally.helped:,}",
                    f"{tally.wrong_way:,}",
                    decimal(tally.realised.value, 3),
                ]
                for name, tally in report.by("direction").items()
            ],
        )
        if report.confined_to:  # the policies are scored on the whole plan
            return
        self.stdout.write("")
        self.write_table(
            ["Policy", "WAPE"], [[name, percent(wape, 2)] for name, wape in policy_wapes(plan, report.dates).items()]
        )
        if not report.dates and (advice := advice_for(plan)):
            self.say(f"{advice.what_happened} {advice.how_sure}")
