"""The outlook held against the budget: the gap, where it lies, and the chance of closing it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, padded, ratio, zero_filled
from forecastapp.engine.judgment.combining import Stage
from forecastapp.finance.budgets import Budget, budget_for
from forecastapp.finance.left_out import TELLING_SHARE
from forecastapp.forecasting.attributes import BY_ATTRIBUTE, CLASS_ATTRIBUTES
from forecastapp.reports.outlook.doubt import doubt_of
from forecastapp.reports.outlook.year import Outlook

# Shares of the outlook that may lack a budget and still count toward it: new series, which it could not know of, and
# a trifle of others. More would be a budget that is missing, and taken for zero.
MOST_NEW, MOST_OTHERS = 0.05, 0.001
LEVEL_WITHIN = 1e-5  # of the budget


@dataclass(frozen=True)
class AgainstBudget:
    """Like is held against like: only the periods that the outlook covers, and only what has a budget."""

    outlook: Outlook
    given: Budget

    @cached_property
    def cells(self) -> Floats:
        """The budget, with NaN where there is none, or where there is no outlook to hold against it."""
        cells = self.given.cells[self.outlook.rows]
        if not self.lacks_prices:
            return cells
        quantities, is_left_out = self.outlook.in_units
        has_none = np.abs(self.outlook.cells).sum(axis=1, keepdims=True) == 0
        is_uncounted = has_none & (np.abs(quantities * is_left_out).sum(axis=1, keepdims=True) > 0)
        return np.where(
            is_uncounted | self._shares_with_unpriced[:, None] | (is_left_out & (quantities != 0)), np.nan, cells
        )

    @cached_property
    def lacks_prices(self) -> bool:
        """So much is left out of the outlook that its budget must be left out too."""
        left_out = self.outlook.left_out
        is_much = left_out is not None and left_out.share > TELLING_SHARE
        return self.outlook.is_counted and (is_much or bool(self._shares_with_unpriced.any()))

    @cached_property
    def _shares_with_unpriced(self) -> Bools:
        """For each row. Nobody can tell how much of a line in money is for a series that has no price."""
        stages, blocks = self.outlook.stages, self.given.shared.block_of
        is_unpriced = np.isnan(stages.rates.factor(self.outlook.unit)[:, -1])
        if not is_unpriced.any():
            return np.zeros(len(self.outlook.rows), dtype=bool)
        units = padded(np.nansum(stages[Stage.FINAL], axis=1) * stages["active"], len(blocks), 0)
        lost, whole = (
            np.bincount(blocks + 1, each) for each in (units * padded(is_unpriced, len(blocks), False), units)
        )
        return np.asarray((100 * lost > TELLING_SHARE * whole)[blocks + 1])[self.outlook.rows]

    @cached_property
    def loose(self) -> list[tuple[int, int, Floats]]:
        """The selection's lines that lie on no series, such as that of a SKU which has yet to sell."""
        outlook, hierarchy = self.outlook, self.outlook.catalog.hierarchy
        chosen = set(outlook.stages.attributes.skus(outlook.product, outlook.where)) if outlook.where else None
        return [
            (product, market, amounts)
            for product, market, amounts in self.given.loose
            if hierarchy.products.contains(outlook.product, product)
            and hierarchy.markets.contains(outlook.market, market)
            and (chosen is None or product in chosen)
        ]

    @cached_property
    def by_period(self) -> Floats:
        """For the whole year."""
        return np.nansum(self.cells, axis=0) + sum(zero_filled(amounts) for _, _, amounts in self.loose)

    @cached_property
    def is_budgeted(self) -> Bools:
        return ~np.isnan(self.cells)

    @cached_property
    def unbudgeted(self) -> float:
        """The outlook of the cells that have no budget."""
        return float(self.outlook.cells.sum(where=~self.is_budgeted))

    @cached_property
    def is_whole(self) -> bool:
        """Whether the budget is for the whole selection, so that the gap is simply the outlook less the budget."""
        if self.lacks_prices or self.is_budgeted.all():
            return not self.lacks_prices
        sizes = np.abs(self.outlook.cells)
        lacking, is_new = (
            sizes.sum(axis=1, where=~self.is_budgeted),
            ~self.outlook.before.in_units.quantities.any(axis=1),
        )
        is_new &= ~self.is_budgeted.any(axis=1)
        return bool(lacking.sum() <= MOST_NEW * sizes.sum() and lacking[~is_new].sum() <= MOST_OTHERS * sizes.sum())

    @cached_property
    def is_compared(self) -> Bools:
        return (self.is_budgeted | self.is_whole) & self.outlook.is_covered

    @cached_property
    def compared(self) -> float:
        """The outlook that is held against the budget."""
        return float(self.outlook.cells.sum(where=self.is_compared)) if self.outlook.is_counted else np.nan

    @property
    def budget(self) -> float:
        return float(self.by_period[self.outlook.is_covered].sum())

    @property
    def gap(self) -> float:
        return self.compared - self.budget

    @property
    def is_level(self) -> bool:
        return bool(abs(self.gap) <= LEVEL_WITHIN * abs(self.budget))

    @property
    def is_short(self) -> bool:
        return self.gap < 0 and not self.is_level

    @property
    def gap_percent(self) -> float:
        return float(100 * ratio(self.gap, self.budget))

    @cached_property
    def chance(self) -> float:
        """In percent. NaN where the history is too short, or nothing is left to sell."""
        doubt = doubt_of(self.outlook, None if self.is_whole else self.is_compared)
        if doubt is None or np.isnan(self.gap):
            return np.nan
        sold = self.outlook.cells.sum(where=self.is_compared & self.outlook.is_sold)
        return doubt.chance(self.budget - float(sold))

    @property
    def is_shared_out(self) -> bool:
        return self._is_shared_out(self.outlook)

    def is_part_shared_out(self, part: "Part", dimension: str) -> bool:
        return not np.isnan(part.budget) and self._is_shared_out(self.outlook.narrowed(dimension, part.node))

    def _is_shared_out(self, outlook: Outlook) -> bool:
        """No budget is given by attribute. So a filter's is shared out, unless it was given for each of its SKUs."""
        if not outlook.where:
            return self.given.is_shared_out(outlook.product, outlook.market)
        hierarchy, rows = outlook.catalog.hierarchy, outlook.rows
        depths = hierarchy.products.depths(hierarchy.products.leaves[rows])
        is_by_class = any(each.attribute in CLASS_ATTRIBUTES for each in outlook.where)  # which differs by market
        markets = hierarchy.markets.leaves[rows] if is_by_class else np.array([outlook.market])
        market_depth = int(hierarchy.markets.depths(markets).max(initial=0))
        return any(
            self.given.shared.is_from_wider(rows[depths == depth], (depth, market_depth))
            for depth in np.unique(depths).tolist()
        )


