"""The adjustments and proposals that bear on a node."""

from typing import Any, NamedTuple

from forecastapp.forecasting.cycles import current_cycle
from forecastapp.judgment import cautions, proposals
from forecastapp.judgment.impact import Shift
from forecastapp.judgment.models import Adjustment, Effect, Proposal
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.scope import Scope
from forecastapp.pages.forecast.in_sight import Told, told_of
from forecastapp.review.entered import Entered, stranded

MOST_LISTED = 30


class Listed(NamedTuple):
    adjustment: Adjustment
    told: Told
    locks: bool
    doubled: cautions.Doubled | None
    overruled: bool


class Proposed(NamedTuple):
    proposal: Proposal
    description: str
    shift: Shift
    in_fence: bool
    saved_as: str


def decisions_at(visit: Visit, scope: Scope) -> dict[str, Any]:
    cycle = scope.stages.cycle
    if cycle != current_cycle(visit.plan):
        return _adjustments(visit, scope)
    here = [(item, why) for item, why in stranded(cycle) if scope.overlaps(*item.scope) and _is_seen(visit, item)]
    lost = [(item, f"{item.title(visit.plan)} {why}.") for item, why in here[:MOST_LISTED]]
    return _adjustments(visit, scope) | {"proposals": _proposals(visit, scope), "stranded": lost}


def _is_seen(visit: Visit, item: Entered) -> bool:
    """A price line can be a cost."""
    if not visit.confined:
        return True
    if item.kind == "proposal":
        return proposals.is_seen_by(visit.confined, item.record)
    is_own = visit.confined.sees(item.scope[1]) and visit.confined.sees_all(filter(None, [item.line]))
    return is_own and item.kind != "price"


def _adjustments(visit: Visit, scope: Scope) -> dict[str, Any]:
    """Those that need a second look, then the latest."""
    replay = scope.stages.replay
    if replay:
        held = [(effect.adjustment, *effect.scope, effect.subset) for effect in replay.effects.values()]
    else:
        effects = Effect.objects.filter(cycle=scope.stages.cycle)
        held = list(effects.values_list("line__adjustment", "line__product", "line__market", "line__subset"))
    doubled, overruled = (cautions.counted_twice(replay), cautions.overruled(replay)) if replay else ({}, set())
    here = {adjustment for adjustment, product, market, subset in held if scope.overlaps(product, market, subset)}
    first = sorted(here, key=lambda each: (each not in doubled and each not in overruled, -each))[:MOST_LISTED]
    found = visit.plan.adjustments.select_related("author", "decision__proposal__author").prefetch_related("lines")
    listed = []
    for adjustment in map(found.in_bulk(first).__getitem__, first):
        told, locks = told_of(visit, scope.catalog, adjustment), any(line.lock for line in adjustment.lines.all())
        twice = doubled.get(adjustment.id) if told.is_whole else None
        listed.append(Listed(adjustment, told, locks, twice, adjustment.id in overruled))
    return {"adjustments": listed, "earlier_adjustments": len(here) - len(listed)}


def _proposals(visit: Visit, scope: Scope) -> list[Proposed]:
    """Those that wait, and what became of this member's own in this cycle."""
    cycle = scope.stages.cycle
    own = visit.plan.proposals.filter(author=visit.user, origin=cycle.origin, renewal=None)
    fence_ends = cycle.origin + visit.plan.fence * scope.stages.has("frozen")
    listed = []
    for proposal in (proposals.waiting(cycle) | own).select_related("author", "decision").order_by("id"):
        lines = proposals.lines_ahead(proposal, cycle.origin)
        is_seen = proposals.is_seen_by(visit.confined, proposal)
        if is_seen and any(scope.overlaps(line.product, line.market, line.subset) for line in lines):
            shift = Shift(proposal.before, proposal.after)
            in_fence = any(line.first <= fence_ends for line in lines)
            saved_as = proposals.saved_as(proposal, visit.confined)
            listed.append(Proposed(proposal, proposals.describe(proposal), shift, in_fence, saved_as))
    return listed
