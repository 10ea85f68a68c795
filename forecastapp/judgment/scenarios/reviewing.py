"""What someone should know of a scenario before adopting it: what each step does, and what stands in the way."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import covers, role_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import at_most, counted
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.adjustments import describe, needs_director, needs_note
from forecastapp.judgment.cautions import multiplier_note
from forecastapp.judgment.drafts import DraftLine, Preview
from forecastapp.judgment.models import Scenario, ScenarioStep
from forecastapp.judgment.replay import replayed
from forecastapp.judgment.scenarios.playing import Trial, steps_of, trials
from forecastapp.judgment.scenarios.steps import as_unsaved, describe_step, lines_of

MOST_LINES_LISTED = 5
IN_FULL = 99.5  # percent


class StepReview(NamedTuple):
    step: ScenarioStep
    summary: str
    lines: list[str]  # where it has several
    entered: float  # the units by which it moves judgment, up or down
    counted: float  # those of them that the plan's weights let through
    problem: str
    remarks: list[str]

    @property
    def share(self) -> float:
        return float(100 * ratio(self.counted, self.entered))

    @property
    def is_weighed_down(self) -> bool:
        return self.share < IN_FULL


class Review(NamedTuple):
    steps: list[StepReview]
    obstacles: list[str]  # why this actor cannot adopt it as it is
    note_needed: str  # why adopting it takes a note, if it does

    @property
    def share(self) -> float:
        """The percentage of the change, as entered, that counts."""
        return float(100 * ratio(sum(each.counted for each in self.steps), sum(each.entered for each in self.steps)))

    @property
    def is_weighed_down(self) -> bool:
        return self.share < IN_FULL


def adopter_name(actor: Actor, plan: Plan) -> str:
    """For `play`: whoever could adopt a scenario sees it weighed as it would then be."""
    return actor.username if covers(role_of(actor, plan), Role.PLANNER) else ""


def review(actor: Actor, cycle: Cycle, scenario: Scenario) -> Review:
    plan, steps, obstacles, note_needed, is_over = cycle.plan, [], [], "", True
    is_director, adopter = covers(role_of(actor, plan), Role.DIRECTOR), adopter_name(actor, plan)
    for trial in trials(cycle, replayed(cycle), steps_of(scenario), adopter):
        steps.append(found := _review_step(plan, trial))
        is_over &= trial.is_over
        if trial.result is None:
            obstacles += [] if trial.is_over else [f"Remove the step “{found.summary}”, which no longer counts."]
            continue
        if not is_director and (what := needs_director(trial.result)):
            obstacles.append(f"It takes a director to {what}.")
        if trial.step.reason not in plan.reasons:
            obstacles.append(f"Change the reason of the step “{found.summary}”: the plan no longer has that one.")
        if adopter and not trial.step.note and not note_needed:
            note_needed = needs_note(trial.result)
    obstacles += ["All its periods have closed, so there is nothing to adopt."] if is_over else []
    return Review(steps, list(dict.fromkeys(obstacles)), note_needed)


def describe_lines(plan: Plan, lines: list[DraftLine]) -> list[str]:
    catalog = catalog_of(plan)
    listed = [describe(plan, catalog, [line]) for line in as_unsaved(lines)]
    return at_most(MOST_LINES_LISTED, listed, lambda more: f"And {counted(more, 'more change')}")


def remarks_on(result: Preview) -> Iterator[str]:
    """What it leaves alone, or overrides."""
    if result.cells_locked:
        yield f"It leaves {counted(result.cells_locked, 'locked cell')} alone."
    if result.locks_overridden:
        yield f"It changes {counted(result.locks_overridden, 'locked cell')}."
    if result.cells_ended:
        yield f"It leaves {counted(result.cells_ended, 'cell')} alone where the product or market has ended."
    if result.series_uncounted:
        unit = next(Unit(line.unit) for line in result.lines if line.unit != Unit.UNITS)
        needs = "a price above its cost" if unit == Unit.MARGIN else unit.needs
        yield f"It leaves {counted(result.series_uncounted, 'series', 'series')} alone for want of {needs}."
    if result.crosses_fence:
        yield "It crosses the frozen fence: those cells no longer stay as they were released."
    if not any(change.firm for change in result.changes) and (note := multiplier_note(result.before, result.after)):
        yield note
    after = result.after
    if after.has("on_order"):
        is_moved = after[Stage.COMBINED] != result.before[Stage.COMBINED]
        lowest = np.minimum(after[Stage.COMBINED], result.before[Stage.COMBINED])
        if held := int((is_moved & (after["on_order"] > lowest)).sum()):
            yield f"In {counted(held, 'cell')} it does less, as the forecast never falls below the orders on hand."


def _review_step(plan: Plan, trial: Trial) -> StepReview:
    step, result, lines = trial.step, trial.result, lines_of(trial.step)
    entered, weighed = (
        float(np.nansum(np.abs(result.after[stage] - result.before[stage]))) if result else 0.0
        for stage in (Stage.JUDGMENT, Stage.COMBINED)
    )
    return StepReview(
        step,
        describe_step(plan, step),
        describe_lines(plan, lines) if len(lines) > 1 else [],
        entered,
        entered if step.firm else weighed,
        f"This step {trial.problem}" if trial.problem else "",
        list(remarks_on(result)) if result else [],
    )
