"""The check on a sales file: what a planner would want to have been told before trusting it."""

from collections.abc import Iterator

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints, group_totals, ratio, zero_filled
from forecastapp.engine.history.unusual import against_history
from forecastapp.errors import Caution
from forecastapp.figures import counted, decimal, first_few, quantity
from forecastapp.history.sales import Sales

# How many times too large or too small a figure must be at the least.
WHOLE_PLAN, ONE_PART, PRICE = 1.4, 3.0, 1.5
MATERIAL_SHARE = 0.05  # of the plan's period, for a market or group that is out of line
FEWEST_TO_MISS = 3  # periods in a row with sales, where there is less than a year of them
MOST_PERIODS_NAMED = 3


def check_sales(plan: Plan, sales: Sales, periods: Ints) -> list[Caution]:
    """Of the complete periods that a file has added or changed, with the file's sales in."""
    columns = [period - sales.first for period in periods.tolist() if sales.first < period <= sales.through]
    check = _Check(plan, catalog_of(plan), sales)
    found = [sentences for column in columns[-plan.calendar.season :] if (sentences := list(check.period(column)))]
    named = [sentence for sentences in found[:MOST_PERIODS_NAMED] for sentence in sentences]
    if more := len(found[MOST_PERIODS_NAMED:]):
        named.append(f"The same kind of warning goes for {counted(more, f'later {plan.grain}')}.")
    return list(map(Caution, named))


class _Check:
    def __init__(self, plan: Plan, catalog: Catalog, sales: Sales) -> None:
        self.catalog, self.calendar, self.sales = catalog, plan.calendar, sales
        series = len(sales.quantity)
        self.counts = ~catalog.removed[:series]
        self.total = sales.totals(np.arange(series), 1.0 * self.counts)[None]
        sold = zero_filled(sales.quantity) * self.counts[:, None]
        # Every market and market group, and every product group.
        self.parts: dict[int, Floats] = {}
        for tree in (catalog.hierarchy.markets, catalog.hierarchy.products):
            for depth in range(1, tree.depths(tree.leaves).max(initial=0) + 1):
                nodes, place = np.unique(tree.ancestors(depth)[:series], return_inverse=True)
                wanted = [(at, node) for at, node in enumerate(nodes.tolist()) if self._is_a_part(node)]
                totals = np.where(sales.missing, np.nan, group_totals(sold, place, len(nodes))) if wanted else sold
                self.parts |= {node: totals[at] for at, node in wanted}

    def _is_a_part(self, number: int) -> bool:
        node = self.catalog.nodes[number]
        return node.is_listed and (node.dimension == "market" or not node.is_leaf)

    def period(self, column: int) -> Iterator[str]:
        title, season = self.calendar.title(self.sales.first + column), self.calendar.season
        whole, total = against_history(self.total, column, season, WHOLE_PLAN), self.total[0, column]
        if np.isnan(total):
            return
        ended = self.catalog.ended(self.calendar, range(self.sales.first + column, self.sales.first + column + 1))[:, 0]
        absent = self._absent(column, ended)
        # What has been ended on purpose is no surprise.
        going_on = self.sales.totals(np.arange(len(self.counts)), 1.0 * (self.counts & ~ended[: len(self.counts)]))
        is_unusual = whole.times[0] != 1 and against_history(going_on[None], column, season, WHOLE_PLAN).times[0] != 1
        if is_unusual or (total <= 0 < whole.recent[0] and not absent):
            year = "" if np.isnan(whole.last_year[0]) else f"{quantity(whole.last_year[0])} a year before and "
            yield (
                f"{title} is unusual: {quantity(total)} units, against {year}about {quantity(whole.recent[0])} in the "
                f"{self.calendar.grain}s before. Check the unit, and that no rows are missing or given twice."
            )
        else:
            yield from self._unusual_parts(column, title, whole.recent[0])
            yield from self._unusual_price(column, title)
        if absent:
            yield (
                f"{title} has no sales for {first_few(absent)} Until now {'each' if len(absent) > 1 else 'it'} sold in "
                f"every recent {self.calendar.grain}. Check that the file is whole. If something has closed, give it "
                "an end under Data › Groups and markets."
            )
        if late := float(zero_filled(self.sales.quantity[:, column])[ended[: len(self.counts)] & self.counts].sum()):
            yield f"{title} has {quantity(late)} units for series that have ended. They are kept, and not forecast."

    def _absent(self, column: int, ended: Bools) -> list[str]:
        year = slice(max(column - max(self.calendar.season, 12), 0), column)
        gone = [
            node
            for node, sold in self.parts.items()
            if sold[column] == 0
            and (sold[year] > 0).sum() >= FEWEST_TO_MISS
            and not (sold[year] <= 0).any()
            and not self._has_ended(node, ended, column)
        ]
        return [self.catalog.nodes[node].label for node in self._topmost(gone)]

    def _has_ended(self, node: int, ended: Bools, column: int) -> bool:
        """Whether all of it that sold in the period before has ended."""
        under = self.catalog.hierarchy.tree(self.catalog.nodes[node].dimension).under(node)[: len(self.counts)]
        selling = under & ~(self.sales.quantity[:, column - 1] <= 0) & ~np.isnan(self.sales.quantity[:, column - 1])
        return bool(ended[: len(self.counts)][selling if selling.any() else under].all())

    def _unusual_parts(self, column: int, title: str, usual_total: float) -> Iterator[str]:
        if not self.parts:
            return
        nodes, totals = list(self.parts), np.array(list(self.parts.values()))
        found = against_history(totals, column, self.calendar.season, ONE_PART)
        excess = np.abs(totals[:, column] - totals[:, column] / found.times)
        odd = [nodes[place] for place in np.flatnonzero(excess >= MATERIAL_SHARE * usual_total) if excess[place]]
        if odd := self._topmost(odd):
            named = [
                f"{self.catalog.nodes[node].label} has {quantity(self.parts[node][column])} units, against about "
                f"{quantity(found.recent[nodes.index(node)])} lately"
                for node in odd[:3]
            ]
            yield f"{title} is unusual in part: {'; '.join(named)}. Check those rows."

    def _unusual_price(self, column: int, title: str) -> Iterator[str]:
        if (value := self.sales.value) is None:
            return
        valued = ~np.isnan(value) & self.counts[:, None]
        worth, units = (np.where(valued, zero_filled(cells), 0).sum(axis=0) for cells in (value, self.sales.quantity))
        price = ratio(worth, units)
        found = against_history(price[None], column, self.calendar.season, PRICE)
        if found.times[0] != 1:
            yield (
                f"{title} has an unusual value for its quantity: {decimal(price[column], 2)} a unit, against about "
                f"{decimal(found.recent[0], 2)} lately. Check the currency and the unit."
            )

    def _topmost(self, nodes: list[int]) -> list[int]:
        chosen = set(nodes)
        return [node for node in nodes if self.catalog.nodes[node].parent not in chosen]
