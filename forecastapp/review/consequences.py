"""What a change to the catalogue or to the inputs does to the forecast, and to what people have entered."""

from dataclasses import dataclass

import numpy as np

from forecastapp.accounts.models import SYSTEM, Actor
from forecastapp.catalog.inputs import latest_input
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import within
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Floats, padded
from forecastapp.engine.core.periods import Calendar
from forecastapp.errors import Caution
from forecastapp.figures import at_most, counted, quantity
from forecastapp.forecasting import runs
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import Basis, Inputs, is_up_to_date
from forecastapp.history.drivers import has_drivers
from forecastapp.history.models import DriverValues
from forecastapp.history.sales import Sales, current_sales
from forecastapp.judgment.independence import is_withheld
from forecastapp.judgment.multiplier import multiplier_moved
from forecastapp.judgment.replay import Replay, fenced_start, in_force, replayed, with_lines
from forecastapp.review.budget_effects import left_behind, year_moved
from forecastapp.review.driver_warnings import far_values
from forecastapp.review.entered import Entered, entered, stranded
from forecastapp.review.flags import raise_stranded
from forecastapp.review.price_effects import Pricing, money_moved
from forecastapp.review.refiltered import keeping_their_skus
from forecastapp.review.revalued import revalued

MOST_NAMED = 8
MOST_SERIES_TO_FORESEE_DRIVERS = 20_000  # learning them for more would hold the plan's lock too long


@dataclass(frozen=True)
class Standing:
    """Take it before the change, inside `changing(plan)`, and ask it afterwards."""

    plan: Plan
    catalog: Catalog
    calendar: Calendar
    as_of: int
    replay: Replay | None  # None while there is no forecast
    is_current: bool
    stranded: frozenset[tuple[int, str]]
    pricing: Pricing | None = None
    is_withheld: bool = False  # the forecast, from whoever makes the change

    @classmethod
    def of(cls, plan: Plan, actor: Actor = SYSTEM) -> "Standing":
        cycle, sales = current_cycle(plan), current_sales(plan)
        if cycle is None or cycle.run is None or sales is None:
            return cls(plan, catalog_of(plan), plan.calendar, 0, None, False, frozenset())
        cycle.plan = plan
        known = frozenset(_problem(item, why) for item, why in stranded(cycle))
        is_current = is_up_to_date(cycle.run, plan, sales)
        pricing, is_blind = Pricing.of(cycle), is_withheld(actor, plan)
        return cls(
            plan,
            catalog_of(plan),
            plan.calendar,
            latest_input(plan),
            replayed(cycle),
            is_current,
            known,
            pricing,
            is_blind,
        )

    def consequences(self) -> list[str]:
        """It also flags what has come to reach nothing."""
        catalog = catalog_of(self.plan)
        behind = [] if _covers_the_same(self.catalog, catalog) else left_behind(self.plan, self.catalog, catalog)
        return [*self._for_the_forecast(catalog), *behind, *year_moved(self.plan, self.calendar)]

    def _for_the_forecast(self, catalog: Catalog) -> list[str]:
        cycle = current_cycle(self.plan)
        if self.replay is None or self.pricing is None or cycle is None:
            return []
        cycle.plan = self.plan
        reaches_the_run = latest_input(self.plan) != self.as_of or not _covers_the_same(self.catalog, catalog)
        is_driven = reaches_the_run and has_drivers(self.plan)
        is_too_slow = is_driven and len(catalog) > MOST_SERIES_TO_FORESEE_DRIVERS
        after = _foreseen(cycle) if reaches_the_run and not is_too_slow else replayed(cycle)
        found, pricing = [], Pricing.of(cycle)
        if reaches_the_run or pricing.listed.key != self.pricing.listed.key:
            lost, added = stranded(cycle), pricing.added_since(self.pricing)
            raise_stranded(cycle, lost)
            found = [
                f"{item.title(self.plan)} {why}."
                for item, why in lost
                # Whoever adds lines to the price list is told of those all together.
                if _problem(item, why) not in self.stranded and not (item.kind == "price" and item.record.id in added)
            ]
            found += self._covering_others(cycle, catalog, after, {(item.mark, item.scope) for item, _ in lost})
        found += keeping_their_skus(cycle, self.catalog, catalog)
        found = at_most(MOST_NAMED, found, lambda more: f"The same goes for {quantity(more)} more that were entered.")
        if is_driven and not is_too_slow and DriverValues.objects.filter(plan=self.plan, made__gt=self.as_of).exists():
            found += far_values(_todays(cycle))
        total = total_moved(self.plan, cycle.periods[0], self.replay.final, after.final)
        if total and reaches_the_run and not self.is_current:
            total += " That includes whatever else was entered since the last run."
        if is_too_slow:
            total = "The drivers' effects are learned in the next run, which then says how far the forecast moves."
        elif total and is_driven:
            total += " Where the drivers' effects have to be learned again, this is an estimate until the next run."
        worth = revalued(cycle, self.replay) if catalog.stamp != self.catalog.stamp else []
        multiplied = multiplier_moved(self.replay.sheet.multiplier, after.sheet.multiplier)
        moves = [*filter(None, [multiplied, total]), *worth, *money_moved(self.pricing, pricing, self.replay, after)]
        if self.is_withheld and moves:
            moves = ["That can move the forecast, which you see once you have sent your own numbers."]
        return [*map(Caution, found), *moves]

    def _covering_others(
        self, cycle: Cycle, catalog: Catalog, after: Replay, lost: set[tuple[int, tuple[int, int]]]
    ) -> list[str]:
        assert self.replay is not None
        found, series = [], len(self.catalog)
        for item in entered(cycle) if not _covers_the_same(self.catalog, catalog) else ():
            if (item.mark, item.scope) in lost or not set(item.scope) <= self.catalog.nodes.keys():
                continue
            then, now = _selling(self.catalog, item, cycle, series), _selling(catalog, item, cycle, series)
            joined, left = len(np.setdiff1d(now, then)), len(np.setdiff1d(then, now))
            if not joined and not left:
                continue
            moves = [f"gains {counted(joined, 'series', 'series')}"] * bool(joined)
            moves += [f"loses {counted(left, 'series', 'series')}"] * bool(left)
            sentence = f"{item.title(self.plan)} {' and '.join(moves)}."
            if item.line and (asked := _asked(self.replay, item.line.id)) != (asks := _asked(after, item.line.id)):
                sentence += f" It now changes the judgment by {asks} units, instead of {asked}."
            found.append(sentence)
        return found