def against_budget(outlook: Outlook) -> AgainstBudget | None:
    """None where the selection has no budget in the outlook's unit, in the periods that it covers."""
    given = budget_for(outlook.plan, outlook.year, outlook.unit, outlook.budget_version)
    if given is None:
        return None
    found = AgainstBudget(outlook, given)
    has_loose = any(zero_filled(amounts)[outlook.is_covered].any() for _, _, amounts in found.loose)
    return found if has_loose or found.is_budgeted[:, outlook.is_covered].any() else None


class Part(NamedTuple):
    """A group or market directly under the selection, or an attribute's value. What is not defined is NaN."""

    node: int
    outlook: float
    last_year: float
    budget: float
    gap: float
    is_partly_budgeted: bool

    @property
    def growth(self) -> float:
        return float(100 * ratio(self.outlook - self.last_year, self.last_year))

    @property
    def is_level(self) -> bool:
        return bool(abs(self.gap) <= LEVEL_WITHIN * abs(self.budget))

    @property
    def is_short(self) -> bool:
        return self.gap < 0 and not self.is_level

    @property
    def gap_percent(self) -> float:
        return float(100 * ratio(self.gap, self.budget))


def parts_of(outlook: Outlook, against: AgainstBudget | None, dimension: str) -> list[Part]:
    """The furthest short of its budget first; without a budget, the furthest below last year."""
    if not outlook.can_split(dimension):
        return []
    nodes, place = outlook.split(dimension, outlook.rows)
    loose: dict[int, float] = {}
    for product, market, amounts in against.loose if against else ():
        for child in _part_holding(outlook, dimension, product, market):
            loose[child] = loose.get(child, 0.0) + float(zero_filled(amounts)[outlook.is_covered].sum())
    nodes += [node for node in loose if node not in nodes]

    def summed(by_series: Floats | Bools) -> Floats:
        return np.bincount(place, by_series, len(nodes)).astype(float)

    unknown = np.full(len(nodes), np.nan)
    totals, budgets, gaps = summed(outlook.this_year.amounts), unknown, unknown
    last_year = summed(outlook.last_year.amounts) if outlook.last_year else unknown
    is_partly = np.zeros(len(nodes), dtype=bool)
    if left_out := outlook.left_out:
        totals[(totals == 0) & (summed(np.isin(outlook.rows, left_out.rows)) > 0)] = np.nan
    if left_out := outlook.before.left_out:
        last_year[(last_year == 0) & (summed(np.isin(outlook.rows, left_out.rows)) > 0)] = np.nan
    if against:
        has_budget = (summed(against.is_budgeted @ outlook.is_covered) > 0) | np.isin(nodes, list(loose))
        budgets = summed(zero_filled(against.cells) @ outlook.is_covered) + [loose.get(node, 0.0) for node in nodes]
        budgets[~has_budget] = np.nan
        compared = summed(outlook.cells.sum(axis=1, where=against.is_compared))
        gaps, is_partly = compared - budgets + 0 * totals, has_budget & ~np.isclose(compared, zero_filled(totals))
    order = np.lexsort((-totals, totals - last_year, gaps)).tolist()
    rows = np.column_stack([totals, last_year, budgets, gaps])
    return [Part._make([nodes[each], *rows[each].tolist(), bool(is_partly[each])]) for each in order]


def _part_holding(outlook: Outlook, dimension: str, product: int, market: int) -> list[int]:
    """The part, if there is one, that a line which lies on no series belongs to."""
    catalog = outlook.catalog
    if dimension.startswith(BY_ATTRIBUTE):
        name = dimension.removeprefix(BY_ATTRIBUTE)
        labels, value = (
            outlook.stages.attributes.values(name).labels,
            catalog.skus["attributes"].get(product, {}).get(name),
        )
        return [labels.index(value if value in labels else "")]
    own, node = (outlook.product, product) if dimension == "product" else (outlook.market, market)
    path = catalog.hierarchy.tree(dimension).path(node)
    return path[path.index(own) + 1 :][:1]
