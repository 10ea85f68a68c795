"""Releasing the open cycle, which freezes it for good."""

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.arrays import Arrays
from forecastapp.engine.judgment.combining import Policy
from forecastapp.errors import Conflict, UserError
from forecastapp.forecasting import cycles
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import required_sales
from forecastapp.jobs.models import State
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Effect, Line
from forecastapp.judgment.replay import Replay, combined_under, in_force, replayed
from forecastapp.judgment.stages import Stages

EFFECT_FIELDS = ("first_period", "before", "after", "life_cycle", "variation", "weight")


def release(actor: Actor, plan: Plan, seen: int | None = None) -> Cycle:
    """Given the latest log entry `seen`, it refuses to freeze numbers that have changed since."""
    require(actor, plan, Role.DIRECTOR, "release a cycle")
    require_sight(actor, plan)
    with changing(plan):
        cycle = cycles.required_open_cycle(plan)
        moves = plan.log.filter(action__in=("adjust", "withdraw", "run", "refit", "supply", "settings"))
        if seen is not None and (unseen := moves.filter(id__gt=seen).order_by("id").last()):
            raise Conflict(
                f"The numbers have changed since you looked ({unseen.actor}: {unseen.summary.rstrip('.')}). "
                "Check them, then release."
            )
        if plan.jobs.filter(kind="run", state=State.RUNNING).exists():
            raise UserError("A run is under way. Release the cycle when it has finished.")
        if required_sales(plan).through != cycle.origin:
            raise UserError(
                "The last complete period of sales has changed since this forecast was made. "
                "Run it again before you release it; adjustments stay."
            )
        replay = replayed(cycle)
        _keep_effects(cycle, replay)
        cycles.freeze(actor, cycle, Stages(cycle, replay).judged | _alternatives(cycle))
        log(actor, plan, "release", f"Released the {cycle.title} cycle", cycle=cycle.id)
    return cycle


def _alternatives(cycle: Cycle) -> Arrays:
    """What the comparison of policies will need. Each is left out where it would equal the system forecast."""
    adjustments = in_force(cycle)
    needed = {"learned": (Policy.LEARNED, adjustments), "firm_only": (Policy.SYSTEM, adjustments.filter(firm=True))}
    return {name: combined_under(cycle, policy) for name, (policy, found) in needed.items() if found.exists()}


def _keep_effects(cycle: Cycle, replay: Replay) -> None:
    lines = Line.objects.filter(adjustment__plan=cycle.plan, adjustment__last_period__gt=cycle.origin)
    adjustment_of = dict(lines.values_list("id", "adjustment"))
    held_before = set(lines.filter(effects__first_release=True).values_list("adjustment", flat=True))
    Effect.objects.bulk_create(
        Effect(
            cycle=cycle,
            line_id=line,
            first_release=adjustment_of[line] not in held_before,
            **{name: getattr(effect, name) for name in EFFECT_FIELDS},
        )
        for line, effect in replay.effects.items()
    )