def total_moved(plan: Plan, first: int, before: Floats, after: Floats) -> str:
    """A sentence, unless no cell has moved. Both are (series, periods) from the period `first`."""
    series = max(len(before), len(after))
    if np.allclose(padded(before, series, 0), padded(after, series, 0), 1e-9, 1e-9):
        return ""
    then, now = float(np.nansum(before)), float(np.nansum(after))
    periods = plan.calendar.span_title(first, first + before.shape[1] - 1)
    if quantity(then) == quantity(now):
        return f"The final forecast for {periods} stays at {quantity(now)} units in all, shared out differently."
    return (
        f"The final forecast for {periods} goes from {quantity(then)} to {quantity(now)} units "
        f"({quantity(now - then, signed=True)})."
    )


def _problem(item: Entered, why: str) -> tuple[int, str]:
    """The same problem whatever its group is called."""
    return item.mark, why.partition(", because")[0]


def _covers_the_same(old: Catalog, new: Catalog) -> bool:
    """Whether the series that both have lie in the same groups, and end and count as they did."""
    series = len(old)
    return old is new or (
        all(node.parent == new.nodes[node.id].parent for node in old.nodes.values() if node.id in new.nodes)
        and np.array_equal(old.ends, new.ends[:series], equal_nan=True)
        and np.array_equal(old.removed, new.removed[:series])
        and old.sku_field("made_to_order").equals(new.sku_field("made_to_order")[:series])
    )


def _selling(catalog: Catalog, item: Entered, cycle: Cycle, series: int) -> np.ndarray:
    """Its series, without those that end before its last period."""
    rows = within(item.subset, catalog.hierarchy, catalog.rows_in_use(*item.scope))
    rows = rows[rows < series]
    if not item.periods:
        return rows
    return rows[~(catalog.ends[rows] < np.datetime64(cycle.plan.calendar.first_day(item.periods[-1])))]


def _asked(replay: Replay, line: int) -> str:
    effect = replay.effects.get(line)
    return quantity(float((effect.after - effect.before).sum()) if effect else 0.0, signed=True)


def _todays(cycle: Cycle) -> Inputs:
    """Its run's sales, with what people have entered since."""
    run = cycle.run
    assert run is not None
    basis = Basis(**run.basis)._replace(as_of=latest_input(cycle.plan), series=len(catalog_of(cycle.plan)))
    return Inputs(cycle.plan, Sales(run.sales), run.origin, run.horizon, basis)


def _foreseen(cycle: Cycle) -> Replay:
    """The cycle with today's events, ends and groups on its own baseline. A run also fits the baseline again."""
    run = cycle.run
    assert run is not None
    arrays = runs.with_todays_layers(_todays(cycle), run)
    replay = fenced_start(cycle, arrays)
    replay.add(with_lines(in_force(cycle)))
    return replay
