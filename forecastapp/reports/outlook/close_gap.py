"""The draft that would bring a selection's outlook exactly to its budget."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from uuid import UUID

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Role
from forecastapp.catalog.selection import Selection
from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.errors import Conflict, UserError
from forecastapp.figures import compact, counted
from forecastapp.judgment.drafts import MOST_LINES, Draft, DraftLine, Preview, try_out
from forecastapp.judgment.models import ScenarioStep
from forecastapp.judgment.replay import Replay
from forecastapp.judgment.scenarios.editing import LONGEST_NAME, save_step
from forecastapp.judgment.scenarios.playing import named, open_scenarios
from forecastapp.judgment.scenarios.reviewing import remarks_on
from forecastapp.reports.outlook import wording
from forecastapp.reports.outlook.against_budget import AgainstBudget, against_budget
from forecastapp.reports.outlook.year import Outlook

LEVEL_WITHIN = 1e-6  # of the budget, as in the outlook's sentence
EXACT_WITHIN = 1e-11
MOST_TRIES = 30
LARGEST_RISE = 1e4  # percent. Beyond it, the forecast has faded to nothing, and is no guide to where a rise would go.


class Unreachable(UserError):
    """There is no gap, or no draft closes it."""


@dataclass(frozen=True)
class Closing:
    """The draft is firm, since the plan's weights would let only a part of any other count."""

    against: AgainstBudget
    rise: float  # in percent, on the cells that can move
    draft: Draft
    reached: AgainstBudget  # with the draft replayed
    remarks: list[str]  # what it leaves alone


def close_gap(outlook: Outlook) -> Closing:
    """One percentage on all that has a budget and can still move. It raises `Unreachable` with the reason if none."""
    against, replay = _short_of_budget(outlook), outlook.stages.replay
    if replay is None:
        raise Unreachable("This cycle has been released. Run the forecast to open a revision, then close the gap.")
    wanted, remarks = _cells_wanted(against, replay)
    is_free = ~(outlook.in_year(outlook.stages, (replay.sheet.locked | replay.sheet.ended).astype(float)) > 0)
    is_counted = ~np.isnan(outlook.in_year(outlook.stages, replay.rates.factor(outlook.unit)))
    movable = wanted & is_free & is_counted
    base = float((outlook.ahead(outlook.stages, Stage.COMBINED) * outlook.factors).sum(where=movable))
    if base * LARGEST_RISE / 100 < -against.gap:
        raise Unreachable(_why_stuck(outlook, wanted, is_free, base, remarks))
    lines = list(_lines(outlook, replay, wanted, movable))
    if len(lines) > MOST_LINES:
        raise Unreachable("The budget here is in too many pieces for one draft. Close the gap of one group at a time.")
    rise, gap, slope = 0.0, against.gap, base / 100
    # The first try is exact unless orders on hand stand above the forecast, and take up a part of the rise.
    for _ in range(MOST_TRIES):
        step = -gap / slope
        rise += step
        draft = Draft([replace(line, amount=rise) for line in lines], firm=True)
        result = try_out(replay, draft)
        reached = AgainstBudget(replace(outlook, stages=result.after), against.given)
        if abs(reached.gap) <= EXACT_WITHIN * max(abs(against.budget), -against.gap):
            return Closing(against, rise, draft, reached, [*remarks, *remarks_on(result), *_supply(outlook, result)])
        gained, gap = (reached.gap - gap) / step, reached.gap
        slope = gained if gained > slope / 10 else slope / 2
    raise Unreachable("No even rise brings this outlook exactly to its budget. Close the gap of one group at a time.")


def save_closing(
    actor: Actor, outlook: Outlook, name: str, reason: str, note: str, key: UUID, rise_seen: float | None = None
) -> ScenarioStep:
    """As a new scenario. `rise_seen` is the percentage that the actor was shown."""
    require(actor, outlook.plan, Role.PLANNER, "save a scenario")
    closing = close_gap(outlook)
    if rise_seen is not None and not np.isclose(closing.rise, rise_seen, rtol=1e-6, atol=1e-6):
        raise Conflict("The outlook or the budget has changed since you looked. Check the new draft, then save it.")
    draft = replace(closing.draft, reason=reason, note=note.strip() or suggested_note(closing), key=key)
    return save_step(actor, outlook.plan, name.strip() or suggested_name(outlook), draft, only_new=True)


def suggested_name(outlook: Outlook) -> str:
    catalog, taken = outlook.catalog, open_scenarios(outlook.plan)
    is_all = outlook.selection == Selection(catalog.root("product"), catalog.root("market"))
    scope = "" if is_all else f", {outlook.selection.label(catalog)}"
    name = f"Close the gap in {outlook.year.title}{scope}"[: LONGEST_NAME - len(" (99)")].strip()
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    return next(each for each in names if not named(taken, each))


def suggested_note(closing: Closing) -> str:
    outlook = closing.against.outlook
    amount = f"{compact(-closing.against.gap)} {outlook.unit.suffix(outlook.plan.currency)}"
    return f"What it takes to close the gap of {amount} to the budget for {outlook.year.title}."


