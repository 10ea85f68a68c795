"""Putting a scenario in force."""

from dataclasses import replace

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.arrays import zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import Conflict, UserError
from forecastapp.figures import counted, quantity
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.adjustments import adjust
from forecastapp.judgment.cautions import told_to, unseen_changes
from forecastapp.judgment.drafts import periods_ahead
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Scenario, ScenarioStep
from forecastapp.judgment.replay import replayed
from forecastapp.judgment.scenarios.editing import log_change, require_open, scenario_numbered, settle
from forecastapp.judgment.scenarios.playing import steps_of, trials
from forecastapp.judgment.scenarios.steps import as_unsaved, describe_step, draft_of, lines_of
from forecastapp.judgment.stages import Stages, stages_of

NO_CHANGE = 1e-9  # in units


def adopt(actor: Actor, plan: Plan, number: int, seen: int | None = None, note: str = "") -> Scenario:
    """Make each step an adjustment of the actor's: all of them, or none. The scenario's `outcome` says what that did.

    `seen` is the latest log entry that the actor had seen. `note` is for the steps that have none.
    """
    require(actor, plan, Role.PLANNER, "adopt a scenario")
    require_sight(actor, plan)
    with changing(plan):
        scenario = scenario_numbered(plan, number, confined := confinement_of(actor, plan))
        if scenario.state == Scenario.State.ADOPTED and scenario.settled_by == actor.username:
            return scenario
        require_open(scenario)
        cycle, steps = required_open_cycle(plan), steps_of(scenario)
        _refuse_if_changed(plan, scenario, steps, seen, confined)
        before, counting, remarks = stages_of(cycle), [], []
        for trial in trials(cycle, replayed(cycle), steps, actor.username):
            if trial.result is None and not trial.is_over:
                raise UserError(f"{trial.sentence(plan)} Remove that step from “{scenario.name}”, then adopt it.")
            counting += [trial.step] if trial.result else []
            remarks += [trial.sentence(plan)] if trial.problem else []
        if not counting:
            raise UserError(f"All the periods of “{scenario.name}” have closed, so there is nothing to adopt. Drop it.")
        for step in counting:
            try:
                adjust(actor, plan, replace(draft_of(step, periods_ahead(cycle)), note=step.note or note))
            except UserError as error:
                raise type(error)(f"The step “{describe_step(plan, step)}” cannot be adopted. {error}") from None
        moved = how_far(before, stages_of(required_open_cycle(plan)))
        settle(actor, scenario, Scenario.State.ADOPTED, " ".join([moved, *remarks]))
        log_change(actor, scenario, f"Adopted the scenario “{scenario.name}” as {counted(len(counting), 'adjustment')}")
    return scenario


def adopted_message(scenario: Scenario) -> str:
    return f"“{scenario.name}” is adopted. {scenario.outcome}"


def how_far(before: Stages, after: Stages, verb: str = "moved") -> str:
    """Such as “The final forecast moved by +300 units and +3,000 EUR, in Jul 2026 – Dec 2026.”"""
    change, cycle = zero_filled(after[Stage.FINAL] - before[Stage.FINAL]), after.cycle
    is_moved = np.abs(change) > NO_CHANGE
    if not is_moved.any():
        return "The final forecast stays as it was."
    periods, prices = np.array(cycle.periods)[is_moved.any(axis=0)].tolist(), after.rates.factor(Unit.VALUE)
    amounts, unpriced = f"{quantity(change.sum(), signed=True)} units", is_moved & np.isnan(prices)
    if (is_moved & ~unpriced).any():
        amounts += f" and {quantity(np.nansum(change * prices), signed=True)} {Unit.VALUE.suffix(cycle.plan.currency)}"
        if count := int(unpriced.any(axis=1).sum()):
            amounts += f" (without {counted(count, 'series that has', 'series that have')} no price)"
    return f"The final forecast {verb} by {amounts}, in {cycle.plan.calendar.span_title(periods[0], periods[-1])}."


def _refuse_if_changed(
    plan: Plan, scenario: Scenario, steps: list[ScenarioStep], seen: int | None, confined: Confinement
) -> None:
    if seen is None:
        return
    edits = plan.log.filter(id__gt=seen, action=Action.SCENARIO).order_by("id")
    own = [entry for entry in edits if entry.details.get("scenario") == scenario.id]
    if unseen := own or unseen_changes(plan, as_unsaved([line for step in steps for line in lines_of(step)]), seen):
        what = f"“{scenario.name}”" if own else f"The forecast under “{scenario.name}”"
        raise Conflict(
            f"{what} has changed since you looked ({told_to(None if own else confined, unseen[-1])}). "
            "Nothing was adopted. Check its numbers again, then adopt it."
        )
