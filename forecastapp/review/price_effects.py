"""How a change of prices or costs moves the figures in money: those ahead, the targets set in money, and the past."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Floats, padded, total, window, zero_filled
from forecastapp.engine.core.spans import fiscal_year
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Caution
from forecastapp.figures import at_most, counted, quantity
from forecastapp.finance.left_out import SMALLEST_QUANTITY
from forecastapp.finance.price_list import PriceList, price_list_of
from forecastapp.finance.rates import Rates, rates_of, rates_under, unfrozen_rates
from forecastapp.finance.sold import amounts_sold
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales, required_sales
from forecastapp.judgment.adjustments import describe
from forecastapp.judgment.models import Line
from forecastapp.judgment.replay import Replay, fenced_start, in_force, with_lines

MONEY = (Unit.VALUE, Unit.MARGIN)
MOST_TARGETS = 4


@dataclass(frozen=True)
class Pricing:
    """What a cycle's prices and costs follow from, at one moment."""

    cycle: Cycle
    catalog: Catalog
    listed: PriceList
    sales: Sales

    @classmethod
    def of(cls, cycle: Cycle) -> "Pricing":
        return cls(cycle, catalog_of(cycle.plan), price_list_of(cycle.plan), required_sales(cycle.plan))

    @property
    def plan(self) -> Plan:
        return self.cycle.plan

    @property
    def ahead(self) -> Rates:
        """As if the cycle were open."""
        return unfrozen_rates(self.cycle, self.catalog, self.listed, self.cycle.periods)

    @property
    def closed(self) -> range:
        return range(self.sales.first, self.sales.through + 1)

    def added_since(self, earlier: "Pricing") -> set[int]:
        if self.listed.key == earlier.listed.key:
            return set()
        return {line.id for line in self.listed.lines} - {line.id for line in earlier.listed.lines}


class Counted(NamedTuple):
    """One side of a change. Its arrays are by unit, and NaN where nothing can be counted in it."""

    replay: Replay
    sold: dict[Unit, Floats]  # for each closed period
    forecast: dict[Unit, Floats]  # for each period of the horizon
    lacking: dict[Unit, int]  # the series with a forecast that cannot be counted

    @classmethod
    def of(cls, pricing: Pricing, replay: Replay) -> "Counted":
        if not pricing.cycle.is_open:
            replay = replace(fenced_start(pricing.cycle), rates=pricing.ahead)
            replay.add(with_lines(in_force(pricing.cycle)))
        sales, is_in_use = pricing.sales, ~pricing.catalog.removed
        past = rates_under(pricing.plan, pricing.catalog, pricing.listed, sales, pricing.closed)
        final = replay.final * (replay.read("active") & padded(is_in_use, len(replay.final), False))[:, None]
        ahead = {unit: np.where(final == 0, 0.0, final * replay.rates.factor(unit)) for unit in MONEY}
        return cls(
            replay,
            {unit: _summed(amounts_sold(sales, pricing.closed, past, unit)[is_in_use]) for unit in MONEY},
            {unit: _summed(cells) for unit, cells in ahead.items()},
            {
                unit: int(((np.isnan(cells) * final).sum(axis=1) > SMALLEST_QUANTITY).sum())
                for unit, cells in ahead.items()
            },
        )


def money_moved(then: Pricing, now: Pricing, before: Replay, after: Replay) -> list[str]:
    """After a change of the price list. Of a change of the catalogue, it says only what `revalued` does not."""
    old_list, new_list = then.listed, now.listed
    # The key changes with the calendar too, and a corrected calendar can move a line to another period.
    is_same_list = old_list.key == new_list.key or (old_list.lines, old_list.months) == (
        new_list.lines,
        new_list.months,
    )
    if is_same_list and not _is_repriced(then, now):
        return []
    old, new = Counted.of(then, before), Counted.of(now, after)
    targets = at_most(MOST_TARGETS, _targets(now, old.replay, new.replay), _more_targets)
    ahead, past = list(_years(now, old, new)), _past(now, old, new)
    if is_same_list:
        return [*past, *map(Caution, targets)]
    is_edited = old_list.months != new_list.months or bool(now.added_since(then) or then.added_since(now))
    found = ahead or ([] if past or not is_edited else ["No figure in value or margin moves."])
    if not now.cycle.is_open:
        found = [_after_release(now.cycle, before), *(f"From then, {each[0].lower()}{each[1:]}" for each in ahead)]
    return [*found, *past, *_coverage(old, new), *map(Caution, targets)]


def _more_targets(count: int) -> str:
    return f"The same goes for {counted(count, 'more adjustment')} in money."


def _is_repriced(then: Pricing, now: Pricing) -> bool:
    """By a new cost, or a move into a group that has lines of its own. What a SKU had no cost for moves nothing."""
    if then.catalog.stamp == now.catalog.stamp or then.sales.version.id != now.sales.version.id:
        return False
    old, new = then.ahead, now.ahead
    pairs = (old.price, new.price), (old.cost, new.cost)
    return any((~np.isnan(first) & (first != second)).any() for first, second in pairs)


