"""Saving, withdrawing and describing adjustments."""

from django.db.models import QuerySet

from forecastapp import figures
from forecastapp.accounts.models import Actor, as_user
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.errors import UserError
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.drafts import Draft, preview
from forecastapp.judgment.models import Adjustment, Line, Withdrawal
from forecastapp.judgment.replay import in_force

LONGEST_NOTE = 2000


def adjust(actor: Actor, plan: Plan, draft: Draft) -> Adjustment:
    """Save the draft. Sent again with the same key, it gives the adjustment that it made the first time."""
    require(actor, plan, Role.PLANNER, "adjust the forecast")
    with changing(plan):
        if saved := plan.adjustments.filter(key=draft.key).first():
            return saved
        result = preview(actor, plan, draft)
        check_explanation(plan, draft)
        adjustment = Adjustment.objects.create(
            plan=plan,
            key=draft.key,
            author=as_user(actor),
            origin=result.before.cycle.origin,
            last_period=max(line.last_period for line in result.lines),
            reason=draft.reason,
            note=draft.note.strip(),
            firm=draft.firm,
        )
        for line in result.lines:
            line.adjustment = adjustment
        Line.objects.bulk_create(result.lines)
        log(actor, plan, "adjust", describe(plan, catalog_of(plan), result.lines), adjustment=adjustment.id)
    return adjustment


def check_explanation(plan: Plan, draft: Draft) -> None:
    if draft.reason not in plan.reasons:
        start = f"“{draft.reason}” is not one of this plan's reasons." if draft.reason else "Give a reason."
        raise UserError(f"{start} Choose from {', '.join(plan.reasons)}.")
    if draft.firm and not draft.note.strip():
        raise UserError("A firm adjustment needs a note. Say what the known fact is.")
    if len(draft.note) > LONGEST_NOTE or "\0" in draft.note:
        raise UserError(f"Keep the note to {LONGEST_NOTE:,} characters of plain text.")


def withdraw(actor: Actor, plan: Plan, adjustment_id: int) -> None:
    require(actor, plan, Role.PLANNER, "withdraw an adjustment")
    with changing(plan):
        adjustment = plan.adjustments.filter(id=adjustment_id).first()
        if adjustment is None:
            raise UserError(f"{plan.name} has no adjustment {adjustment_id}.")
        if adjustment.author != as_user(actor):
            require(actor, plan, Role.DIRECTOR, "withdraw someone else's adjustment")
        if Withdrawal.objects.filter(adjustment=adjustment).exists():
            return
        if adjustment.last_period <= required_open_cycle(plan).origin:
            raise UserError("That adjustment's periods have closed, so there is nothing left to withdraw.")
        Withdrawal.objects.create(adjustment=adjustment, author=as_user(actor))
        summary = describe(plan, catalog_of(plan), list(adjustment.lines.all()))
        log(actor, plan, "withdraw", f"Withdrew {summary}", adjustment=adjustment.id)


def held_by(cycle: Cycle) -> QuerySet[Adjustment]:
    """Those in force in the open cycle, or that a release froze."""
    if cycle.is_open:
        return in_force(cycle)
    return cycle.plan.adjustments.filter(lines__effects__cycle=cycle).distinct().order_by("id")


def describe(plan: Plan, catalog: Catalog, lines: list[Line]) -> str:
    """Such as “Primers in Retail: +10%, Jan 2026 – Mar 2026”."""
    periods = plan.calendar.span_title(
        min(line.first_period for line in lines), max(line.last_period for line in lines)
    )
    scopes = list(dict.fromkeys((line.product_id, line.market_id) for line in lines))
    scope = catalog.scope_label(*scopes[0]) + (f" and {len(scopes) - 1} more" if len(scopes) > 1 else "")
    change = describe_change(plan, lines[0]) if len(lines) == 1 else f"{len(lines)} changes"
    return f"{scope}: {change}, {periods}"


def describe_change(plan: Plan, line: Line) -> str:
    amount = figures.quantity(line.amount, signed=line.operation != "set")
    if line.operation == "percent":
        return f"{amount}%"
    unit = f" {plan.currency or 'in value'}" if line.in_value else ""
    spread = "" if len(line.amounts) == 1 else f" each {plan.grain}" if line.each_period else " in all"
    return f"{'set to ' if line.operation == 'set' else ''}{amount}{unit}{spread}"
