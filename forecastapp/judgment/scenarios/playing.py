"""Replaying a scenario on top of the adjustments in force."""

from typing import NamedTuple

from django.db.models import QuerySet

from forecastapp.accounts.models import as_actor
from forecastapp.catalog.models import Plan
from forecastapp.errors import UserError
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.drafts import Draft, DraftLine, still_ahead, try_out
from forecastapp.judgment.models import Scenario
from forecastapp.judgment.replay import replayed
from forecastapp.judgment.stages import Stages
from forecastapp.tables.text import code_key


class Played(NamedTuple):
    stages: Stages
    problems: list[str]  # why a step no longer counts


def open_scenarios(plan: Plan) -> QuerySet[Scenario]:
    return plan.scenarios.filter(state=Scenario.State.OPEN).select_related("author").order_by("id")


def find_scenario(plan: Plan, name: str) -> Scenario:
    scenarios = list(open_scenarios(plan))
    for scenario in scenarios:
        if code_key(scenario.name) == code_key(name):
            return scenario
    choices = f"Choose from {', '.join(each.name for each in scenarios)}." if scenarios else "It has none open."
    raise UserError(f"{plan.name} has no scenario “{name}”. {choices}")


def play(cycle: Cycle, scenario: Scenario) -> Played:
    """The open cycle as it would be with the scenario."""
    stages, problems = Stages(cycle, replayed(cycle)), []
    for step in scenario.steps.select_related("author"):
        assert stages.replay is not None
        draft = Draft(
            still_ahead((DraftLine(**each) for each in step.lines), cycle.origin), step.reason, firm=step.firm
        )
        try:
            stages = try_out(stages.replay, draft, as_actor(step.author).username).after
        except UserError as error:
            problems.append(str(error))
    return Played(stages, problems)
