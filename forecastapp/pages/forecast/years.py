"""The columns at the right of the grid: this fiscal year and the next, as the Outlook page counts them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.catalog.selection import Selection
from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio, zero_filled
from forecastapp.engine.core.spans import fiscal_year
from forecastapp.engine.judgment.combining import Stage
from forecastapp.finance.budgets import versions_for
from forecastapp.finance.left_out import Cells, Unevenness
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.judgment.stages import Stages
from forecastapp.pages.common.scope import Scope
from forecastapp.reports.outlook.against_budget import AgainstBudget, against_budget
from forecastapp.reports.outlook.year import Outlook, first_year_ahead


class YearColumn(NamedTuple):
    title: str
    remark: str
    values: Floats  # for each group
    is_growth: bool = False


@dataclass(frozen=True)
class AtStage(Outlook):
    """Sales so far, and any stage for the rest of the year."""

    stage: str = Stage.FINAL

    def ahead(self, stages: Stages, stage: str) -> Floats:
        return super().ahead(stages, self.stage)


@dataclass
class Years:
    this: AtStage

    @cached_property
    def next(self) -> AtStage:
        return replace(self.this, year=fiscal_year(self.this.plan.calendar, self.this.year.number + 1))

    @cached_property
    def against(self) -> AgainstBudget | None:
        return against_budget(self.this)

    def at(self, stage: str) -> "Years":
        return self if stage == self.this.stage else Years(replace(self.this, stage=stage))

    def columns(self, groups: Ints, named: Sequence[Selection] = ()) -> list[YearColumn]:
        """`groups` gives each of the outlook's rows its place in `named`, or the place after those."""
        this, count, title = self.this, len(named) + 1, self.this.year.title
        totals, name = _totals(this, groups, count), "outlook" if this.stage == Stage.FINAL else this.stage
        found = [YearColumn(title, name if this.is_whole else "in part", totals)]
        if this.has_last_year:
            last_year = _last_year(this, groups, count)
            found.append(YearColumn("Last year", this.year_before.title if this.is_whole else "same part", last_year))
        if self.against:
            found.append(
                YearColumn("Budget", title if this.is_whole else "same part", _budgets(self.against, groups, named))
            )
        if this.has_last_year and this.is_whole:
            found.append(YearColumn("Growth", title, _growth(totals, last_year), True))
        if self.next.is_whole:
            later = _totals(self.next, groups, count)
            found.append(YearColumn(self.next.year.title, name, later))
            if self.next.has_last_year:
                growth = _growth(later, _last_year(self.next, groups, count))
                found.append(YearColumn("Growth", self.next.year.title, growth, True))
        return found

    def remarks(self, named: Sequence[Selection]) -> list[str]:
        """Why a column is missing, or is less than it seems."""
        this, against, found = self.this, self.against, []
        if lacking := [each.year.title for each in (this, self.next) if not each.is_whole]:
            found.append(f"No growth for {' or '.join(lacking)}, which the sales and forecast do not wholly cover.")
        if against is None:
            units = next(iter(versions_for(this.plan, this.year).values()), [])
            return found + [f"The budget is in {each}." for each in units if this.unit not in units]
        parts = (replace(this, product=each.product, market=each.market, where=each.where) for each in named)
        if against.is_shared_out or any(AgainstBudget(each, against.given).is_shared_out for each in parts):
            found.append("The budget is shared out from wider totals.")
        return found + ["Only part of this has a budget."] * (not against.is_whole)


def years_of(scope: Scope, stage: str) -> Years | None:
    """The outlook is of the current cycle, so an earlier release has none."""
    cycle = scope.stages.cycle
    if scope.stages.blind or cycle != current_cycle(cycle.plan):
        return None
    year = fiscal_year(scope.calendar, first_year_ahead(cycle))
    nodes = scope.product, scope.market
    return Years(AtStage(scope.stages, scope.sales, year, *nodes, scope.unit, where=scope.where, stage=stage))


def _summed(by_series: Floats | Bools, groups: Ints, count: int) -> Floats:
    return np.bincount(groups, by_series, count).astype(float)


def _totals(outlook: Outlook, groups: Ints, count: int, periods: Bools | None = None) -> Floats:
    """NaN, and not zero, for a group that cannot be counted in the unit."""
    totals = _summed(outlook.cells @ (outlook.is_covered if periods is None else periods), groups, count)
    if left_out := outlook.left_out:
        totals[(totals == 0) & (_summed(np.isin(outlook.rows, left_out.rows), groups, count) > 0)] = np.nan
    return totals


def _last_year(outlook: Outlook, groups: Ints, count: int) -> Floats:
    """NaN for a group where one of the two years leaves out much that the other counts."""
    before = outlook.before
    totals = _totals(before, groups, count, outlook.matching)
    if outlook.left_out or before.left_out:
        quantities, is_left_out = before.in_units
        unevenness = Unevenness.between(Cells(quantities * outlook.matching, is_left_out), outlook.in_units)
        totals[unevenness.spoils(groups, count)] = np.nan
    return totals


def _growth(totals: Floats, before: Floats) -> Floats:
    return 100 * ratio(totals - before, before)


def _budgets(against: AgainstBudget, groups: Ints, named: Sequence[Selection]) -> Floats:
    outlook, count = against.outlook, len(named) + 1
    budgets = _summed(zero_filled(against.cells) @ outlook.is_covered, groups, count)
    has_budget = _summed(against.is_budgeted @ outlook.is_covered, groups, count) > 0
    hierarchy = outlook.catalog.hierarchy
    for product, market, amounts in against.loose:
        holders = (
            place
            for place, each in enumerate(named)
            if each.where == outlook.where
            and hierarchy.products.contains(each.product, product)
            and hierarchy.markets.contains(each.market, market)
        )
        place = next(holders, len(named))
        budgets[place] += zero_filled(amounts)[outlook.is_covered].sum()
        has_budget[place] = True
    return np.where(has_budget, budgets, np.nan)
