"""The price list as it bears on a selection: its lines, its mean price in each period, and what lacks one."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, ratio, zero_filled
from forecastapp.engine.core.hierarchy import Tree
from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import counted
from forecastapp.finance.left_out import SMALLEST_QUANTITY
from forecastapp.finance.models import PriceLine
from forecastapp.finance.price_list import ListLine, price_list_of
from forecastapp.finance.price_reach import Idle, Reach, reach_of
from forecastapp.finance.rates import Rates, todays_rates, unfrozen_rates
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.history.sales import required_sales
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.stages import stages_of
from forecastapp.review.price_remarks import against_invoices


class Listed(NamedTuple):
    line: ListLine
    scope: str
    author: str
    made_at: datetime
    series: int
    note: str  # on what other lines do to it
    warning: str


class Selected(NamedTuple):
    """The lines that overlap a selection, the latest start first."""

    plan: Plan
    reach: Reach
    numbers: Ints  # their places in the price list

    @property
    def to_check(self) -> "Selected":
        """Those that reach nothing, or are far from the invoices."""
        return self._replace(numbers=self.numbers[((self.reach.counted == 0) | self.reach.is_far)[self.numbers]])

    def listed(self, numbers: Sequence[int]) -> list[Listed]:
        catalog, lines = catalog_of(self.plan), [self.reach.listed.lines[number] for number in numbers]
        records = PriceLine.objects.select_related("made").in_bulk([line.id for line in lines])
        return [
            Listed(
                line,
                catalog.scope_label(*line.scope),
                records[line.id].made.actor,
                records[line.id].made.at,
                int(self.reach.counted[number]),
                self._note(number),
                self._warning(catalog, line, number),
            )
            for number, line in zip(numbers, lines, strict=True)
        ]

    def _note(self, number: int) -> str:
        series, overridden = int(self.reach.series[number]), int(self.reach.overridden[number])
        if not overridden:
            return ""
        if self.reach.superseded[number] == series:
            return "Other lines have taken over."
        return f"A narrower or later line overrides it for {counted(overridden, 'series', 'series')}."

    def _warning(self, catalog: Catalog, line: ListLine, number: int) -> str:
        if not self.reach.counted[number]:
            return f"It {Idle(line, bool(self.reach.series[number])).why(catalog)}."
        return f"It {against_invoices(self.reach, number)}." if self.reach.is_far[number] else ""


class Means(NamedTuple):
    """For each period. A series has one weight throughout, so a change of mix does not look like one of price."""

    price: Floats
    cost: Floats
    margin: Floats  # in percent of the price, of the series that have both

    @classmethod
    def of(cls, rates: Rates, rows: Ints, weights: Floats) -> "Means":
        def mean(cells: Floats, among: Floats) -> Floats:
            return ratio(weights @ zero_filled(np.where(np.isnan(among), np.nan, cells)), weights @ ~np.isnan(among))

        price, cost = rates.price[rows], rates.cost[rows]
        margin = price - cost
        return cls(mean(price, price), mean(cost, cost), 100 * ratio(mean(margin, margin), mean(price, margin)))


class Lacking(NamedTuple):
    what: str  # price or cost
    rows: Ints  # the largest first
    share: float  # of the units, in percent


class Ahead(NamedTuple):
    periods: range
    means: Means
    released: Means | None  # of a released cycle, where they differ from today's
    lacking: list[Lacking]
    series: int  # that are expected to sell


def lines_for(actor: Actor, plan: Plan, product: int, market: int) -> Selected:
    _require_sight(actor, plan)
    return lines_within(plan, product, market)


def lines_within(plan: Plan, product: int, market: int) -> Selected:
    hierarchy, reach = catalog_of(plan).hierarchy, reach_of(plan)
    lines = reach.listed.arrays
    is_here = _overlap(hierarchy.products, product, lines.products) & _overlap(hierarchy.markets, market, lines.markets)
    order = np.lexsort(
        (hierarchy.markets.depths(lines.markets), hierarchy.products.depths(lines.products), -lines.starts)
    )
    return Selected(plan, reach, order[is_here[order]])


def prices_ahead(actor: Actor, plan: Plan, product: int, market: int) -> Ahead:
    """Series are weighed by their forecast or, before the first run, by last year's sales."""
    _require_sight(actor, plan)
    cycle, catalog, sales, frozen = current_cycle(plan), catalog_of(plan), required_sales(plan), None
    if cycle is None:
        periods = range(sales.through + 1, sales.through + 1 + plan.horizon)
        rates, units = (
            todays_rates(plan, sales, periods),
            padded(sales.last_year(plan.calendar.season), len(catalog), 0),
        )
    else:
        periods, stages = cycle.periods, stages_of(cycle)
        rates, units = unfrozen_rates(cycle, catalog, price_list_of(plan), periods), stages[Stage.FINAL].sum(axis=1)
        units, frozen = zero_filled(units) * stages["active"], None if cycle.is_open else stages.rates
    rows = catalog.rows_in_use(product, market)
    rows = rows[rows < len(units)]
    weights = units[rows] if units[rows].any() else np.ones(len(rows))
    means, released = Means.of(rates, rows, weights), Means.of(frozen, rows, weights) if frozen else None
    is_selling, lacking = weights > SMALLEST_QUANTITY, []
    for what, cells in (("price", rates.price), ("cost", rates.cost)):
        if len(found := np.flatnonzero(np.isnan(cells[rows]).any(axis=1) & is_selling)):
            found = found[np.argsort(-weights[found], kind="stable")]
            lacking.append(Lacking(what, rows[found], float(100 * weights[found].sum() / weights.sum())))
    differs = released is not None and not np.allclose(means, released, equal_nan=True)
    return Ahead(periods, means, released if differs else None, lacking, int(is_selling.sum()))


def _require_sight(actor: Actor, plan: Plan) -> None:
    require(actor, plan, Role.VIEWER, "see its prices")
    require_sight(actor, plan)


def _overlap(tree: Tree, node: int, others: Ints) -> Bools:
    if node == tree.root:
        return np.ones(len(others), dtype=bool)
    distinct, places = np.unique(others, return_inverse=True)
    return np.array([tree.overlaps(node, each) for each in distinct.tolist()], dtype=bool)[places]
