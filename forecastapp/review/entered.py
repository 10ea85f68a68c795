"""Everything that people have entered and that is still in force, and whether it reaches any series."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Subset, selection_of, within
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import padded
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.engine.statistical.assignment import METHOD_LABELS
from forecastapp.figures import counted, quantity
from forecastapp.finance.price_reach import idle_lines
from forecastapp.finance.rates import rates_of
from forecastapp.forecasting import class_overrides
from forecastapp.forecasting.models import Cycle, Marking
from forecastapp.history import corrections
from forecastapp.history.launches import source_rows
from forecastapp.history.models import Correction, Event, Holiday, Launch, Succession, SupplyLimit
from forecastapp.judgment import adjustments, proposals
from forecastapp.judgment.models import Line
from forecastapp.judgment.replay import in_force
from forecastapp.review.driver_scopes import watched

# Flags store a kind's place here, so it may only grow at the end.
KINDS = (
    "adjustment", "proposal", "event", "launch", "succession", "holiday", "limit", "correction", "marking", "method",
    "driver", "price",
)  # fmt: skip
MARKS_A_RECORD = 32
MOST_PRICE_LINES = 100  # a price list can have thousands that reach nothing, and its own page lists them all
NOUNS = {"limit": "supply limit", "marking": "overruled class", "method": "choice of method", "price": "line"}


@dataclass(frozen=True)
class Entered:
    """One input, or one line of an adjustment or proposal."""

    kind: str
    record: Any
    scope: tuple[int, int]
    periods: tuple[int, ...] = ()  # those ahead in which it asks for something
    units: float = 0.0  # that it is about, where it says
    line: Line | None = None
    subset: Subset | None = None  # where filters narrowed its scope

    @property
    def mark(self) -> int:
        return self.record.id * MARKS_A_RECORD + KINDS.index(self.kind)

    def title(self, plan: Plan) -> str:
        """Such as: The adjustment “Primers: +10%, Jan 2026”."""
        catalog, record, calendar = catalog_of(plan), self.record, plan.calendar
        if self.line:
            words = adjustments.describe(plan, catalog, [self.line])
        elif self.kind == "proposal":
            words = proposals.describe(record)
        else:
            what = {
                "event": lambda: f"{record.title}, {record.start} to {record.end}",
                "launch": lambda: f"from {calendar.title(record.start)}",
                "succession": lambda: f"replaces {catalog.nodes[record.old_id].label}",
                "holiday": lambda: record.name,
                "limit": lambda: f"at most {quantity(record.cap)} a {plan.grain}",
                "correction": lambda: corrections.describe(plan, record),
                "marking": lambda: class_overrides.describe(record),
                "method": lambda: METHOD_LABELS[record.method],
                "driver": lambda: record.name,
                "price": lambda: f"{record.change} from {calendar.title(record.start)}",
            }[self.kind]()
            words = f"{catalog.scope_label(*self.scope)}: {what}"
        return f"The {NOUNS.get(self.kind, self.kind)} “{words}”"


def entered(cycle: Cycle) -> Iterator[Entered]:
    """Without the price list, which is too long to go through line by line."""
    plan, calendar = cycle.plan, cycle.plan.calendar

    def ahead(first: int, last: int) -> tuple[int, ...]:
        return tuple(range(max(first, cycle.origin + 1), last + 1))

    def stored(model: Any) -> Any:
        return model.objects.filter(plan=plan).as_of()

    for line in Line.objects.filter(adjustment__in=in_force(cycle).values("id")).select_related("adjustment"):
        asked = [
            (period, change)
            for period, (amount, change) in enumerate(
                zip(line.amounts, line.change_then, strict=True), line.first_period
            )
            if period > cycle.origin and (amount if line.operation == Operation.SET else change)
        ]
        if line.last_period > cycle.origin:
            periods, units = tuple(period for period, _ in asked), sum(abs(change) for _, change in asked)
            yield Entered(
                "adjustment", line.adjustment, (line.product_id, line.market_id), periods, units, line, line.subset
            )
    for proposal in proposals.waiting(cycle):
        lines = proposals.lines_ahead(proposal, cycle.origin)
        for each in {selection_of(line.product, line.market, line.subset): line for line in lines}.values():
            yield Entered("proposal", proposal, (each.product, each.market), subset=each.subset)
    for event in stored(Event):
        periods = ahead(calendar.period_of(event.start), calendar.period_of(event.end))
        yield Entered("event", event, event.scope, periods, abs(event.uplift or 0))
    for launch in stored(Launch):
        if cycle.origin < launch.start + launch.ramp + calendar.season / 2:
            yield Entered("launch", launch, launch.scope, ahead(launch.start, launch.start))
    for limit in stored(SupplyLimit).filter(last_period__gt=cycle.origin):
        yield Entered("limit", limit, limit.scope)
    for kind, model in {
        "succession": Succession,
        "holiday": Holiday,
        "correction": Correction,
        "marking": Marking,
    }.items():
        yield from (Entered(kind, each, each.scope) for each in stored(model))
    yield from (Entered("method", each, (each.product_id, each.market_id)) for each in plan.method_settings.all())
    yield from (Entered("driver", *each) for each in watched(plan, cycle.origin))


def stranded(cycle: Cycle) -> list[tuple[Entered, str]]:
    """What reaches no series, in all its periods or some, with the reason as the end of a sentence."""
    catalog, entry = catalog_of(cycle.plan), cycle.plan.log.order_by("id").values_list("id", "at").last()

    def find() -> list[tuple[Entered, str]]:
        reach = _Reach(cycle, catalog)
        found = [(each, why) for each in entered(cycle) if (why := reach.problem(each))]
        return found + _stranded_prices(cycle.plan, catalog)

    # The entry's time is in the key because a preview's entries are rolled back, and their ids used again.
    return cache.remember(("stranded", catalog.stamp, cycle.id, cycle.run_id, entry), find)


def _stranded_prices(plan: Plan, catalog: Catalog) -> list[tuple[Entered, str]]:
    """The newest first. The last one says how many more there are."""
    idle = idle_lines(plan)[::-1]
    found = [(Entered("price", each.line, each.line.scope), each.why(catalog)) for each in idle[:MOST_PRICE_LINES]]
    if more := len(idle) - len(found):
        item, why = found[-1]
        found[-1] = item, f"{why}. Outlook › Prices lists {counted(more, 'more such line')}"
    return found


class _Reach:
    def __init__(self, cycle: Cycle, catalog: Catalog) -> None:
        self.catalog, self.calendar, self._rows = catalog, cycle.plan.calendar, dict[tuple[int, int], np.ndarray]()
        self.rates, self.origin = rates_of(cycle), cycle.origin

    def _counted(self, line: Line, rows: np.ndarray) -> np.ndarray:
        first = min(max(line.first_period - self.origin - 1, 0), self.rates.price.shape[1] - 1)
        factors = padded(self.rates.factor(line.unit)[:, first : line.last_period - self.origin], len(self.catalog))[
            rows
        ]
        return rows[(~np.isnan(factors) if line.operation == Operation.PERCENT else factors > 0).any(axis=1)]

    def problem(self, item: Entered) -> str:
        if item.scope not in self._rows:
            self._rows[item.scope] = self.catalog.rows_in_use(*item.scope)
        if not len(rows := within(item.subset, self.catalog.hierarchy, self._rows[item.scope])):
            those = " of those that its filter chose" * bool(item.subset)
            return f"reaches no series, because {self.catalog.scope_label(*item.scope)} now has none{those}"
        if item.line and item.line.unit != Unit.UNITS and not len(rows := self._counted(item.line, rows)):
            unit = Unit(item.line.unit)
            what = "a price above its cost" if unit == Unit.MARGIN else unit.needs
            return f"reaches no series, because it is in {unit} and none of them has {what}"
        if (
            item.kind == "launch"
            and item.record.kind != Launch.Kind.ESTIMATE
            and not len(source_rows(self.catalog, item.record))
        ):
            return f"has nothing to go by, because {self.catalog.nodes[item.record.source_id].label} now has no series"
        if (
            item.kind == "event"
            and item.record.donor_id
            and not len(self.catalog.rows_in_use(item.record.donor_id, item.scope[1]))
        ):
            return (
                f"takes sales from nothing, because {self.catalog.nodes[item.record.donor_id].label} now has no series"
            )
        ends = self.catalog.ends[rows]
        if np.isnat(ends).any() or (item.line and item.line.past_end):
            return ""
        last = ends.max().item().date()
        if lost := [period for period in item.periods if self.calendar.first_day(period) > last]:
            return f"reaches nothing in {self.calendar.span_title(lost[0], lost[-1])}, because its series end on {last}"
        return ""
