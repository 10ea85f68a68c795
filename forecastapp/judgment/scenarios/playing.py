"""Replaying a scenario on top of the adjustments in force."""

import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from forecastapp.catalog import cache
from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import selection_of
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.judgment.combining import Policy
from forecastapp.errors import UserError
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.drafts import Preview, periods_ahead, try_out
from forecastapp.judgment.models import Scenario, ScenarioStep
from forecastapp.judgment.replay import Replay, replayed
from forecastapp.judgment.scenarios.steps import as_unsaved, describe_step, draft_of, lines_of
from forecastapp.judgment.stages import Stages
from forecastapp.tables.text import code_key


class Played(NamedTuple):
    stages: Stages
    problems: list[str]  # why a step, or a part of it, no longer counts


class Trial(NamedTuple):
    """One step, played on top of those before it."""

    step: ScenarioStep
    result: Preview | None  # None if it no longer counts
    problem: str  # what is lost of it and why, to follow its name in a sentence
    is_over: bool = False  # all its periods have closed

    def sentence(self, plan: Plan) -> str:
        return f"The step “{describe_step(plan, self.step)}” {self.problem}"


@dataclass(frozen=True)
class _Kept:
    standing: weakref.ref[Replay]  # what it was played on
    replay: Replay
    problems: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return self.replay.nbytes


def scenarios_of(plan: Plan, confined: Confinement | None = None) -> QuerySet[Scenario]:
    """A confined member has those that lie wholly in their markets, with no step in margin."""
    if not confined:
        return plan.scenarios.all()
    steps = ScenarioStep.objects.filter(scenario__plan=plan)
    outside = {step.scenario_id for step in steps if not confined.sees_all(as_unsaved(lines_of(step)))}
    return plan.scenarios.exclude(id__in=outside)


def open_scenarios(plan: Plan, confined: Confinement | None = None) -> QuerySet[Scenario]:
    return scenarios_of(plan, confined).filter(state=Scenario.State.OPEN).select_related("author").order_by("id")


def named(scenarios: QuerySet[Scenario], name: str) -> Scenario | None:
    """Case and spaces do not make another name."""
    key = code_key(" ".join(name.split()))
    return next((each for each in scenarios if code_key(each.name) == key), None)


def find_scenario(plan: Plan, name: str, confined: Confinement | None = None) -> Scenario:
    scenarios = open_scenarios(plan, confined)
    if scenario := named(scenarios, name):
        return scenario
    choices = f"Choose from {', '.join(each.name for each in scenarios)}." if scenarios else "It has none open."
    if settled := named(scenarios_of(plan, confined).order_by("-settled_at"), name):
        raise UserError(f"“{settled.name}” has already been {settled.state} by {settled.settled_by}.")
    raise UserError(f"{plan.name} has no scenario “{name}”. {choices}")


def steps_of(scenario: Scenario) -> list[ScenarioStep]:
    return list(scenario.steps.select_related("author"))


def play(cycle: Cycle, scenario: Scenario, adopter: str = "") -> Played:
    """The open cycle as it would be with the scenario. The result is shared: copy its replay before applying more.

    The `learned` policy weighs each step by its author's record, or by the adopter's if one is named.
    """
    standing, steps = replayed(cycle), steps_of(scenario)
    adopter = adopter if cycle.plan.policy == Policy.LEARNED else ""
    state = tuple((step.id, step.key, step.firm, step.reason) for step in steps)
    key = "scenario", standing.run, state, adopter, periods_ahead(cycle)
    kept: _Kept | None = cache.recall(key)
    # Whatever changes the plan's own forecast makes a new replay.
    if kept is None or kept.standing() is not standing:
        replay, problems = standing, []
        for trial in trials(cycle, standing, steps, adopter):
            replay = replay_after(trial) or replay
            problems += [trial.sentence(cycle.plan)] if trial.problem else []
        kept = cache.keep(key, _Kept(weakref.ref(standing), replay, tuple(problems)))
    return Played(Stages(cycle, kept.replay), list(kept.problems))


def trials(cycle: Cycle, standing: Replay, steps: Sequence[ScenarioStep], adopter: str = "") -> Iterator[Trial]:
    ahead = periods_ahead(cycle)
    for step in steps:
        trial = _try(standing, step, ahead, adopter or step.author_name)
        standing = replay_after(trial) or standing
        yield trial


def replay_after(trial: Trial) -> Replay | None:
    return trial.result.after.replay if trial.result else None


def _try(standing: Replay, step: ScenarioStep, ahead: range, author: str) -> Trial:
    plan, draft = standing.cycle.plan, draft_of(step, ahead)
    if not draft.lines:
        return Trial(step, None, "no longer counts: its periods have closed.", is_over=True)
    for line in draft.lines:
        if not len(standing.rows(line.product, line.market, line.subset)):
            scope = selection_of(line.product, line.market, line.subset).label(catalog_of(plan))
            return Trial(step, None, f"no longer counts: {scope} now has no forecast.")
    try:
        result = try_out(standing, draft, author)
    except UserError as error:
        return Trial(step, None, f"no longer counts. {error}")
    before, after = standing.sheet, result.after.replay
    assert after is not None
    if np.array_equal(before.judgment, after.sheet.judgment) and np.array_equal(standing.final, after.final):
        return Trial(step, result, "changes nothing in the forecast as it now stands.")
    if (first := min(line.first for line in lines_of(step))) < ahead.start:
        closed = plan.calendar.span_title(first, ahead.start - 1)
        return Trial(step, result, f"counts only in part: its share of {closed} has closed, and is not moved on.")
    return Trial(step, result, "")
