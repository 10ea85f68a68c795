"""Switching the plan to another policy, or keeping its own against the advice."""

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import POLICIES
from forecastapp.errors import UserError
from forecastapp.figures import compact, percent
from forecastapp.forecasting.cycles import open_cycle, standing_releases
from forecastapp.judgment.impact import Shift
from forecastapp.judgment.replay import fenced_start, in_force, replayed, with_lines
from forecastapp.reports.policy_advice import FEWEST_CYCLES, Advice, advice_for


def effect_of_switching(plan: Plan, policy: str) -> str:
    """What the policy does to the open cycle, as a sentence that holds both before the switch and after it."""
    if (cycle := open_cycle(plan)) is None:
        return "No cycle is open, so the switch moves no forecast until the next run."
    now, other = replayed(cycle), fenced_start(cycle, policy=policy)
    other.add(with_lines(in_force(cycle)))
    if np.allclose(now.final, other.final, 1e-9, 1e-9):
        return "The switch moves nothing in the open forecast."
    units = Shift(float(now.final.sum()), float(other.final.sum()))
    moves = [f"{compact(units.change, signed=True)} units"]
    if value := float(np.nansum((other.final - now.final) * now.rates.factor(Unit.VALUE))):
        moves.append(f"{compact(value, signed=True)} {Unit.VALUE.suffix(plan.currency)}")
    if abs(units.percent) >= 0.05:
        moves[0] += f" ({percent(units.percent, signed=True)})"
    periods = plan.calendar.span_title(cycle.periods[0], cycle.periods[-1])
    return f"The switch moves the open forecast for {periods} by {', or '.join(moves)}."


def switch_policy(actor: Actor, plan: Plan, policy: str) -> str:
    """Returns what it logs. The amount is in the log, so whoever releases the cycle sees it too."""
    require(actor, plan, Role.ADMIN, "change settings")
    if policy not in POLICIES:
        raise UserError(f"“{policy}” is not a policy. Choose from {', '.join(POLICIES)}.")
    with changing(plan):
        if (earlier := plan.policy) == policy:
            return f"The plan already weighs adjustments by “{POLICIES[policy]}”."
        effect = effect_of_switching(plan, policy)
        plan.policy = policy
        plan.save(update_fields=["policy"])
        summary = f"Switched the weighing from “{POLICIES[earlier]}” to “{POLICIES[policy]}”. {effect}"
        log(actor, plan, Action.SETTINGS, summary, before={"policy": earlier}, after={"policy": policy})
    return summary


def keep_policy(actor: Actor, plan: Plan) -> str:
    require(actor, plan, Role.ADMIN, "change settings")
    with changing(plan):
        summary = f"Kept weighing adjustments by “{POLICIES[plan.policy]}”"
        log(actor, plan, Action.KEEP_POLICY, summary, policy=plan.policy, cycles=_cycles_released(plan))
    return f"{summary}. Overview will not suggest another policy for the next {FEWEST_CYCLES} cycles."


def advice_to_offer(plan: Plan) -> Advice | None:
    """None for a while after an administrator has chosen to keep the policy."""
    kept = plan.log.filter(action=Action.KEEP_POLICY).order_by("id").last()
    if (
        kept
        and kept.details["policy"] == plan.policy
        and _cycles_released(plan) < kept.details["cycles"] + FEWEST_CYCLES
    ):
        return None
    return advice_for(plan)


def _cycles_released(plan: Plan) -> int:
    return standing_releases(plan).values("origin").distinct().count()
