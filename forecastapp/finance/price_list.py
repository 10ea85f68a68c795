"""Reading and storing the lines of a plan's price list. What writes is called inside `changing(plan)`."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp import figures
from forecastapp.accounts.models import Actor
from forecastapp.catalog import cache
from forecastapp.catalog.access import log
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Bools
from forecastapp.engine.known_ahead.prices import Lines
from forecastapp.errors import UserError
from forecastapp.finance.models import PriceLine

Kind = PriceLine.Kind
LARGEST_AMOUNT = 1e12
LARGEST_PERCENT = 10_000
SAME_WITHIN = 1e-11  # relative: an export has twelve digits
IDS_A_QUERY = 500
BYTES_A_LINE = 300
YEARS = range(1900, 2200)


class ListLine(NamedTuple):
    """A `PriceLine` with its start as a period. Thousands of these are quick to make, unlike records."""

    product: int
    market: int
    start: int
    kind: str
    amount: float
    id: int = 0  # once it is stored

    @property
    def scope(self) -> tuple[int, int]:
        return self.product, self.market

    @property
    def place(self) -> tuple[int, int, int, bool]:
        """A line replaces the one that has the same place."""
        return self.product, self.market, self.start, self.kind == Kind.COST

    @property
    def change(self) -> str:
        """Such as “+4%” or “cost 6.50”."""
        if self.kind == Kind.PERCENT:
            return f"{'+' * (self.amount > 0)}{figures.significant(self.amount)}%"
        return f"{self.kind} {unit_price(self.amount)}"

    def says_the_same(self, other: "ListLine") -> bool:
        return self.kind == other.kind and math.isclose(self.amount, other.amount, rel_tol=SAME_WITHIN)

    def describe(self, plan: Plan, catalog: Catalog) -> str:
        """Such as “Primers: +4% from Mar 2026”."""
        return f"{catalog.scope_label(*self.scope)}: {self.change} from {plan.calendar.title(self.start)}"


@dataclass(frozen=True, eq=False)
class PriceList:
    """The lines in force, in order of entry, and the months of sales that a realised price is the mean of."""

    key: Hashable
    lines: list[ListLine]
    months: int

    @property
    def nbytes(self) -> int:
        return BYTES_A_LINE * len(self.lines)

    @cached_property
    def arrays(self) -> Lines:
        products, markets, starts = np.array([line[:3] for line in self.lines], dtype=int).reshape(-1, 3).T
        amounts = np.array([line.amount for line in self.lines], dtype=float)
        return Lines(products, markets, starts, amounts, self._are(Kind.PERCENT))

    @cached_property
    def is_cost(self) -> Bools:
        return self._are(Kind.COST)

    @property
    def prices(self) -> Lines:
        return self.arrays.take(np.flatnonzero(~self.is_cost))

    @property
    def costs(self) -> Lines:
        return self.arrays.take(np.flatnonzero(self.is_cost))

    def _are(self, kind: str) -> Bools:
        return np.array([line.kind == kind for line in self.lines], dtype=bool)


class Changes(NamedTuple):
    new: list[ListLine]  # or changed
    replaced: list[ListLine]  # or removed

    def any(self) -> bool:
        return any(self)


def unit_price(value: float) -> str:
    """To the cent, and finer for what costs less than one."""
    if figures.is_missing(value):
        return "–"
    is_fine = abs(value) < 1 and not math.isclose(round(value, 2), value, abs_tol=1e-9)
    return figures.significant(value, 4) if is_fine else figures.decimal(value, 2)


def prices_key(plan: Plan) -> Hashable:
    """Changes with the price list. It has the entry's time because a preview's entries are rolled back."""
    latest = plan.log.filter(action=Action.PRICE).order_by("-id").values_list("id", "at").first()
    return plan.id, latest, plan.price_months, plan.calendar


def price_list_of(plan: Plan) -> PriceList:
    def load() -> PriceList:
        rows = list(PriceLine.objects.filter(plan=plan).as_of().values_list(*ListLine._fields))
        period_of = {day: plan.calendar.period_of(day) for day in {row[2] for row in rows}}
        lines = [ListLine(product, market, period_of[day], *rest) for product, market, day, *rest in rows]
        return PriceList(key, lines, plan.price_months)

    key = prices_key(plan)
    return cache.remember(("price list", key), load)


def check_line(plan: Plan, catalog: Catalog, line: ListLine) -> None:
    catalog.check_scope(*line.scope)
    if plan.calendar.last_day(line.start).year not in YEARS:
        raise UserError(f"A line starts between {YEARS[0]} and {YEARS[-1]}. Check the year.")
    if line.kind not in Kind.values:
        raise UserError(f"“{line.kind}” is not a kind of line. Choose from {', '.join(Kind.values)}.")
    if not abs(line.amount) <= (LARGEST_PERCENT if line.kind == Kind.PERCENT else LARGEST_AMOUNT):
        raise UserError(f"That {line.kind} is too large. Check the number.")
    if line.kind == Kind.PRICE and line.amount <= 0:
        raise UserError("A price must be above zero. To lower prices by a percent, give a percent, such as −5%.")
    if line.kind == Kind.PERCENT and line.amount <= -100:
        raise UserError("A price cannot fall by 100% or more. Give a percent above −100.")
    if line.kind == Kind.COST and line.amount < 0:
        raise UserError("A cost cannot be negative. Give what one unit costs, or 0.")


def changes_for(plan: Plan, given: Sequence[ListLine], removed: Sequence[ListLine] = ()) -> Changes:
    """Each given line replaces any other in its place. One that is stored already is left alone."""
    by_place, gone = {line.place: line for line in given}, {line.id for line in removed}
    rivals = [old for old in price_list_of(plan).lines if old.place in by_place or old.id in gone]
    # Two lines can come to share a place when a plan's calendar is set. Then one of them stays at the most.
    kept = {old.place: old.id for old in rivals if old.place in by_place and old.says_the_same(by_place[old.place])}
    return Changes(
        [line for place, line in by_place.items() if place not in kept],
        [old for old in rivals if kept.get(old.place) != old.id],
    )


def store(actor: Actor, plan: Plan, change: Changes, summary: str, **details: object) -> None:
    entry, calendar = log(actor, plan, Action.PRICE, summary, **details), plan.calendar
    gone = [line.id for line in change.replaced]
    for first in range(0, len(gone), IDS_A_QUERY):
        PriceLine.objects.filter(id__in=gone[first : first + IDS_A_QUERY]).update(undone=entry)
    first_day = {period: calendar.first_day(period) for period in {line.start for line in change.new}}
    records = [
        PriceLine(
            plan_id=plan.id,
            made_id=entry.id,
            product_id=line.product,
            market_id=line.market,
            start=first_day[line.start],
            kind=line.kind,
            amount=line.amount,
        )
        for line in change.new
    ]
    PriceLine.objects.bulk_create(records, batch_size=IDS_A_QUERY)
