"""The adjustments and proposals that bear on a node."""

from typing import Any, NamedTuple

from forecastapp.forecasting.cycles import current_cycle
from forecastapp.judgment import cautions, proposals
from forecastapp.judgment.adjustments import describe
from forecastapp.judgment.impact import Shift
from forecastapp.judgment.models import Adjustment, Effect, Proposal
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.scope import Scope
from forecastapp.review.entered import stranded

MOST_LISTED = 30


class Listed(NamedTuple):
    adjustment: Adjustment
    description: str
    locks: bool
    doubled: cautions.Doubled | None
    overruled: bool


class Proposed(NamedTuple):
    proposal: Proposal
    description: str
    shift: Shift
    in_fence: bool


def decisions_at(visit: Visit, scope: Scope) -> dict[str, Any]:
    cycle = scope.stages.cycle
    if cycle != current_cycle(visit.plan):
        return _adjustments(visit, scope)
    here = [(item, why) for item, why in stranded(cycle) if scope.overlaps(*item.scope)]
    lost = [(item, f"{item.title(visit.plan)} {why}.") for item, why in here[:MOST_LISTED]]
    return _adjustments(visit, scope) | {"proposals": _proposals(visit, scope), "stranded": lost}


def _adjustments(visit: Visit, scope: Scope) -> dict[str, Any]:
    """Those that need a second look, then the latest."""
    replay = scope.stages.replay
    if replay:
        held = [(effect.adjustment, *effect.scope) for effect in replay.effects.values()]
    else:
        effects = Effect.objects.filter(cycle=scope.stages.cycle)
        held = list(effects.values_list("line__adjustment", "line__product", "line__market"))
    doubled, overruled = (cautions.counted_twice(replay), cautions.overruled(replay)) if replay else ({}, set())
    here = {adjustment for adjustment, product, market in held if scope.overlaps(product, market)}
    first = sorted(here, key=lambda each: (each not in doubled and each not in overruled, -each))[:MOST_LISTED]
    found = visit.plan.adjustments.select_related("author", "decision__proposal__author").prefetch_related("lines")
    listed = []
    for adjustment in map(found.in_bulk(first).__getitem__, first):
        lines = list(adjustment.lines.all())
        description, locks = describe(visit.plan, scope.catalog, lines), any(line.lock for line in lines)
        listed.append(Listed(adjustment, description, locks, doubled.get(adjustment.id), adjustment.id in overruled))
    return {"adjustments": listed, "earlier_adjustments": len(here) - len(listed)}


def _proposals(visit: Visit, scope: Scope) -> list[Proposed]:
    """Those that wait, and what became of this member's own in this cycle."""
    cycle = scope.stages.cycle
    own = visit.plan.proposals.filter(author=visit.user, origin=cycle.origin, renewal=None)
    fence_ends = cycle.origin + visit.plan.fence * scope.stages.has("frozen")
    listed = []
    for proposal in (proposals.waiting(cycle) | own).select_related("author", "decision").order_by("id"):
        lines = proposals.lines_ahead(proposal, cycle.origin)
        if any(scope.overlaps(line.product, line.market) for line in lines):
            shift = Shift(proposal.before, proposal.after)
            in_fence = any(line.first <= fence_ends for line in lines)
            listed.append(Proposed(proposal, proposals.describe(proposal), shift, in_fence))
    return listed
