"""Saving, withdrawing and describing adjustments."""

from collections.abc import Sequence
from uuid import uuid4

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from forecastapp import figures
from forecastapp.accounts.models import Actor, as_user
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.errors import Conflict, UserError
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.new_series import open_series
from forecastapp.judgment.cautions import outside_interval, told_to, unseen_changes
from forecastapp.judgment.drafts import Draft, DraftLine, Preview, still_ahead, try_out, try_out_instead
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Adjustment, Line, Proposal, Withdrawal
from forecastapp.judgment.replay import in_force, replayed
from forecastapp.tables.text import check_note


def preview(actor: Actor, plan: Plan, draft: Draft) -> Preview:
    require(actor, plan, Role.PLANNER, "adjust the forecast")
    require_sight(actor, plan)
    require_own_markets(actor, plan, draft)
    cycle = required_open_cycle(plan)
    if draft.replaces:
        result = try_out_instead(cycle, editable(actor, cycle, draft.replaces), draft, actor.username)
    else:
        result = try_out(replayed(cycle), draft, actor.username)
    if what := needs_director(result):
        require(actor, plan, Role.DIRECTOR, what)
    return result


def require_own_markets(actor: Actor, plan: Plan, draft: Draft) -> None:
    confined = confinement_of(actor, plan)
    for scope in {(line.product, line.market, line.unit) for line in draft.lines}:
        confined.require_scope(*scope)


def seen_by(confined: Confinement | None, adjustments: QuerySet[Adjustment]) -> QuerySet[Adjustment]:
    """Those that lie wholly in a confined member's markets, and are not in margin."""
    if not confined:
        return adjustments
    own = [node for node in confined.catalog.hierarchy.markets.nodes.tolist() if confined.sees(node)]
    outside = Line.objects.filter(~Q(market__in=own) | Q(unit=Unit.MARGIN), adjustment=OuterRef("pk"))
    return adjustments.exclude(Exists(outside))


def _require_seen(actor: Actor, adjustment: Adjustment, verb: str) -> None:
    if not (confined := confinement_of(actor, adjustment.plan)).sees_all(adjustment.lines.all()):
        confined.refuse("an adjustment that reaches other markets or is in margin", verb)


def editable(actor: Actor, cycle: Cycle, number: int) -> Adjustment:
    adjustment = in_force(cycle).filter(id=number).first()
    if adjustment is None:
        raise Conflict(
            "That adjustment has been edited or withdrawn since, or its periods have closed. Reload the page."
        )
    _require_seen(actor, adjustment, "edit")
    if adjustment.author != as_user(actor):
        require(actor, cycle.plan, Role.DIRECTOR, "edit someone else's adjustment")
    return adjustment


def needs_director(result: Preview) -> str:
    """Why a planner may not save it, if there is a reason."""
    nodes = catalog_of(result.before.cycle.plan).nodes
    if not all(nodes[line.product_id].is_leaf for line in result.lines):
        return "adjust a product group"
    return "cross the frozen fence" if result.crosses_fence else ""


def adjust(actor: Actor, plan: Plan, draft: Draft) -> Adjustment:
    """Save the draft. Sent again with the same key, it gives the adjustment that it made the first time."""
    require(actor, plan, Role.PLANNER, "adjust the forecast")
    with changing(plan):
        if saved := plan.adjustments.filter(key=draft.key).first():
            return saved
        open_new_series(actor, plan, draft)
        result = preview(actor, plan, draft)
        if unseen := unseen_changes(plan, result.lines, draft.seen):
            raise Conflict(
                f"These cells have changed since you looked ({told_to(confinement_of(actor, plan), unseen[-1])}). "
                "Check the numbers, then confirm."
            )
        check_explanation(plan, draft)
        if not draft.note.strip() and (why := needs_note(result)):
            raise UserError(why)
        assert result.before.replay is not None
        fence = result.before.replay.fence
        old = plan.adjustments.get(id=draft.replaces) if draft.replaces else None
        adjustment = Adjustment.objects.create(
            plan=plan,
            key=draft.key,
            author=as_user(actor),
            origin=result.before.cycle.origin,
            last_period=max(line.last_period for line in result.lines),
            reason=draft.reason,
            note=draft.note.strip(),
            firm=draft.firm,
            crossed_id=fence.release if fence and result.crosses_fence else None,
            original_id=old.position if old else None,
        )
        for line in result.lines:
            line.adjustment = adjustment
        Line.objects.bulk_create(result.lines, batch_size=500)
        if old:
            _take_out(actor, old, "Replaced")
        log(actor, plan, Action.ADJUST, describe(plan, catalog_of(plan), result.lines), adjustment=adjustment.id)
    return adjustment


def open_new_series(actor: Actor, plan: Plan, draft: Draft) -> None:
    """An amount for a SKU in a market where it has never sold needs a forecast of zero to start from."""
    require_own_markets(actor, plan, draft)
    amounts = (line for line in draft.lines if line.operation in (Operation.ADD, Operation.SET))
    open_series(actor, plan, [(line.product, line.market) for line in amounts])


