from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.workflows.command import PlanCommand
from forecastapp.workflows.run import start_run


class Command(PlanCommand):
    help = "Forecast every series, and open or refresh the cycle."

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        self.follow(start_run(actor, plan), "Forecasting")
