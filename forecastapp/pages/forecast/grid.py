"""The Forecast page's grid: time across, and down the children, their total and, on request, its stages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.core.paginator import Page, Paginator

from forecastapp import figures
from forecastapp.engine.core.arrays import Floats, Ints, group_totals, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.judgment.stages import Stages
from forecastapp.pages.common.scope import Scope
from forecastapp.pages.forecast.children import Child, split
from forecastapp.pages.forecast.columns import Columns, columns_of
from forecastapp.pages.forecast.grid_rows import Row
from forecastapp.pages.forecast.running_totals import running_totals
from forecastapp.pages.forecast.scaling import IN_FULL, Scale, scale_for
from forecastapp.pages.forecast.years import YearColumn, Years, years_of
from forecastapp.tables.text import code_key

CHILDREN_A_PAGE = 25
SORTS = {
    "size": "Largest first",
    "name": "By name",
    "rise": "Rising most",
    "fall": "Falling most",
    "moved": "Most adjusted",
}
SHOWN_STAGES = {Stage.FINAL: "Final forecast", Stage.JUDGMENT: "Judgment, as entered", Stage.SYSTEM: "System forecast"}
PARTS = (Stage.BASELINE, *LAYERS)
EDITABLE_STAGES = (Stage.JUDGMENT, Stage.FINAL)


class View(NamedTuple):
    """What the URL chooses."""

    by: str = "product"  # what the children are
    span: str = "period"
    show: str = Stage.FINAL  # the stage of the children and their total
    sort: str = "size"
    search: str = ""
    page: int = 1
    running_totals: bool = False
    stages: bool = False
    in_full: bool = False  # never in thousands or millions


@dataclass
class Grid:
    scope: Scope
    view: View
    editable: bool = False
    without_draft: Stages | None = None

    @property
    def before(self) -> Stages:
        return self.without_draft or self.scope.stages

    @property
    def title(self) -> str:
        return SHOWN_STAGES[Stage(self.view.show)]

    @property
    def next_by(self) -> str | None:
        """For the page that a row opens. One brand has no brands under it."""
        return self.view.by if self.view.by == "market" else None

    @cached_property
    def columns(self) -> Columns:
        return columns_of(self.scope.calendar, self.scope.periods, self.view.span)

    @cached_property
    def scale(self) -> Scale:
        """By the saved numbers, so that it stays as it is while a draft is typed."""
        ahead = self.before.total(self.view.show, self.scope.rows, self.scope.unit)
        totals = self.columns.summed(np.append(self._closed(), ahead))
        return IN_FULL if self.view.in_full else scale_for(totals[:-1])

    @cached_property
    def fence_ends(self) -> int:
        """The last period that the fence holds."""
        if not self.before.has("frozen"):
            return 0
        held = np.flatnonzero(self.before["frozen"][self.scope.rows].any(axis=0))
        return self.scope.periods[held[-1]] if len(held) else 0

    @cached_property
    def years(self) -> Years | None:
        return years_of(self.scope, self.view.show)

    @cached_property
    def year_columns(self) -> list[YearColumn]:
        """With the figures of the total."""
        return self._whole_years(self.view.show)

    @property
    def remarks(self) -> list[str]:
        return self.years.remarks([child.selection for child in self.page]) if self.years else []

    @cached_property
    def _split(self) -> tuple[list[Child], Ints]:
        return split(self.scope, self.view.by, self.scope.stages.hierarchy, self.scope.rows)

    @property
    def has_children(self) -> bool:
        return bool(self._split[0])

    @cached_property
    def page(self) -> Page:
        """Of the children."""
        (children, place), wanted = self._split, code_key(self.view.search)
        ordered = [children[each] for each in self._order(place, len(children))]
        found = [child for child in ordered if wanted in code_key(child.label)]
        return Paginator(found, CHILDREN_A_PAGE).get_page(self.view.page)

    @cached_property
    def children(self) -> list[Row]:
        """Those on this page, and one row for whatever else the total holds."""
        if not self.has_children:
            return []
        shown, years = list(self.page), []
        if self.years:
            outlook = self.years.this
            in_year = split(self.scope, self.view.by, outlook.catalog.hierarchy, outlook.rows)
            years = self.years.columns(_places(shown, *in_year), [each.selection for each in shown])
        unlisted = len(self._split[0]) - len(shown)
        others = Child(figures.counted(unlisted, "other") if unlisted else "With no forecast", self.scope.selection)
        groups = _places(shown, *self._split)
        *rows, rest = self._rows(self.view.show, [*shown, others], groups, years)
        if unlisted or any(value and not np.isnan(value) for value, _ in rest.years):
            rows.append(replace(rest, selection=None, editable=False))
        return rows

    @cached_property
    def total(self) -> Row:
        label = "Your numbers" if self.scope.stages.blind else "Total" if self.has_children else self.title
        return self._whole(self.view.show, label, self.year_columns)

    @cached_property
    def references(self) -> list[Row]:
        """What the total is held against."""
        scope = self.scope
        ahead = {"Sales": scope.closed(scope.periods.start, len(scope.periods)), "Last year": scope.last_year()}
        if self.view.stages:
            ahead["Previous cycle"] = scope.previous_cycle()
        found = {
            label: self.columns.summed(np.append(self._closed(label == "Last year"), values))
            for label, values in ahead.items()
            if not np.isnan(values).all()
        }
        if self.view.running_totals:
            found |= running_totals(scope, self.columns)
        return [Row(label, values, (), self.scale, blanks=len(self.year_columns)) for label, values in found.items()]

    @cached_property
    def stage_rows(self) -> list[Row]:
        """A baseline or a layer is only part of a forecast, so it makes no year."""
        return [
            self._whole(
                stage, LAYERS.get(stage, stage.capitalize()), [] if stage in PARTS else self._whole_years(stage)
            )
            for stage in (self.scope.shown_stages if self.view.stages else ())
        ]

    @property
    def rows(self) -> list[Row]:
        return [*self.children, self.total, *self.references, *self.stage_rows]

    def _order(self, place: Ints, count: int) -> list[int]:
        """By the saved numbers, so that rows stay put while a draft is typed."""
        scope, year = self.scope, len(self.scope.periods[: self.scope.calendar.season])
        if not count or self.view.sort == "name":
            return list(range(count))

        def by_child(cells: Floats) -> Floats:
            return np.bincount(place, zero_filled(cells[:, :year]).sum(axis=1), count).astype(float)

        def ahead(stage: str) -> Floats:
            return self.before.cells(stage, scope.rows, scope.unit)

        key = by_child(
            np.abs(ahead(Stage.JUDGMENT) - ahead(Stage.SYSTEM)) if self.view.sort == "moved" else ahead(Stage.FINAL)
        )
        if self.view.sort in ("rise", "fall"):
            key -= by_child(scope.sold_cells(scope.periods.start - scope.calendar.season, year))
        return np.argsort(key if self.view.sort == "fall" else -key, kind="stable").tolist()

    def _closed(self, last_year: bool = False) -> Floats:
        """The sales that the first column starts with."""
        first = self.columns.first - last_year * self.scope.calendar.season
        return zero_filled(self.scope.closed(first, self.columns.closed))

    def _whole_years(self, stage: str) -> list[YearColumn]:
        return self.years.at(stage).columns(np.zeros(len(self.years.this.rows), dtype=int)) if self.years else []

    def _whole(self, stage: str, label: str, years: list[YearColumn]) -> Row:
        one_group = np.zeros(len(self.scope.rows), dtype=int)
        return self._rows(stage, [Child(label, self.scope.selection)], one_group, years)[0]

    def _rows(self, stage: str, named: list[Child], groups: Ints, years: list[YearColumn]) -> list[Row]:
        scope, columns, rows = self.scope, self.columns, self.scope.rows

        def grouped(cells: Floats) -> Floats:
            return cells.sum(axis=0, keepdims=True) if len(named) == 1 else group_totals(cells, groups, len(named))

        def summed(closed: Floats, ahead: Floats) -> Floats:
            return columns.summed(np.concatenate([closed, grouped(ahead)], axis=1))

        sold = grouped(zero_filled(scope.sold_cells(columns.first, columns.closed, rows)))
        sold *= stage not in LAYERS
        values = summed(sold, scope.stages.cells(stage, rows, scope.unit))
        marks = {}
        if self.without_draft:
            marks["changed"] = ~np.isclose(values, summed(sold, self.before.cells(stage, rows, scope.unit)), 1e-9)
        if stage in EDITABLE_STAGES:
            is_adjusted = ~np.isclose(
                scope.stages[Stage.JUDGMENT][rows], scope.stages[Stage.SYSTEM][rows], 1e-9, equal_nan=True
            )
            marks["adjusted"] = summed(0 * sold, 1.0 * is_adjusted) > 0
            marks["locked"] = summed(0 * sold, 1.0 * scope.stages["locked"][rows]) > 0
        if scope.unit != Unit.UNITS:  # what cannot be counted is not shown as zero
            is_known = summed(np.abs(sold), 1.0 * ~np.isnan(scope.stages.rates.factor(scope.unit)[rows])) > 0
            values = np.where(is_known, values, np.nan)
        return [
            Row(
                child.label,
                values[place],
                [(float(column.values[place]), column.is_growth) for column in years],
                self.scale,
                stage,
                child.selection,
                self.editable and stage in EDITABLE_STAGES,
                {name: cells[place] for name, cells in marks.items()},
                len(self.year_columns) - len(years),
            )
            for place, child in enumerate(named)
        ]


def _places(shown: Sequence[Child], children: Sequence[Child], place: Ints) -> Ints:
    """For each series, its child's place among those shown, or else the place after those."""
    if not children:
        return np.full(len(place), len(shown))
    places = {child.selection: number for number, child in enumerate(shown)}
    return np.array([places.get(child.selection, len(shown)) for child in children])[place]
