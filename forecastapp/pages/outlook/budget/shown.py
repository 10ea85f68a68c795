"""The version, year, selection and unit that the address asks for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.catalog.snapshot import NodeInfo
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.units import Unit
from forecastapp.finance.budget_changes import name_for
from forecastapp.finance.budget_versions import BUDGET_UNITS, lines_of, named, versions_of
from forecastapp.finance.budgets import Budget, budget_of
from forecastapp.finance.models import BudgetVersion
from forecastapp.pages.common.context import Visit
from forecastapp.pages.outlook.question import asked_for
from forecastapp.reports.outlook.against_budget import parts_of
from forecastapp.reports.outlook.year import Outlook


class Row(NamedTuple):
    """Of the grid. What is not known is NaN."""

    node: NodeInfo
    scope: tuple[int, int]
    last_year: float
    outlook: float


@dataclass(frozen=True)
class Shown:
    outlook: Outlook
    name: str
    version: BudgetVersion | None  # None until the first line is saved under the name
    dimensions: list[str]  # those in which the selection has parts
    by: str

    @classmethod
    def of(cls, visit: Visit) -> "Shown":
        outlook, catalog = asked_for(visit), visit.catalog
        if outlook.unit not in BUDGET_UNITS:
            outlook = replace(outlook, unit=Unit.VALUE if outlook.unit.is_money else Unit.UNITS)
        year = Lines.of([(0, 0, outlook.year.span.start, outlook.year.span.end, False, 0)])
        name = name_for(visit.plan, visit.request.GET.get("budget", ""), year)
        has_markets = catalog.has_markets and not catalog.nodes[outlook.market].is_leaf
        dimensions = ["product"] * (not catalog.nodes[outlook.product].is_leaf) + ["market"] * has_markets
        by = visit.choice("by", *(dimensions or ["product"]))
        return cls(outlook, name, named(versions_of(visit.plan), name), dimensions, by)

    @property
    def scope(self) -> tuple[int, int]:
        return self.outlook.product, self.outlook.market

    @cached_property
    def budget(self) -> Budget | None:
        outlook = self.outlook
        return budget_of(outlook.plan, self.version, outlook.year, outlook.unit) if self.version else None

    @cached_property
    def lines(self) -> Lines:
        """The version's, in the year."""
        lines, span = lines_of(self.version), self.outlook.year.span
        return lines[lines.touch(span.start, span.end)]

    @cached_property
    def parts(self) -> list[Row]:
        """By name, so that they keep their places while their budgets are typed."""
        outlook, nodes = self.outlook, self.outlook.catalog.nodes
        before = {each.node: each.outlook for each in parts_of(outlook.before, None, self.by)}
        rows = [
            Row(
                nodes[each.node],
                (each.node, outlook.market) if self.by == "product" else (outlook.product, each.node),
                before[each.node] if outlook.before.is_whole else np.nan,
                each.outlook if outlook.is_covered.any() else np.nan,
            )
            for each in parts_of(outlook, None, self.by)
        ]
        return sorted(rows, key=lambda row: (row.node.is_leaf, row.node.label.casefold()))

    @property
    def whole(self) -> Row:
        outlook = self.outlook
        last_year = outlook.before.total if outlook.before.is_whole else np.nan
        return Row(outlook.catalog.nodes[outlook.product], self.scope, last_year, outlook.total)

    def for_the_year(self, amounts: dict[tuple[int, int], float]) -> Lines:
        span, is_value = self.outlook.year.span, self.outlook.unit == Unit.VALUE
        return Lines.of([(*scope, span.start, span.end, is_value, amount) for scope, amount in amounts.items()])

    def given(self, scopes: list[tuple[int, int]]) -> list[float]:
        """Each scope's own line for the whole year, or NaN."""
        places = self.for_the_year(dict.fromkeys(scopes, 0)).places_in(self.lines)
        return np.append(self.lines.amount, np.nan)[places].tolist()
