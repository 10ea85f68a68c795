"""Storing the lines of a plan's price list. Those that write are called inside `changing(plan)`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from forecastapp import figures
from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import log
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.errors import UserError
from forecastapp.finance.models import PriceLine

Kind = PriceLine.Kind
LARGEST_AMOUNT = 1e12
LARGEST_PERCENT = 10_000
SAME_WITHIN = 1e-11  # relative: an export has twelve digits
IDS_A_QUERY = 500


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


class Stored(NamedTuple):
    new: list[ListLine]  # or changed
    replaced: list[ListLine]


def unit_price(value: float) -> str:
    """To the cent, and finer for what costs less than one."""
    if figures.is_missing(value):
        return "–"
    return figures.decimal(value, 2) if value >= 1 or round(value, 2) == value else figures.significant(value, 4)


def lines_in_force(plan: Plan, **filters: object) -> list[ListLine]:
    """In order of entry."""
    stored = PriceLine.objects.filter(plan=plan, **filters).as_of()
    rows, calendar = list(stored.values_list(*ListLine._fields)), plan.calendar
    period_of = {day: calendar.period_of(day) for day in {row[2] for row in rows}}
    return [ListLine(product, market, period_of[day], *rest) for product, market, day, *rest in rows]


def check_line(catalog: Catalog, line: ListLine) -> None:
    catalog.check_scope(*line.scope)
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


def store(actor: Actor, plan: Plan, given: Sequence[ListLine], summary: str, **details: object) -> Stored:
    """Each line replaces any other in its place. What is stored already is left alone, and then nothing is logged."""
    by_place, stored = {line.place: line for line in given}, lines_in_force(plan)
    rivals = [old for old in stored if old.place in by_place]
    # Two lines can come to share a place when a plan's calendar is set. Then one of them stays at the most.
    kept = {old.place: old.id for old in rivals if old.says_the_same(by_place[old.place])}
    result = Stored(
        [line for place, line in by_place.items() if place not in kept],
        [old for old in rivals if kept.get(old.place) != old.id],
    )
    if result.new or result.replaced:
        write(actor, plan, result, summary, **details)
    return result


def write(actor: Actor, plan: Plan, change: Stored, summary: str, **details: object) -> None:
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
