"""What was entered for a series that missed: its adjustments, its events, and what else moved its forecast."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.selection import selection_of, within
from forecastapp.engine.core.arrays import zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.figures import compact, decimal, quantity
from forecastapp.forecasting.cycles import stored_array
from forecastapp.forecasting.models import Cycle
from forecastapp.history.models import Event
from forecastapp.judgment.models import Adjustment, Effect
from forecastapp.reports.demand import ordered_in
from forecastapp.reports.last_period import Miss
from forecastapp.reports.record import Record

NOTICEABLE_SHARE = 0.05  # of the miss. A layer that moved the forecast by less did not cause it.
BY_A_COLLEAGUE = "By a colleague."
PRICE_SHARE = 0.25  # invoiced prices always differ a little from those planned


class Clue(NamedTuple):
    sentence: str
    details: list[str]

    def __str__(self) -> str:
        return " ".join([self.sentence, *self.details])


@dataclass
class Behind:
    """The record is of one period."""

    record: Record
    reader: str
    confined: Confinement  # such a reader is not told who else adjusted, or why
    with_notes: bool = True  # a note can give away a forecast that is still withheld

    def clues(self, miss: Miss) -> list[Clue]:
        found = [
            self._priced(miss),
            self._adjusted(miss),
            self._events(miss),
            *self._other_layers(miss),
            self._short(miss),
        ]
        return [clue for clue in found if clue]

    @property
    def period(self) -> int:
        return self.record.periods[0]

    def _cycle(self, miss: Miss) -> Cycle | None:
        return self.record.cycle_at(self.period - int(self.record.past.lags[miss.row]))

    def _priced(self, miss: Miss) -> Clue | None:
        unit = self.record.question.unit
        if not unit.is_money or miss.units_said <= 0 or miss.units_sold <= 0:
            return None
        planned, invoiced = miss.said / miss.units_said, miss.sold / miss.units_sold
        if abs(by_price := miss.units_sold * (invoiced - planned)) < PRICE_SHARE * abs(miss.amount):
            return None
        what = "The price" if unit == Unit.VALUE else "The margin on a unit"
        by_volume = miss.amount - by_price
        return Clue(
            f"{what} was {decimal(invoiced, 2)}, where {decimal(planned, 2)} was planned.",
            [f"That makes {quantity(by_price, True)} of the miss, and volume {quantity(by_volume, True)}."],
        )

    def _adjusted(self, miss: Miss) -> Clue | None:
        if (cycle := self._cycle(miss)) is None:
            return None
        system, judgment = (float(self.record.stage(each)[0, miss.row]) for each in (Stage.SYSTEM, Stage.JUDGMENT))
        if np.isnan(system) or (np.isclose(system, miss.said) and np.isclose(system, judgment)):
            return None
        details = list(dict.fromkeys(self._imported(cycle, miss) if cycle.is_imported else self._made(cycle, miss)))
        if np.isclose(system, miss.said):
            return Clue("It was adjusted, but that did not reach the final forecast.", details)
        # Without an adjustment, only the fence holds final away from the system forecast.
        what = "The frozen fence" if np.isclose(system, judgment) else "Adjustments"
        if BY_A_COLLEAGUE in details:  # whether it helped is their audit
            return Clue(f"{what} {_moved(miss.said - system)}.", details)
        outcome = "helped" if abs(miss.amount) < abs(miss.sold - system) else "made the miss larger"
        return Clue(f"{what} {_moved(miss.said - system)}, which {outcome}.", details)

    @cached_property
    def _effects(self) -> list[Effect]:
        cycles = [self.record.cycle_at(self.period - lag) for lag in np.unique(self.record.past.lags).tolist()]
        effects = Effect.objects.filter(cycle__in=[each for each in cycles if each], first_period__lte=self.period)
        return [
            each
            for each in effects.select_related("line__adjustment__author").order_by("line")
            if (place := self.period - each.first_period) < len(each.before) and each.before[place] != each.after[place]
        ]

    def _made(self, cycle: Cycle, miss: Miss) -> Iterator[str]:
        hierarchy, catalog = self.record.past.hierarchy_at(cycle.origin), self.record.catalog
        for line in (each.line for each in self._effects if each.cycle_id == cycle.id):
            scope = line.product_id, line.market_id
            covers = hierarchy.products.contains(scope[0], miss.product) and hierarchy.markets.contains(
                scope[1], miss.market
            )
            if covers and len(within(line.subset, hierarchy, np.array([miss.row]))):
                where = "" if line.one_series else f", on {selection_of(*scope, line.subset).label(catalog)}"
                yield self._described(line.adjustment, where)

    def _described(self, adjustment: Adjustment, where: str) -> str:
        if self.confined and adjustment.author_name != self.reader:
            return BY_A_COLLEAGUE
        if self.confined and not self.confined.sees_all(adjustment.lines.all()):
            return "By you, together with what you no longer see."
        note = f" “{adjustment.note}”" if adjustment.note and self.with_notes else ""
        return f"By {adjustment.author_name}{where}: {adjustment.reason}.{note}"

    def _imported(self, cycle: Cycle, miss: Miss) -> Iterator[str]:
        def label(name: str) -> str:
            numbers, labels = stored_array(cycle, name), stored_array(cycle, f"{name}_labels")
            assert numbers is not None and labels is not None
            return str(labels[numbers[miss.row, self.period - cycle.origin - 1]])

        if not self.confined or label("author") == self.reader:
            given = [f"{name.capitalize()}: {label(name)}." for name in ("author", "reason") if label(name)]
            yield " ".join(["From an imported forecast.", *given])

    @cached_property
    def _events_in_period(self) -> list[Event]:
        plan = self.record.plan
        days = {"start__lte": plan.calendar.last_day(self.period), "end__gte": plan.calendar.first_day(self.period)}
        return list(Event.objects.filter(plan=plan).as_of().filter(**days))

    def _events(self, miss: Miss) -> Clue | None:
        hierarchy = self.record.catalog.hierarchy
        details = [
            f"{event.title}, {event.start.day} {event.start:%b} to {event.end.day} {event.end:%b %Y}."
            for event in self._events_in_period
            if hierarchy.overlaps(event.scope, (miss.product, miss.market))
        ]
        details = [text + f" Entered {count} times." * (count > 1) for text, count in Counter(details).items()]
        amount, cycle = self._layer("events", miss), self._cycle(miss)
        if amount and (details or _is_noticeable(amount, miss)):
            return Clue(f"Events {_moved(amount)}.", details)
        # An imported forecast does not say what it allowed for.
        sentence = "An event ran." if cycle and cycle.is_imported else "An event ran, with no uplift forecast here."
        return Clue(sentence, details) if details else None

    def _other_layers(self, miss: Miss) -> Iterator[Clue]:
        for name, title in LAYERS.items():
            if name != "events" and _is_noticeable(amount := self._layer(name, miss), miss):
                yield Clue(f"{title} {_moved(amount)}.", [])

    def _layer(self, name: str, miss: Miss) -> float:
        return float(zero_filled(self.record.stage(name)[0, miss.row : miss.row + 1])[0])

    def _short(self, miss: Miss) -> Clue | None:
        record = self.record
        ordered = float(ordered_in(record.sales, record.periods, len(record.catalog))[0, miss.row])
        if not ordered > (shipped := float(record.shipped[0, miss.row])):
            return None
        return Clue(f"Of {quantity(ordered)} units ordered, {quantity(shipped)} were shipped.", [])


def _is_noticeable(amount: float, miss: Miss) -> bool:
    return abs(amount) >= NOTICEABLE_SHARE * abs(miss.amount)


def _moved(amount: float) -> str:
    return f"added {compact(amount)}" if amount > 0 else f"took off {compact(-amount)}"