def check_explanation(plan: Plan, draft: Draft) -> None:
    if draft.reason not in plan.reasons:
        start = f"“{draft.reason}” is not one of this plan's reasons." if draft.reason else "Give a reason."
        raise UserError(f"{start} Choose from {', '.join(plan.reasons)}.")
    if draft.firm and not draft.note.strip():
        raise UserError("A firm adjustment needs a note. Say what the known fact is.")
    check_note(draft.note)


def needs_note(result: Preview) -> str:
    """Why it cannot be saved without a note, if there is a reason."""
    if result.crosses_fence:
        return "This crosses the frozen fence, so it needs a note. Say why the released numbers must move."
    if place := outside_interval(result):
        return f"This takes {place} outside the 90% interval, so it needs a note. Say what you know."
    return ""


def withdraw(actor: Actor, plan: Plan, adjustment_id: int) -> Proposal | None:
    """Gives the proposal that it was made from, which then waits for a decision again."""
    require(actor, plan, Role.PLANNER, "withdraw an adjustment")
    require_sight(actor, plan)
    with changing(plan):
        adjustment = plan.adjustments.filter(id=adjustment_id).first()
        if adjustment is None:
            raise UserError(f"{plan.name} has no adjustment {adjustment_id}.")
        _require_seen(actor, adjustment, "withdraw")
        if adjustment.author != as_user(actor):
            require(actor, plan, Role.DIRECTOR, "withdraw someone else's adjustment")
        if Withdrawal.objects.filter(adjustment=adjustment).exists():
            return None
        if adjustment.last_period <= required_open_cycle(plan).origin:
            raise UserError("That adjustment's periods have closed, so there is nothing left to withdraw.")
        _take_out(actor, adjustment, "Withdrew")
        return _renew_proposal(actor, adjustment)


def _take_out(actor: Actor, adjustment: Adjustment, verb: str) -> None:
    plan = adjustment.plan
    Withdrawal.objects.create(adjustment=adjustment, author=as_user(actor))
    summary = describe(plan, catalog_of(plan), list(adjustment.lines.all()))
    log(actor, plan, Action.WITHDRAW, f"{verb} {summary}", adjustment=adjustment.id)


def _renew_proposal(actor: Actor, adjustment: Adjustment) -> Proposal | None:
    decided = adjustment.plan.proposals.filter(decision__adjustment=adjustment.position).first()
    if decided is None:
        return None
    own = ("id", "key", "made_at", "renews")
    fields = {
        field.attname: getattr(decided, field.attname) for field in Proposal._meta.fields if field.name not in own
    }
    renewed = Proposal.objects.create(key=uuid4(), renews=decided, **fields)
    summary = f"The proposal of {decided.author.username} waits for a decision again"
    log(actor, adjustment.plan, Action.PROPOSE, summary, proposal=renewed.id)
    return renewed


def lines_ahead(adjustment: Adjustment, origin: int) -> list[DraftLine]:
    """As a draft to edit."""
    lines = [
        DraftLine(
            line.product_id, line.market_id, line.first_period, line.last_period, line.operation, line.amount,
            line.unit, line.each_period, line.lock, line.amounts if line.differs_by_period else (), line.subset,
        )
        for line in adjustment.lines.all()
    ]  # fmt: skip
    return still_ahead(lines, origin)


def held_by(cycle: Cycle) -> QuerySet[Adjustment]:
    """Those in force in the open cycle, or that a release froze."""
    if cycle.is_open:
        return in_force(cycle)
    frozen = Line.objects.filter(effects__cycle=cycle).values("adjustment")
    return cycle.plan.adjustments.filter(id__in=frozen).order_by(Coalesce("original", "id"))


def describe(plan: Plan, catalog: Catalog, lines: Sequence[Line]) -> str:
    """Such as “Primers in Retail: +10%, Jan 2026 – Mar 2026”."""
    periods = plan.calendar.span_title(
        min(line.first_period for line in lines), max(line.last_period for line in lines)
    )
    scopes = list(dict.fromkeys(line.selection for line in lines))
    scope = scopes[0].label(catalog) + (f" and {len(scopes) - 1} more" if len(scopes) > 1 else "")
    change = describe_change(plan, lines[0]) if len(lines) == 1 else f"{len(lines)} changes"
    return f"{scope}: {change}, {periods}"


def describe_change(plan: Plan, line: Line) -> str:
    amount = figures.quantity(line.amount, signed=line.operation != Operation.SET)
    if line.operation == Operation.PERCENT:
        return f"{amount}%"
    unit = "" if line.unit == Unit.UNITS else f" {Unit(line.unit).suffix(plan.currency)}"
    spread = "" if len(line.amounts) == 1 else f" each {plan.grain}" if line.each_period else " in all"
    return f"{'set to ' if line.operation == Operation.SET else ''}{amount}{unit}{spread}"
