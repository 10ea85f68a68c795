"""The Forecast page's grid: periods across; the stages down, then the node's children."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.core.paginator import Page, Paginator

from forecastapp import figures
from forecastapp.engine.arrays import Floats, group_totals
from forecastapp.judgment.stages import Stages
from forecastapp.pages.scope import Scope
from forecastapp.tables.text import code_key

CHILDREN_A_PAGE = 25


class Cell(NamedTuple):
    text: str
    changed: bool = False  # by the draft


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[Cell]
    year: Cell  # the first year ahead
    stage: str = ""
    node: int | None = None


@dataclass
class Grid:
    scope: Scope
    by: str  # the hierarchy whose children are listed
    search: str = ""
    page_number: int = 1
    before: Stages | None = field(default=None)  # without the draft

    @property
    def columns(self) -> list[str]:
        return [self.scope.calendar.title(period) for period in self.scope.periods]

    @property
    def year_periods(self) -> int:
        return min(self.scope.calendar.season, len(self.scope.periods))

    @cached_property
    def reference_rows(self) -> list[Row]:
        scope = self.scope
        rows = {
            "Sales": scope.closed(scope.periods.start, len(scope.periods)),
            "Last year": scope.last_year(),
            "Previous cycle": scope.previous_cycle(),
        }
        return [self._row(label, values) for label, values in rows.items() if not np.isnan(values).all()]

    @cached_property
    def stage_rows(self) -> list[Row]:
        scope, before = self.scope, self.before or self.scope.stages
        return [
            self._row(stage.capitalize(), scope.total(stage), before.total(stage, scope.rows, scope.in_value), stage)
            for stage in ("system", "judgment", "combined", "final")
        ]

    @cached_property
    def children(self) -> Page:
        scope, before = self.scope, self.before or self.scope.stages
        nodes, place = scope.stages.hierarchy.tree(self.by).split(scope.node(self.by), scope.rows)
        if not nodes or (self.by == "market" and not scope.catalog.has_markets):
            return Paginator([], 1).get_page(1)
        after, earlier = (
            group_totals(stages.cells("final", scope.rows, scope.in_value), place, len(nodes))
            for stages in (scope.stages, before)
        )
        labels = [scope.catalog.nodes[node].label for node in nodes]
        largest_first = np.argsort(-earlier[:, : self.year_periods].sum(axis=1), kind="stable").tolist()
        found = [child for child in largest_first if code_key(self.search) in code_key(labels[child])]
        page = Paginator(found, CHILDREN_A_PAGE).get_page(self.page_number)
        page.object_list = [self._row(labels[each], after[each], earlier[each], node=nodes[each]) for each in page]
        return page

    def _row(
        self,
        label: str,
        values: Floats,
        before: Floats | None = None,
        stage: str = "",
        node: int | None = None,
    ) -> Row:
        def with_year(cells: Floats) -> Floats:
            return np.append(cells, cells[: self.year_periods].sum())

        after = with_year(values)
        changed = ~np.isclose(after, with_year(values if before is None else before), rtol=1e-9, equal_nan=True)
        *cells, year = (Cell(figures.quantity(value), moved) for value, moved in zip(after, changed, strict=True))
        return Row(label, cells, year, stage, node)
