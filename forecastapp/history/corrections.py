"""Correcting history by hand."""

import math

from forecastapp import figures
from forecastapp.accounts.models import Actor
from forecastapp.catalog import inputs
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import UserError
from forecastapp.history.models import Correction
from forecastapp.history.sales import required_sales
from forecastapp.tables.text import check_note

Kind = Correction.Kind
LARGEST = {Kind.SET: 1e15, Kind.FACTOR: 1000}


def correct(actor: Actor, plan: Plan, correction: Correction) -> Correction:
    catalog, sales, calendar = catalog_of(plan), required_sales(plan), plan.calendar
    catalog.check_scope(*correction.scope)
    if correction.kind not in Kind.values:
        raise UserError(f"“{correction.kind}” is not a correction. Choose from {', '.join(Kind.values)}.")
    if correction.kind == Kind.IGNORE:
        correction.last_period = correction.first_period
    if not sales.first <= correction.first_period <= correction.last_period <= sales.through:
        raise UserError(f"Choose periods in order, within {calendar.span_title(sales.first, sales.through)}.")
    if (largest := LARGEST.get(Kind(correction.kind))) is None:
        correction.amount = None
    elif correction.amount is None or not (math.isfinite(correction.amount) and 0 <= correction.amount <= largest):
        raise UserError(f"Give an amount from 0 to {figures.quantity(largest)}.")
    if correction.kind == Kind.SET and len(catalog.hierarchy.rows(*correction.scope)) != 1:
        raise UserError("Only one series can be set to a number. Choose one, or multiply the group by a factor.")
    correction.reason = correction.reason.strip()
    if not correction.reason:
        raise UserError("Give a reason, so that others can tell why the history differs from the sales.")
    check_note(correction.reason)
    return inputs.enter(
        actor, plan, correction, f"{catalog.scope_label(*correction.scope)}: {describe(plan, correction)}"
    )


def describe(plan: Plan, correction: Correction) -> str:
    periods, amount = plan.calendar.span_title(correction.first_period, correction.last_period), correction.amount
    return {
        Kind.SET: f"{periods} set to {figures.quantity(amount)}",
        Kind.FACTOR: f"{periods} multiplied by {figures.decimal(amount, 2)}",
        Kind.SHORTAGE: f"{periods} marked as a shortage",
        Kind.IGNORE: f"history before {periods} ignored",
        Kind.KEEP: f"{periods} kept as sold",
    }[Kind(correction.kind)]
