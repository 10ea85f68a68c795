"""Proposals: adjustments that someone asks for, and what a director makes of them."""

from dataclasses import asdict, replace

from django.db.models import QuerySet

from forecastapp.accounts.models import Actor, User
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.members import own_markets
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.errors import NotAllowed, UserError
from forecastapp.figures import quantity
from forecastapp.forecasting.cycles import current_cycle, required_open_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment import adjustments
from forecastapp.judgment.drafts import Draft, DraftLine, Preview, still_ahead, try_out
from forecastapp.judgment.impact import covered_total
from forecastapp.judgment.independence import as_seen_by, require_sight
from forecastapp.judgment.models import Decision, Line, Proposal
from forecastapp.judgment.replay import replayed
from forecastapp.judgment.stages import stages_of
from forecastapp.tables.text import check_note

Outcome = Decision.Outcome


def preview(actor: Actor, plan: Plan, draft: Draft) -> Preview:
    require(actor, plan, Role.SALES, "propose an adjustment")
    catalog, own = catalog_of(plan), own_markets(actor, plan)
    for market in {line.market for line in draft.lines}:
        if not any(catalog.hierarchy.markets.contains(each, market) for each in own):
            names = ", ".join(catalog.nodes[each].label for each in own)
            raise NotAllowed(f"You can propose only in your own markets: {names}. Choose one of those.")
    adjustments.require_own_markets(actor, plan, draft)
    return try_out(as_seen_by(actor, required_open_cycle(plan)), replace(draft, firm=False))


def propose(
    author: User, plan: Plan, draft: Draft, low: float | None = None, high: float | None = None, unit: str = Unit.UNITS
) -> Proposal:
    """`low` and `high` are totals over the draft's cells."""
    require(author, plan, Role.SALES, "propose an adjustment")
    confined = confinement_of(author, plan)
    confined.require(confined.home, unit)
    with changing(plan):
        if saved := plan.proposals.filter(key=draft.key).first():
            return saved
        result = preview(author, plan, draft)
        adjustments.check_explanation(plan, draft)
        if not draft.note.strip():
            raise UserError("A proposal needs a note. Tell the director what you know.")
        after, cycle = covered_total(result, result.after, unit), result.before.cycle
        if (low is not None and low > after * 1.001) or (high is not None and high < after * 0.999):
            raise UserError(
                f"You propose {quantity(after)} in all. Give a low estimate under that, and a high one over."
            )
        proposal = Proposal.objects.create(
            plan=plan,
            key=draft.key,
            author=author,
            origin=cycle.origin,
            last_period=max(line.last for line in draft.lines),
            reason=draft.reason,
            note=draft.note.strip(),
            lines=[asdict(line) for line in _to_keep(draft, result)],
            independent=result.before.blind,
            unit=unit,
            before=covered_total(result, stages_of(cycle), unit),
            after=after,
            low=low,
            high=high,
        )
        log(author, plan, Action.PROPOSE, f"Proposed {describe(proposal)}", proposal=proposal.id)
    return proposal


def _to_keep(draft: Draft, result: Preview) -> list[DraftLine]:
    """With each period's amount fixed. Made blind, a change means nothing against the forecast, so it is a target."""
    kept = []
    for wanted, line, change in zip(draft.lines, result.lines, result.changes, strict=True):
        if result.before.blind:
            targets = result.after.cells(Stage.JUDGMENT, change.rows, line.unit).sum(axis=0)[change.columns].tolist()
            scope = wanted.product, wanted.market, wanted.first, wanted.last
            kept.append(
                DraftLine(*scope, Operation.SET, sum(targets), line.unit, amounts=targets, subset=wanted.subset)
            )
        else:
            kept.append(
                wanted
                if line.operation == Operation.PERCENT or line.each_period
                else replace(wanted, amounts=line.amounts)
            )
    return kept


def waiting(cycle: Cycle) -> QuerySet[Proposal]:
    return cycle.plan.proposals.filter(decision=None, last_period__gt=cycle.origin)


def is_seen_by(confined: Confinement, proposal: Proposal) -> bool:
    """A confined member sees it if it lies wholly in their markets, and nothing of it is in margin."""
    return confined.counts_in(proposal.unit) and all(
        confined.sees(line["market"]) and confined.counts_in(line.get("unit", Unit.UNITS)) for line in proposal.lines
    )