def _short_of_budget(outlook: Outlook) -> AgainstBudget:
    against, year = against_budget(outlook), outlook.year.title
    if against is None:
        raise Unreachable(wording.why_no_budget(outlook) or f"There is no budget for {year}, so there is no gap.")
    if np.isnan(against.gap):
        raise Unreachable(wording.headline(outlook, None))
    if against.gap >= -LEVEL_WITHIN * abs(against.budget):
        raise Unreachable(f"The outlook for {year} already reaches the budget, so there is no gap to close.")
    if not (against.is_compared & outlook.is_forecast).any():
        raise Unreachable(f"The budget cannot be reached: nothing that has a budget in {year} is still to be sold.")
    return against


def _cells_wanted(against: AgainstBudget, replay: Replay) -> tuple[Bools, list[str]]:
    """Those that count toward the budget, outside the fence, in periods that lie wholly in the year."""
    outlook, remarks = against.outlook, []
    lags = np.array(outlook.year.periods) - outlook.cycle.origin
    is_frozen = outlook.is_forecast & (lags <= (outlook.plan.fence if replay.fence else 0))
    is_shared = outlook.is_forecast & ~is_frozen & (outlook.year.shares < 1)
    if is_frozen.any():
        remarks.append(f"It leaves {wording.periods_title(outlook, is_frozen)} alone, inside the frozen fence.")
    if is_shared.any():
        remarks.append(f"It leaves {counted(int(is_shared.sum()), 'week')} alone that two years share.")
    if not against.is_whole:
        lack = "no budget or no price" if against.lacks_prices else "no budget"
        remarks.append(f"It leaves alone what has {lack}, as that is not in the gap.")
    return against.is_compared & outlook.is_forecast & ~is_frozen & ~is_shared, remarks


def _why_stuck(outlook: Outlook, wanted: Bools, is_free: Bools, base: float, remarks: list[str]) -> str:
    if not wanted.any():
        why = f"no {outlook.plan.grain} is left that a draft may change. {' '.join(remarks)}"
    elif not (wanted & is_free).any():
        why = "all that is still to be sold is locked, or has ended. Withdraw what locked it, or adjust its SKUs."
    elif base < 0:
        why = "what is still to be sold is sold at a loss, so more of it would widen the gap."
    else:
        why = "next to nothing is forecast that could rise. Add an amount on the Forecast page instead."
    return f"The budget cannot be reached: {why}"


def _lines(outlook: Outlook, replay: Replay, wanted: Bools, movable: Bools) -> Iterator[DraftLine]:
    """The widest scopes that cover the cells wanted, and no others."""
    places = np.flatnonzero(np.isin(outlook.rows, replay.rows(outlook.product, outlook.market)))
    for product, market, own in _scopes(outlook, wanted, outlook.product, outlook.market, places):
        subset = outlook.stages.attributes.subset(Selection(product, market, outlook.where))
        # A line for one series would override its locks, so it keeps to the periods that are free.
        is_one = len(own) == 1 and outlook.catalog.nodes[product].is_leaf
        columns = np.flatnonzero(movable[own[0]] if is_one else wanted[own[0]])
        for run in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1):
            if movable[own][:, run].any():
                first, last = (outlook.year.periods[int(run[end])] for end in (0, -1))
                yield DraftLine(product, market, first, last, Operation.PERCENT, 0.0, outlook.unit, subset=subset)


def _scopes(
    outlook: Outlook, wanted: Bools, product: int, market: int, places: Ints
) -> Iterator[tuple[int, int, Ints]]:
    """Each has series that are all wanted in the same periods. `places` are theirs among the outlook's rows."""

    def is_alike(some: Ints) -> bool:
        return bool((wanted[some] == wanted[some[0]]).all())

    def children(dimension: str, node: int) -> list[tuple[int, Ints]]:
        nodes, place = outlook.catalog.hierarchy.tree(dimension).split(node, outlook.rows[places])
        return [(child, own) for number, child in enumerate(nodes) if len(own := places[place == number])]

    if is_alike(places):
        yield product, market, places
        return
    nodes = outlook.catalog.nodes
    markets = [] if nodes[market].is_leaf else children("market", market)
    if nodes[product].is_leaf or (markets and all(is_alike(own) for _, own in markets)):
        for child, own in markets:
            yield from _scopes(outlook, wanted, product, child, own)
    else:
        for child, own in children("product", product):
            yield from _scopes(outlook, wanted, child, market, own)


def _supply(outlook: Outlook, result: Preview) -> list[str]:
    after = result.after
    if not after.has(Stage.CONSTRAINED):
        return []
    short = float((outlook.ahead(after, Stage.FINAL) - outlook.ahead(after, Stage.CONSTRAINED)).sum())
    return [f"The supply limits would leave {compact(short)} of the year's units undelivered."] if short > 1e-6 else []
