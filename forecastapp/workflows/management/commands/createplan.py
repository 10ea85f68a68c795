from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.plans import create_plan
from forecastapp.engine.core.periods import PLAIN_GRAINS
from forecastapp.engine.judgment.combining import POLICIES, Policy
from forecastapp.workflows import command
from forecastapp.workflows.file_options import add_calendar_options


class Command(command.Command):
    help = "Make a plan."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("plan", metavar="PLAN")
        parser.add_argument(
            "--grain", default="", choices=list(map(str, PLAIN_GRAINS)), help="needed, unless there is a --calendar"
        )
        add_calendar_options(parser)
        parser.add_argument(
            "--horizon", type=int, metavar="N", help="default: 26 weeks, 18 months or periods, or 6 quarters"
        )
        parser.add_argument("--lag", type=int, default=1, metavar="N", help="the lag that accuracy is reported at")
        parser.add_argument("--policy", choices=list(map(str, POLICIES)), default=Policy.MATRIX)
        parser.add_argument(
            "--own-markets-only", action="store_true", help="members with markets of their own see no others"
        )

    def run(self, **options: Any) -> None:
        settings = {name: options[name] for name in ("grain", "horizon", "lag", "policy", "calendar", "year_start")}
        plan = create_plan(SYSTEM, options["plan"], own_markets_only=options["own_markets_only"], **settings)
        self.say(f"Made the plan {plan.name}, looking {plan.horizon} {plan.grain}s ahead.")
        if fiscal := plan.calendar.fiscal:
            self.say(f"{fiscal.describe_year(timezone.localdate())}.")