def _after_release(cycle: Cycle, before: Replay) -> str:
    sentence = f"The {cycle.title} cycle is released and keeps its prices and costs, so this counts from the next run."
    if not np.array_equal(before.rates.cost, rates_of(cycle).cost, equal_nan=True):
        return f"{sentence} It had no costs of its own, though, so its margin is shown with today's."
    return sentence


def _years(now: Pricing, old: Counted, new: Counted) -> Iterator[str]:
    """For each fiscal year that the horizon reaches, if it moves. Its figure is that of the Outlook page."""
    calendar, horizon, closed = now.plan.calendar, now.cycle.periods, now.closed
    for number in range(calendar.fiscal_quarter(horizon[0])[0], calendar.fiscal_quarter(horizon[-1])[0] + 1):
        year = fiscal_year(calendar, number)
        periods = np.array(year.periods)
        sides = [
            {
                unit: np.where(
                    periods < closed.stop,
                    window(side.sold[unit][None], year.periods.start - closed.start, len(periods))[0],
                    window(side.forecast[unit][None], year.periods.start - horizon.start, len(periods))[0],
                )
                * year.shares
                for unit in MONEY
            }
            for side in (old, new)
        ]
        if moves := _moves(now.plan, *sides):
            is_whole = year.periods[-1] in horizon
            title = year.title if is_whole else f"{year.title}, as far as {calendar.title(horizon[-1])},"
            yield f"The outlook for {title} {moves}."


def _past(now: Pricing, old: Counted, new: Counted) -> list[str]:
    differs = np.any([~np.isclose(old.sold[unit], new.sold[unit], 1e-12, 1e-6, True) for unit in MONEY], axis=0)
    if not len(columns := np.flatnonzero(differs)):
        return []
    span = slice(columns[0], columns[-1] + 1)
    sides = [{unit: side.sold[unit][span] for unit in MONEY} for side in (old, new)]
    periods = now.plan.calendar.span_title(now.closed[span][0], now.closed[span][-1])
    sentence = f"Past figures move: what was sold in {periods} {_moves(now.plan, *sides)}."
    if _differ(sides[0][Unit.VALUE], sides[1][Unit.VALUE]):
        sentence += " Sales that have no invoiced value are counted at the price list's prices."
    was_shown = any(_differ(sides[0][unit], sides[1][unit]) and not np.isnan(sides[0][unit]).all() for unit in MONEY)
    return [Caution(sentence) if was_shown else sentence]


def _moves(plan: Plan, old: dict[Unit, Floats], new: dict[Unit, Floats]) -> str:
    """Such as “goes from 24,000 to 25,200 EUR (+1,200), and goes from 7,800 to 9,000 EUR in margin (+1,200)”."""
    parts = []
    for unit in (each for each in MONEY if _differ(old[each], new[each])):
        then, now, suffix = float(total(old[unit])), float(total(new[unit])), unit.suffix(plan.currency)
        if np.isnan(then):
            parts.append(f"comes to {quantity(now)} {suffix}, which was not known before")
        elif np.isnan(now):
            parts.append(f"was {quantity(then)} {suffix}, which is no longer known")
        else:
            parts.append(
                f"goes from {quantity(then)} to {quantity(now)} {suffix} ({quantity(now - then, signed=True)})"
            )
    return ", and ".join(parts).replace("and goes from", "and from")


def _coverage(old: Counted, new: Counted) -> list[str]:
    found: list[str] = []
    for unit in MONEY:
        then, now = old.lacking[unit], new.lacking[unit]
        if then != now and (unit == Unit.VALUE or (then, now) != (old.lacking[Unit.VALUE], new.lacking[Unit.VALUE])):
            left = counted(now, "series", "series") if now else "no series"
            sentence = f"The forecast in {unit} now leaves out {left} for want of {unit.needs}, instead of {then:,}."
            found.append(Caution(sentence) if now > then else sentence)
    return found


def _targets(now: Pricing, before: Replay, after: Replay) -> list[str]:
    lines = Line.objects.filter(adjustment__in=in_force(now.cycle).values("id"), unit__in=MONEY).order_by("id")
    found = []
    for line in lines:
        effects = before.effects.get(line.id), after.effects.get(line.id)
        asked, asks = (quantity(float((each.after - each.before).sum()) if each else 0.0, True) for each in effects)
        if asked != asks:
            found.append(
                f"The adjustment “{describe(now.plan, now.catalog, [line])}” is in money, so at these prices it "
                f"changes the judgment by {asks} units, instead of {asked}."
            )
    return found


def _summed(cells: Floats) -> Floats:
    """For each period. NaN where all that there is lacks its price or cost."""
    sums = zero_filled(cells).sum(axis=0)
    return np.where((sums == 0) & np.isnan(cells).any(axis=0), np.nan, sums)


def _differ(old: Floats, new: Floats) -> bool:
    return not np.allclose(old, new, 1e-12, 1e-6, equal_nan=True)