def lines_ahead(proposal: Proposal, origin: int) -> list[DraftLine]:
    return still_ahead((DraftLine(**fields) for fields in proposal.lines), origin)


def describe(proposal: Proposal) -> str:
    lines = [
        Line(
            product_id=line.product,
            market_id=line.market,
            first_period=line.first,
            amounts=[0] * (line.last - line.first + 1),
            **{name: getattr(line, name) for name in ("operation", "amount", "unit", "each_period", "subset")},
        )
        for line in lines_ahead(proposal, proposal.origin)
    ]
    return adjustments.describe(proposal.plan, catalog_of(proposal.plan), lines)


def saved_as(proposal: Proposal, confined: Confinement) -> str:
    """A sentence on what the director saved in its place, if they changed it."""
    decision: Decision | None = getattr(proposal, "decision", None)
    if decision is None or decision.outcome != Outcome.CHANGED or (saved := decision.adjustment) is None:
        return ""
    if not confined.sees_all(lines := list(saved.lines.all())):
        return "It was saved as a change that you cannot see in full."
    described = adjustments.describe(proposal.plan, confined.catalog, lines)
    note = f" Its note is now “{saved.note}”." if saved.note and saved.note != proposal.note else ""
    return f"It was saved as {'a known fact' if saved.firm else 'an estimate'}: {described}.{note}"


def decide(
    actor: Actor,
    plan: Plan,
    proposal_id: int,
    outcome: str,
    changed: Draft | None = None,
    comment: str = "",
    seen: int | None = None,
) -> Decision:
    """Accept it, save the `changed` draft in its place, or decline it. Its author may withdraw it."""
    if outcome not in Outcome.values or (outcome == Outcome.CHANGED) != (changed is not None):
        raise UserError("Accept, change or decline the proposal.")
    require(actor, plan, Role.SALES if outcome == Outcome.WITHDRAWN else Role.DIRECTOR, "decide a proposal")
    require_sight(actor, plan)
    check_note(comment)
    with changing(plan):
        proposal = plan.proposals.filter(id=proposal_id).first()
        if proposal and not is_seen_by(confinement_of(actor, plan), proposal):
            proposal = None
        if proposal is None or (outcome == Outcome.WITHDRAWN and proposal.author != actor):
            raise UserError(f"There is no such proposal for you to decide in {plan.name}.")
        if earlier := Decision.objects.filter(proposal=proposal).first():
            if (earlier.outcome, earlier.decided_by) == (outcome, actor.username):
                return earlier
            raise UserError(f"{earlier.decided_by} has already {earlier.outcome} that proposal.")
        # Saying no moves no number, so it need not wait for the next run.
        cycle = current_cycle(plan) or required_open_cycle(plan)
        asked = Draft(lines_ahead(proposal, cycle.origin), proposal.reason, proposal.note, seen=seen)
        try:
            as_proposed = try_out(replayed(cycle), asked)
        except UserError:
            as_proposed = None  # such as for a lock since; it can still be changed or declined
        draft = asked if outcome == Outcome.ACCEPTED else changed
        decision = Decision.objects.create(
            proposal=proposal,
            outcome=outcome,
            decided_by=actor.username,
            comment=comment.strip(),
            adjustment=adjustments.adjust(actor, plan, draft) if draft else None,
            cells=_cells(proposal, as_proposed) if as_proposed else [],
        )
        summary = f"{outcome.capitalize()} the proposal of {proposal.author.username}: {describe(proposal)}"
        log(actor, plan, Action.DECIDE, summary, proposal=proposal.id)
    return decision


def _cells(proposal: Proposal, as_proposed: Preview) -> list[list[float]]:
    states = as_proposed.before, as_proposed.after, stages_of(as_proposed.before.cycle)
    cells: dict[tuple[int, ...], tuple[float, ...]] = {}
    subsets = [fields.get("subset") for fields in proposal.lines]
    for line, change in zip(as_proposed.lines, as_proposed.changes, strict=True):
        totals = zip(*(stages[Stage.JUDGMENT][change.cells].sum(axis=0).tolist() for stages in states), strict=True)
        filtered = [subsets.index(line.subset)] if line.subset else []
        cells |= {
            (line.product_id, line.market_id, period, *filtered): each
            for period, each in enumerate(totals, line.first_period)
        }
    return [[*place[:3], *totals, *place[3:]] for place, totals in cells.items()]
