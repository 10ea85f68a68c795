"""An adjustment before it is saved: checking it, and working out what it would do."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID, uuid4

import numpy as np

from forecastapp import figures
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Subset, selection_of
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.spreading import Change, Operation
from forecastapp.errors import UserError
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import required_sales
from forecastapp.judgment.models import Adjustment, Line
from forecastapp.judgment.replay import LineEffect, Replay, fenced_start, in_force, replayed, with_lines
from forecastapp.judgment.stages import Stages
from forecastapp.judgment.weights import Source

LARGEST_AMOUNT = 1e15
MOST_LINES = 5000


@dataclass(frozen=True)
class DraftLine:
    product: int
    market: int
    first: int
    last: int
    operation: str
    amount: float
    unit: str = Unit.UNITS
    each_period: bool = False  # else `add` and `set` give a total for the range
    lock: bool = False
    amounts: Sequence[float] = ()  # one for each period, where they differ; `amount` is then their total
    subset: Subset | None = None  # from `Attributes.subset`, where filters narrow the scope


@dataclass(frozen=True)
class Draft:
    lines: Sequence[DraftLine]
    reason: str = ""
    note: str = ""
    firm: bool = False
    key: UUID = field(default_factory=uuid4)
    seen: int | None = None  # the latest log entry that its author had seen; None asks for no check
    replaces: int | None = None  # the adjustment that it is an edit of


@dataclass
class Preview:
    before: Stages
    after: Stages
    lines: list[Line]  # not saved
    changes: list[Change]
    effects: list[LineEffect]
    crosses_fence: bool = False
    cells_locked: int = 0  # that it leaves alone
    locks_overridden: int = 0
    cells_ended: int = 0
    replaced: list[Change] = field(default_factory=list)  # of the adjustment that it is an edit of
    without: Stages | None = None  # for an edit: the cycle with neither the old adjustment nor the new
    series_uncounted: int = 0  # that it leaves alone, as they count for nothing in its unit


def still_ahead(lines: Iterable[DraftLine], origin: int) -> list[DraftLine]:
    """Without the periods that have closed, and their share of any total."""
    ahead = []
    for line in (each for each in lines if each.last > origin):
        if (closed := origin + 1 - line.first) > 0:
            amounts = line.amounts[closed:]
            line = replace(line, first=origin + 1, amounts=amounts, amount=sum(amounts) if amounts else line.amount)
        ahead.append(line)
    return ahead


def periods_ahead(cycle: Cycle) -> range:
    """Those that can still be adjusted. Sales may have come in for the cycle's first."""
    return range(max(cycle.origin, required_sales(cycle.plan).through) + 1, cycle.periods.stop)


def try_out(standing: Replay, draft: Draft, author: str = "") -> Preview:
    """What the draft would do. Saving goes through here too, so what is previewed is what is saved."""
    cycle, plan = standing.cycle, standing.cycle.plan
    if not draft.lines:
        raise UserError("There is nothing to adjust. Enter an amount first.")
    if len(draft.lines) > MOST_LINES:
        raise UserError(f"One adjustment can hold {MOST_LINES:,} changes. Make it in parts, or adjust the group.")
    catalog, trial = catalog_of(plan), standing.copy()
    ahead = periods_ahead(cycle)
    result = Preview(Stages(cycle, standing), Stages(cycle, trial), [], [], [])
    for wanted in draft.lines:
        _check_line(catalog, wanted)
        _check_periods(plan, wanted, ahead)
        line, change = _resolve(catalog, trial, wanted, draft.firm)
        if trial.fence and trial.fence.cross(change, trial.sheet.free(change)):
            result.crosses_fence = True
        if change.one_series:
            result.locks_overridden += int(standing.sheet.locked[change.cells].sum())
        else:
            result.cells_locked += int(trial.sheet.locked[change.cells].sum())
        result.cells_ended += 0 if line.past_end else int(trial.sheet.ended[change.cells].sum())
        result.series_uncounted += int(_is_uncounted(change).any(axis=1).sum())
        effect = trial.apply(change, Source(author, draft.reason))
        line.system_then = trial.sheet.system[change.cells].sum(axis=0).tolist()
        line.change_then = (effect.after - effect.before).tolist()
        result.lines.append(line)
        result.changes.append(change)
        result.effects.append(effect)
    return result


def try_out_instead(cycle: Cycle, old: Adjustment, draft: Draft, author: str = "") -> Preview:
    """What the draft would do in the place of a saved adjustment, with the later ones on top as before."""
    others = list(with_lines(in_force(cycle).exclude(id=old.id)))
    earlier = fenced_start(cycle)
    earlier.add(each for each in others if each.position < old.position)
    result = try_out(earlier, draft, author)
    assert result.after.replay is not None
    later = [each for each in others if each.position > old.position]
    result.after.replay.add(later)
    result.before = Stages(cycle, replayed(cycle))
    result.replaced = [change for line in old.lines.all() if (change := earlier.change(line, old.firm))]
    earlier.add(later)
    result.without = Stages(cycle, earlier)
    return result


