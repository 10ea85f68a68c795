"""Releasing the open cycle, which freezes it, and taking back a release that was made in error."""

from django.utils import timezone

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import MOVING_NUMBERS, Action
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.arrays import Arrays
from forecastapp.engine.judgment.combining import Policy
from forecastapp.errors import Conflict, UserError
from forecastapp.finance.models import KeptPack
from forecastapp.finance.rates import to_freeze
from forecastapp.forecasting import cycles
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import latest_known, required_sales
from forecastapp.jobs.models import State
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Effect, Line
from forecastapp.judgment.multiplier import multiplier_of
from forecastapp.judgment.replay import Replay, combined_under, in_force, replayed
from forecastapp.judgment.stages import Stages
from forecastapp.reports.pack.building import bound, sections_of
from forecastapp.review.driver_use import names_in_use

EFFECT_FIELDS = ("first_period", "before", "after", "life_cycle", "variation", "weight")


def release(actor: Actor, plan: Plan, seen: int | None = None) -> Cycle:
    """Given the latest log entry `seen`, it refuses to freeze numbers that have changed since."""
    require(actor, plan, Role.DIRECTOR, "release a cycle")
    require_sight(actor, plan)
    with changing(plan):
        cycle = cycles.required_open_cycle(plan)
        moves = plan.log.filter(action__in=MOVING_NUMBERS)
        if seen is not None and (unseen := moves.filter(id__gt=seen).order_by("id").last()):
            raise Conflict(
                f"The plan has changed since you looked ({unseen.actor}: {unseen.summary.rstrip('.')}). "
                "Check the numbers, then release."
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
        drivers = {"drivers": names} if (names := names_in_use(cycle)) else {}
        sections = sections_of(cycle)  # while it is open, so that scenarios can still be played on it
        cycle.multiplier = multiplier_of(cycle)
        cycles.freeze(actor, cycle, Stages(cycle, replay).judged | _alternatives(cycle) | to_freeze(cycle))
        KeptPack.objects.create(cycle=cycle, content=bound(cycle, sections))
        log(actor, plan, Action.RELEASE, f"Released the {cycle.title} cycle", cycle=cycle.id, **drivers)
    return cycle


def can_be_taken_back(plan: Plan) -> Cycle | None:
    """The latest release made here, until the next sales have come in."""
    latest = cycles.standing_releases(plan).exclude(run=None).order_by("released_at", "id").last()
    return latest if latest and (latest_known(plan) or latest.origin) <= latest.origin else None


def take_back(actor: Actor, plan: Plan, number: int | None = None) -> Cycle:
    """It is kept and marked, and the cycle is open again. With the release's number, a repeat takes back no more."""
    require(actor, plan, Role.DIRECTOR, "take back a release")
    with changing(plan):
        if done := plan.cycles.exclude(taken_back_at=None).filter(id=number or 0).first():
            return done
        cycle = can_be_taken_back(plan)
        if cycle is None or number not in (None, cycle.id):
            raise UserError(
                "Only the latest release can be taken back, and only until the next sales come in. "
                "Correct the forecast in the next cycle instead."
            )
        cycle.taken_back_at, cycle.taken_back_by = timezone.now(), actor.username
        cycle.save()
        if cycles.open_cycle(plan) is None:
            Cycle.objects.create(plan=plan, origin=cycle.origin, horizon=cycle.horizon, run=cycle.run)
        log(actor, plan, Action.TAKE_BACK, f"Took back the release of the {cycle.title} cycle", cycle=cycle.id)
    return cycle


def _alternatives(cycle: Cycle) -> Arrays:
    """What the comparison of policies will need. Each is left out where it would equal the system forecast."""
    adjustments = in_force(cycle)
    needed = {"learned": (Policy.LEARNED, adjustments), "firm_only": (Policy.SYSTEM, adjustments.filter(firm=True))}
    return {name: combined_under(cycle, policy) for name, (policy, found) in needed.items() if found.exists()}


def _keep_effects(cycle: Cycle, replay: Replay) -> None:
    lines = Line.objects.filter(adjustment__plan=cycle.plan, adjustment__last_period__gt=cycle.origin)
    adjustment_of = dict(lines.values_list("id", "adjustment"))
    held_before = set(
        lines.filter(effects__first_release=True, effects__cycle__taken_back_at=None).values_list(
            "adjustment", flat=True
        )
    )
    Effect.objects.bulk_create(
        Effect(
            cycle=cycle,
            line_id=line,
            first_release=adjustment_of[line] not in held_before,
            **{name: getattr(effect, name) for name in EFFECT_FIELDS},
        )
        for line, effect in replay.effects.items()
    )
