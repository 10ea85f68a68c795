"""An adjustment before it is saved: checking it, and working out what it would do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID, uuid4

import numpy as np

from forecastapp import figures
from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.spreading import OPERATIONS, Change
from forecastapp.errors import UserError
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.history.sales import required_sales
from forecastapp.judgment.models import Line
from forecastapp.judgment.replay import LineEffect, Replay, replayed
from forecastapp.judgment.stages import Stages

LARGEST_AMOUNT = 1e15


@dataclass(frozen=True)
class DraftLine:
    product: int
    market: int
    first: int
    last: int
    operation: str
    amount: float
    in_value: bool = False
    each_period: bool = False  # else `add` and `set` give a total for the range
    lock: bool = False


@dataclass(frozen=True)
class Draft:
    lines: Sequence[DraftLine]
    reason: str = ""
    note: str = ""
    firm: bool = False
    key: UUID = field(default_factory=uuid4)


@dataclass(frozen=True)
class Preview:
    before: Stages
    after: Stages
    lines: list[Line]  # not saved
    changes: list[Change]
    effects: list[LineEffect]


def preview(actor: Actor, plan: Plan, draft: Draft) -> Preview:
    """Saving goes through here too, so what is previewed is what is saved."""
    if not draft.lines:
        raise UserError("There is nothing to adjust. Enter an amount first.")
    catalog = catalog_of(plan)
    for wanted in draft.lines:
        _check_line(catalog, wanted)
    if all(catalog.nodes[wanted.product].is_leaf for wanted in draft.lines):
        require(actor, plan, Role.PLANNER, "adjust a SKU")
    else:
        require(actor, plan, Role.DIRECTOR, "adjust a product group")
    cycle = required_open_cycle(plan)
    ahead = range(max(cycle.origin, required_sales(plan).through) + 1, cycle.periods.stop)
    standing = replayed(cycle)
    trial = standing.copy()
    result = Preview(Stages(cycle, standing), Stages(cycle, trial), [], [], [])
    for wanted in draft.lines:
        _check_periods(plan, wanted, ahead)
        line, change = _resolve(catalog, trial, wanted, draft.firm)
        result.lines.append(line)
        result.changes.append(change)
        result.effects.append(trial.apply(change))
    return result


def _check_line(catalog: Catalog, line: DraftLine) -> None:
    catalog.check_scope(line.product, line.market)
    if line.operation not in OPERATIONS:
        raise UserError(f"“{line.operation}” is not an operation. Choose percent, add or set.")
    if not math.isfinite(line.amount) or abs(line.amount) > LARGEST_AMOUNT:
        raise UserError("The amount must be an ordinary number, of at most 15 digits.")
    if line.operation == "percent" and line.amount < -100:
        raise UserError("A forecast cannot fall by more than 100%. Use −100 to take it to zero.")
    if line.operation == "set" and line.amount < 0:
        raise UserError("A forecast cannot be set below zero. To lower it by an amount, add a negative one.")


def _check_periods(plan: Plan, line: DraftLine, ahead: range) -> None:
    title = plan.calendar.title
    if line.first > line.last:
        raise UserError(f"{title(line.first)} comes after {title(line.last)}. Swap the two periods.")
    if not ahead:
        raise UserError("Sales have come in for every period of this cycle. Run the forecast again.")
    for period in (line.first, line.last):
        if period not in ahead:
            problem = "is closed" if period < ahead.start else "is beyond the horizon"
            raise UserError(f"{title(period)} {problem}. Choose from {title(ahead[0])} to {title(ahead[-1])}.")


def _resolve(catalog: Catalog, trial: Replay, wanted: DraftLine, firm: bool) -> tuple[Line, Change]:
    scope = catalog.scope_label(wanted.product, wanted.market)
    one_series = catalog.nodes[wanted.product].is_leaf and len(trial.rows(wanted.product, wanted.market)) == 1
    is_percent = wanted.operation == "percent"
    line = Line(
        product_id=wanted.product,
        market_id=wanted.market,
        first_period=wanted.first,
        operation=wanted.operation,
        amount=wanted.amount,
        each_period=wanted.each_period and not is_percent,
        amounts=[wanted.amount] * (wanted.last - wanted.first + 1),
        in_value=wanted.in_value and not is_percent,
        lock=wanted.lock or (one_series and wanted.operation == "set"),
        one_series=one_series,
    )
    change = trial.change(line, firm)
    if change is None:
        raise UserError(f"{scope} has no forecast in this cycle. Run the forecast again if it is new.")
    _check_reach(trial, change, line, scope)
    if not is_percent and not line.each_period and len(line.amounts) > 1:
        change = replace(change, amounts=trial.sheet.split_total(change, wanted.amount))
        line.amounts = change.amounts.tolist()
    return line, change


def _check_reach(trial: Replay, change: Change, line: Line, scope: str) -> None:
    """Refuse what the free cells cannot deliver."""
    sheet = trial.sheet
    if line.in_value and np.isnan(sheet.price[change.rows]).all():
        raise UserError(f"Nothing in {scope} has a price. Adjust it in units, or import prices first.")
    free, held = sheet.free(change).any(axis=0), sheet.held(change)
    locked = held.max() if line.each_period else held.sum()
    if line.operation == "set" and locked > line.amount * (1 + 1e-9):
        raise UserError(
            f"{figures.quantity(locked)} of {scope} is locked, so it cannot be set to "
            f"{figures.quantity(line.amount)}. Set it to at least that, or withdraw what locked it."
        )
    if not (free.all() if line.each_period else free.any()):
        raise UserError(f"Every cell of {scope} is locked there. Adjust its SKUs, or withdraw what locked them.")
