"""The flag rules. Each finds its cases, and puts one into words. A new one is a function and an entry in RULES."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike

from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Subset, parse_where, where_label
from forecastapp.engine.core.arrays import Bools, Floats, mean, padded, ratio, window
from forecastapp.engine.history.classes import END_OF_LIFE, INTRODUCTION
from forecastapp.engine.history.outliers import LATEST_PERIODS
from forecastapp.engine.history.portfolio import LOW_AND_ERRATIC
from forecastapp.engine.history.rhythm import rhythm_of
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.scoring.measures import tracking_signal
from forecastapp.figures import counted, percent, quantity
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.history.planned_drivers import common_scope
from forecastapp.judgment import cautions
from forecastapp.judgment.outcomes import outcomes_of
from forecastapp.judgment.replay import LineEffect
from forecastapp.review import driver_warnings
from forecastapp.review.entered import Entered, stranded
from forecastapp.review.evidence import Evidence

SILENCE_BY_CHANCE = 0.012
FOLLOWED = 0.2  # of a shift: the most that the forecast may miss
LAUNCH_MISS, STRANDED = "launch_miss", "reaches_nothing"
FELL_BACK, NEW_PRODUCT, COUNTED_TWICE, OVERRULED = "fell_back", "new_product", "counted_twice", "overruled"
FAR_VALUE, SHORT_PLAN = DRIVER_FLAGS = "far_value", "short_plan"
MOST_SKUS_APART = 5  # with a far value. More share one flag.
WITHOUT_DRIVERS = "without drivers"  # a last fact, where the others are of history with their effects taken out


class Found(NamedTuple):
    """For every series."""

    where: Bools
    units: Floats  # at stake, signed
    facts: Sequence[ArrayLike] = ()
    mark: ArrayLike = 0
    statistical: bool = True  # so it must stand out from the series' own noise
    part_at_stake: ArrayLike = 1.0  # of `units`: less where the forecast has already dealt with it


class FoundInScope(NamedTuple):
    scope: tuple[int, int]
    units: float
    facts: Sequence[float | str]
    mark: int
    subset: Subset | None = None  # of an adjustment that filters narrowed


def _outlier(seen: Evidence) -> Found:
    sold = seen.inputs.demand.values[np.arange(len(seen["outlier"])), -1 - seen["outlier_ago"]]
    period = seen.cycle.origin - seen["outlier_ago"]
    return Found(seen["outlier"] != 0, seen["outlier"], (period, sold, sold - seen["outlier"]), period)


def _level_shift(seen: Evidence) -> Found:
    where = (seen["shift_score"] >= seen.limits.shift_deviations) & ~_stopped(seen).where
    since = seen.cycle.origin + 1 - seen["shift_periods"]
    facts = since, seen["shift_from"] + seen["shift"], seen["shift_from"], seen.shift_missed < FOLLOWED
    return Found(where, seen["shift"] * seen.quarter, facts, part_at_stake=seen.shift_at_stake)


def _order_due(seen: Evidence) -> Found:
    demand = seen.inputs.demand
    found = rhythm_of(demand)
    lag = found.latest + found.gap - demand.periods
    is_ahead = (found.gap > 0) & (lag >= 0) & (lag < min(seen.cycle.horizon, demand.season))
    cells = np.arange(len(lag)), np.where(is_ahead, lag, 0)
    said = seen[Stage.JUDGMENT][cells] - (seen["drivers"][cells] if seen.stages.has("drivers") else 0)
    short, due = found.usual + found.excess - said, seen.cycle.origin + 1 + lag
    return Found(is_ahead & (short > found.excess / 2), short, (found.excess, found.gap, due, said), due, False)


def _large_error(seen: Evidence) -> Found:
    """Larger than any before it, too, or every lumpy series would trip it. What another rule explains is left to it."""
    errors, sold = seen.errors[:, -LATEST_PERIODS:], seen.recent[:, -LATEST_PERIODS:]
    worst = seen["worst_error"] * np.where(seen["sparse"], 2, 1)[:, None]
    large = (np.abs(errors) > np.maximum(seen.limits.error_deviations * seen["usual_error"], worst)) & ~seen["recurs"]
    large &= (
        window(seen.inputs.cleaning.kept.astype(float), seen.inputs.demand.periods - LATEST_PERIODS, LATEST_PERIODS)
        == 0
    )
    column = np.where(large, np.abs(errors), 0.0).argmax(axis=1)
    error, sale = (each[np.arange(len(column)), column] for each in (errors, sold))
    period = seen.cycle.origin - LATEST_PERIODS + 1 + column
    explained = (
        _level_shift(seen).where
        | _stopped(seen).where
        | (seen["outlier"] != 0) & (seen["outlier_ago"] < LATEST_PERIODS)
    )
    return Found(large.any(axis=1) & ~explained, -error, (period, sale, sale + error), period)


def _tracking(seen: Evidence) -> Found:
    errors = seen.errors_of_this_method
    signal, lately = tracking_signal(errors), errors[:, -6:]
    where = (np.abs(signal) >= seen.limits.tracking_signal) & (signal * mean(lately) > 0)
    count = (lately * signal[:, None] > 0).sum(axis=1)
    # Over a week's long quarter any bias would pass the floor, so it must also be large in one period.
    where &= (count >= 4) & (seen["outlier"] == 0) & (np.abs(mean(lately)) >= seen["noise"])
    facts = signal, count, (~np.isnan(lately)).sum(axis=1), np.abs(mean(lately))
    return Found(where, mean(lately) * seen.quarter, facts, part_at_stake=seen.shift_at_stake)


def _changed(seen: Evidence) -> Found:
    now, then = seen.ahead(Stage.BASELINE), seen.previous_baseline
    where = _differs(seen, now, then, seen.limits.change_percent)
    return Found(where, now - then, (now, then), seen.cycle.origin, part_at_stake=seen.shift_at_stake)


def _out_of_line(seen: Evidence) -> Found:
    demand = seen.inputs.demand
    count = min(demand.season, seen.cycle.horizon)
    now, then = seen[Stage.BASELINE][:, :count].sum(axis=1), demand.last(demand.season)[:, :count].sum(axis=1)
    where = _differs(seen, now, then, seen.limits.last_year_percent) & (seen["silent"] < LATEST_PERIODS)
    where &= demand.length >= 1.5 * demand.season
    return Found(where, (now - then) * seen.quarter / count, (now, then, count), part_at_stake=seen.shift_at_stake)


def _differs(seen: Evidence, now: Floats, then: Floats, limit_percent: float) -> Bools:
    return np.abs(now - then) > np.maximum(then * limit_percent / 100, seen["noise"] * seen.quarter)


def _stopped(seen: Evidence) -> Found:
    where = (seen["silence_chance"] < SILENCE_BY_CHANCE) & (seen["life_cycle"] != END_OF_LIFE)
    last_sale = seen.cycle.origin - seen["silent"]
    # After the first quarter of silence, the forecast has let go and the doubt halves with each further one.
    doubt = 0.5 ** np.maximum(seen["silent"] / seen.quarter - 1, 0.0)
    return Found(where, -seen["rate_before"] * seen.quarter, (last_sale, seen["rate_before"]), last_sale, False, doubt)


def _fell_back(seen: Evidence) -> Found:
    return Found(seen["fell_back"] & (seen["strategy"] != LOW_AND_ERRATIC), seen.doubt, statistical=False)


def _new_product(seen: Evidence) -> Found:
    """In a plan whose history is short, what sold from its start is not new."""
    sales = seen.inputs.sales
    first_sale = padded(sales.first_sale, len(seen["active"]), sales.last + 1)
    untouched = (seen[Stage.JUDGMENT] == seen[Stage.SYSTEM]).all(axis=1)
    where = (
        (seen["life_cycle"] == INTRODUCTION) & untouched & (first_sale > sales.first + 2) & (first_sale <= sales.last)
    )
    return Found(where, seen.doubt, (first_sale,), statistical=False)


def _launch_miss(seen: Evidence) -> Found:
    planned, sold = seen["launch_planned"], np.zeros(len(seen["active"]))
    for launch in seen.inputs.history.launches:
        sold[launch.rows] = np.nansum(seen.inputs.demand.values[launch.rows, max(launch.start, 0) :], axis=1)
    where = (planned > 0) & (np.abs(sold - planned) > planned * seen.limits.launch_percent / 100)
    return Found(where, sold - planned, (sold, planned), statistical=False)


def _counted_twice(seen: Evidence) -> Iterator[FoundInScope]:
    assert seen.stages.replay is not None
    effects = {effect.adjustment: effect for effect in seen.stages.replay.effects.values()}
    for adjustment, (change, moved) in cautions.counted_twice(seen.stages.replay).items():
        yield _about(effects[adjustment], min(change, moved, key=abs), change, moved)


def _overruled(seen: Evidence) -> Iterator[FoundInScope]:
    assert seen.stages.replay is not None
    for effect in seen.stages.replay.effects.values():
        if effect.overruled:
            yield _about(effect, float((effect.before - effect.after).sum()))


def _about(effect: LineEffect, units: float, *facts: float) -> FoundInScope:
    """Any filter of the adjustment is the last fact."""
    label = [where_label(parse_where(effect.subset["where"]))] if effect.subset else []
    return FoundInScope(effect.scope, units, (*facts, *label), effect.adjustment, effect.subset)


def _for(where: str) -> str:
    return f" for {where}" if where else ""


def stranded_in_scopes(lost: Sequence[tuple[Entered, str]]) -> Iterator[FoundInScope]:
    """One for each input, where its first such line is."""
    units: dict[int, float] = defaultdict(float)
    for item, _ in lost:
        units[item.mark] += item.units
    for mark, scope in {item.mark: item.scope for item, _ in reversed(lost)}.items():
        yield FoundInScope(scope, units[mark], (mark,), mark)


def _stranded_words(plan: Plan, mark: float) -> str:
    cycle = current_cycle(plan)
    found = (f"{item.title(plan)} {why}." for item, why in (stranded(cycle) if cycle else ()) if item.mark == mark)
    return next(found, "Something that was entered here reached no series.")


def _hurting(seen: Evidence) -> Iterator[FoundInScope]:
    count, scored = seen.limits.hurting_in_a_row, outcomes_of(seen.plan)
    scored = scored[scored["origin"] >= seen.cycle.origin - seen.plan.calendar.season]
    latest = scored.groupby(["product", "market"]).head(count)
    hurt = latest.assign(harm=latest["error_after"] - latest["error_before"]).query("harm > 0")
    totals = hurt.groupby(["product", "market"]).agg(count=("harm", "size"), harm=("harm", "sum"), last=("last", "max"))
    for each in totals[totals["count"] == count].reset_index().to_dict("records"):
        yield FoundInScope((each["product"], each["market"]), each["harm"], (count, each["harm"]), each["last"])


def _far_value(seen: Evidence) -> Iterator[FoundInScope]:
    skus = seen.inputs.catalog.hierarchy.products.leaves[: seen.inputs.series, None]
    for offsets, far, _ in driver_warnings.amiss(seen.inputs):
        far = far & seen["active"][:, None]
        found = np.unique(skus[far.any(axis=1)])
        for cells in [far] if len(found) > MOST_SKUS_APART else [far & (skus == sku) for sku in found]:
            facts = driver_warnings.far_facts(seen.inputs, offsets, cells)
            yield _of_driver(seen, cells, facts, repr(facts[:4]))


def _short_plan(seen: Evidence) -> Iterator[FoundInScope]:
    """One for each driver. Once accepted, it comes back only if much more is unplanned."""
    for offsets, _, unplanned in driver_warnings.amiss(seen.inputs):
        if (cells := unplanned & seen["active"][:, None]).any():
            (column, series), name = driver_warnings.extent(cells), offsets.driver.name
            yield _of_driver(seen, cells, (seen.cycle.origin + 1 + column, series, name), name)


def _of_driver(seen: Evidence, cells: Bools, facts: Sequence[Any], evidence: str) -> FoundInScope:
    scope = common_scope(seen.inputs.catalog, np.flatnonzero(cells.any(axis=1)))
    return FoundInScope(scope, float(np.nansum(np.abs(seen["drivers"][cells]))), facts, crc32(evidence.encode()))


def _in(plan: Plan, period: float) -> str:
    return plan.calendar.title(int(period))


def _against(now: float, then: float) -> str:
    change = 100 * float(ratio(now - then, then))
    return (
        f"up from {quantity(then)}"
        if np.isnan(change) or change > 900
        else f"{percent(abs(change), 0)} {'above' if change > 0 else 'below'} {quantity(then)}"
    )


class Rule(NamedTuple):
    label: str
    find: Callable[[Evidence], Found | Iterator[FoundInScope]]
    words: Callable[..., str]  # takes the plan, then the facts


RULES = {
    "level_shift": Rule(
        "Level shift",
        _level_shift,
        lambda plan, since, now, then, is_followed=False: (
            f"Since {_in(plan, since)} it sells about {quantity(now)} a {plan.grain}, season aside, where "
            f"{quantity(then)} was to be expected.{' The forecast has followed.' if is_followed else ''}"
        ),
    ),
    "outlier": Rule(
        "Outlier",
        _outlier,
        lambda plan, period, sold, usual: (
            f"It sold {quantity(sold)} in {_in(plan, period)}, where about {quantity(usual)} is usual."
        ),
    ),
    "large_error": Rule(
        "Large error",
        _large_error,
        lambda plan, period, sold, said: (
            f"It sold {quantity(sold)} in {_in(plan, period)}, against a forecast of {quantity(said)}."
        ),
    ),
    "tracking": Rule(
        "Tracking signal",
        _tracking,
        lambda plan, signal, count, of, by: (
            f"The forecast was too {'high' if signal > 0 else 'low'} in {count:.0f} of the last "
            f"{counted(of, plan.grain)}, by {quantity(by)} on average."
        ),
    ),
    "stopped": Rule(
        "Sales stopped",
        _stopped,
        lambda plan, last, rate: (
            f"Nothing has sold since {_in(plan, last)}. Until then it sold about {quantity(rate)} a {plan.grain}."
        ),
    ),
    "order_due": Rule(
        "Large order due",
        _order_due,
        lambda plan, excess, gap, due, said: (
            f"About {quantity(excess)} extra has come every {counted(gap, plan.grain)}. The next is due in "
            f"{_in(plan, due)}, where the forecast is {quantity(said)}."
        ),
    ),
    "changed": Rule(
        "Forecast changed",
        _changed,
        lambda plan, now, then: f"The quarter ahead is now {quantity(now)}, {_against(now, then)} in the last cycle.",
    ),
    "out_of_line": Rule(
        "Unlike last year",
        _out_of_line,
        lambda plan, now, then, count: (
            f"The next {counted(count, plan.grain)} come to {quantity(now)}, {_against(now, then)} a year before."
        ),
    ),
    FELL_BACK: Rule(
        "Method fell back", _fell_back, lambda plan: "The chosen method does not suit it, so the automatic one ran."
    ),
    NEW_PRODUCT: Rule(
        "New, no judgment",
        _new_product,
        lambda plan, first: (
            f"It first sold in {_in(plan, first)}. History says little yet, and nobody has adjusted it."
        ),
    ),
    LAUNCH_MISS: Rule(
        "Off its launch plan",
        _launch_miss,
        lambda plan, sold, planned: f"It has sold {quantity(sold)} so far, {_against(sold, planned)} in the plan.",
    ),
    COUNTED_TWICE: Rule(
        "Counted twice?",
        _counted_twice,
        lambda plan, change, moved, where="": (
            f"An adjustment{_for(where)} asked for {quantity(change, True)}, and the system forecast has since "
            f"moved by {quantity(moved, True)}."
        ),
    ),
    OVERRULED: Rule(
        "Target overruled",
        _overruled,
        lambda plan, where="": (
            f"Locked cells now exceed an adjustment's target{_for(where)}, so the others are at zero."
        ),
    ),
    STRANDED: Rule("Reaches nothing", lambda seen: stranded_in_scopes(stranded(seen.cycle)), _stranded_words),
    FAR_VALUE: Rule("Unusual planned value", _far_value, driver_warnings.far_words),
    SHORT_PLAN: Rule("Plan stops short", _short_plan, driver_warnings.short_words),
    "hurting": Rule(
        "Adjustments hurt",
        _hurting,
        lambda plan, count, harm: (
            f"The last {count:.0f} adjustments all made the forecast worse, by {quantity(harm)} units in all."
        ),
    ),
}


def describe(plan: Plan, flag: Any) -> str:
    if flag.facts[-1:] == [WITHOUT_DRIVERS]:
        return f"{RULES[flag.kind].words(plan, *flag.facts[:-1])} These figures leave out the drivers' effects."
    return RULES[flag.kind].words(plan, *flag.facts)
