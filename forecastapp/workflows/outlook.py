"""The outlook as the command and the API give it."""

from dataclasses import replace
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.scenarios.playing import find_scenario, play
from forecastapp.reports.outlook.summary import outlook_summary
from forecastapp.reports.outlook.year import Question, outlook_of
from forecastapp.workflows.status import status_of


def outlook_report(actor: Actor, plan: Plan, question: Question, scenario: str = "") -> dict[str, Any]:
    outlook, warnings = outlook_of(actor, plan, question), list[str]()
    if scenario:
        played = play(required_open_cycle(plan), find_scenario(plan, scenario, outlook.confined))
        outlook, warnings = replace(outlook, stages=played.stages), list(played.problems)
    if status_of(plan).needs_run:
        warnings.append("The data or settings have changed since this forecast was made. Run it again.")
    warnings += outlook.confined.says_which(outlook.market) if outlook.confined else []
    summary = outlook_summary(outlook)
    return summary | {"scenario": scenario or None, "warnings": [*summary["warnings"], *warnings]}