def _check_line(catalog: Catalog, line: DraftLine) -> None:
    catalog.check_scope(line.product, line.market)
    if line.operation not in list(Operation):
        raise UserError(f"“{line.operation}” is not an operation. Choose percent, add or set.")
    if line.unit not in list(Unit):
        raise UserError(f"“{line.unit}” is not a unit. Choose from {', '.join(Unit)}.")
    if line.amounts and len(line.amounts) != line.last - line.first + 1:
        raise UserError("Give one amount for each period.")
    amounts = line.amounts or [line.amount]
    if not all(math.isfinite(amount) and abs(amount) <= LARGEST_AMOUNT for amount in (line.amount, *amounts)):
        raise UserError("The amount must be an ordinary number, of at most 15 digits.")
    if line.operation == Operation.PERCENT and min(amounts) < -100:
        raise UserError("A forecast cannot fall by more than 100%. Use −100 to take it to zero.")
    if line.operation == Operation.SET and min(amounts) < 0:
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
    scope = selection_of(wanted.product, wanted.market, wanted.subset).label(catalog)
    one_series = (
        catalog.nodes[wanted.product].is_leaf and len(trial.rows(wanted.product, wanted.market, wanted.subset)) == 1
    )
    is_percent = wanted.operation == Operation.PERCENT
    line = Line(
        product_id=wanted.product,
        market_id=wanted.market,
        first_period=wanted.first,
        operation=wanted.operation,
        amount=wanted.amount,
        each_period=wanted.each_period and not is_percent,
        amounts=list(wanted.amounts) or [wanted.amount] * (wanted.last - wanted.first + 1),
        unit=wanted.unit if firm or not is_percent else Unit.UNITS,
        lock=wanted.lock or (one_series and wanted.operation == Operation.SET),
        one_series=one_series,
        subset=wanted.subset,
    )
    change = trial.change(line, firm)
    if change is None and wanted.subset:
        raise UserError(f"{scope} has no series in this cycle's forecast. Choose another group, market or filter.")
    if change is None:
        raise UserError(
            f"{scope} has no forecast in this cycle. Run the forecast again if it is new. "
            "To plan a SKU where it has never sold, add or set an amount for that SKU in that one market."
        )
    if one_series and trial.sheet.ended[change.cells].any():
        line.past_end, change = True, replace(change, past_end=True)
    is_total = not (line.each_period or wanted.amounts)
    _check_reach(trial, change, line, is_total, scope)
    if is_total and not is_percent and len(line.amounts) > 1:
        change = replace(change, amounts=trial.sheet.split_total(change, wanted.amount))
        line.amounts = change.amounts.tolist()
    return line, change


def _is_uncounted(change: Change) -> Bools:
    if change.factors is None:
        return np.zeros((1, 1), dtype=bool)
    return np.isnan(change.factors) if change.operation == Operation.PERCENT else ~(change.factors > 0)


def _check_reach(trial: Replay, change: Change, line: Line, is_total: bool, scope: str) -> None:
    """Refuse what the free cells cannot deliver."""
    sheet, amounts = trial.sheet, np.array(line.amounts)
    is_uncounted = _is_uncounted(change).all(axis=0)
    if is_uncounted.all() or ((is_uncounted & (amounts != 0)).any() and not is_total):
        what = "a price above its cost" if line.unit == Unit.MARGIN else Unit(line.unit).needs
        raise UserError(f"Nothing in {scope} has {what}. Adjust it in units, or give that under Data first.")
    free, held = sheet.free(change).any(axis=0), sheet.held(change)
    for locked, target in [(held.sum(), line.amount)] if is_total else zip(held, line.amounts, strict=True):
        if line.operation == Operation.SET and locked > target * (1 + 1e-9):
            raise UserError(
                f"{figures.quantity(locked)} of {scope} is locked, so it cannot be set to "
                f"{figures.quantity(target)}. Set it to at least that, or withdraw what locked it."
            )
    is_idle = {
        Operation.PERCENT: np.full(len(amounts), True),
        Operation.ADD: amounts == 0,
        Operation.SET: np.isclose(amounts, held, 1e-9, 1e-9),
    }[change.operation]
    # A period that cannot move is no obstacle if nothing is asked of it.
    if free.any() and (is_total or (free | is_idle).all()):
        return
    if sheet.ended[change.cells][:, ~free].all():
        raise UserError(f"{scope} has ended by then. Choose earlier periods, or change its end under Data.")
    raise UserError(f"Every cell of {scope} is locked there. Adjust its SKUs, or withdraw what locked them.")
