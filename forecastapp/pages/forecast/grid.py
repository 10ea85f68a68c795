"""The Forecast page's grid: time across; the stages down, then the node's children."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.core.paginator import Page, Paginator
from django.utils.safestring import SafeString

from forecastapp import figures
from forecastapp.engine.core.arrays import Floats, Ints, group_totals, ratio, zero_filled
from forecastapp.engine.core.spans import By, shares_in, spans_over
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.judgment.stages import Stages
from forecastapp.pages.common.scope import Scope
from forecastapp.pages.forecast.columns import Columns, columns_of, total_within
from forecastapp.reports.like_for_like import is_unlike_last_year
from forecastapp.tables.text import code_key

CHILDREN_A_PAGE = 25
SORTS = {
    "size": "Largest first",
    "name": "By name",
    "rise": "Rising most",
    "fall": "Falling most",
    "moved": "Most adjusted",
}


class View(NamedTuple):
    """What the URL chooses."""

    by: str = "product"  # the hierarchy whose children are listed
    span: str = "period"
    show: str = Stage.FINAL  # the children's stage
    sort: str = "size"
    search: str = ""
    page: int = 1
    running_totals: bool = False


@dataclass(frozen=True)
class Row:
    label: str
    cells: SafeString
    stage: str = ""
    scope: tuple[int, int] | None = None
    editable: bool = False

    @property
    def key(self) -> str:
        return f"{self.stage} {self.scope[0]} {self.scope[1]}" if self.scope else self.label


@dataclass
class Grid:
    scope: Scope
    view: View
    editable: bool = False
    without_draft: Stages | None = None

    stage_names = (Stage.SYSTEM, Stage.JUDGMENT, Stage.FINAL)

    @property
    def before(self) -> Stages:
        return self.without_draft or self.scope.stages

    @cached_property
    def columns(self) -> Columns:
        return columns_of(self.scope.calendar, self.scope.periods, self.view.span)

    @cached_property
    def fence_ends(self) -> int:
        """The last period that the fence holds."""
        if not self.before.has("frozen"):
            return 0
        held = np.flatnonzero(self.before["frozen"][self.scope.rows].any(axis=0))
        return self.scope.periods[held[-1]] if len(held) else 0

    @cached_property
    def node_rows(self) -> list[Row]:
        scope = self.scope
        references = {
            "Sales": scope.closed(scope.periods.start, len(scope.periods)),
            "Last year": scope.last_year(),
            "Previous cycle": scope.previous_cycle(),
        }
        rows = [
            self._plain(label, self.columns.summed(np.append(self._closed(label == "Last year"), values)))
            for label, values in references.items()
            if not np.isnan(values).all()
        ]
        stages = (Stage.JUDGMENT,) if scope.stages.blind else scope.shown_stages
        one_group, here = np.zeros(len(scope.rows), dtype=int), [(scope.product, scope.market)]
        for stage in stages:
            label = "Your numbers" if scope.stages.blind else LAYERS.get(stage, stage.capitalize())
            rows += self._stage_rows(stage, [label], here, scope.rows, one_group)
        return rows + (self._running_totals() if self.view.running_totals else [])

    @cached_property
    def children(self) -> Page:
        scope, by = self.scope, self.view.by
        nodes, place = scope.stages.hierarchy.tree(by).split(scope.node(by), scope.rows)
        if by == "market" and not scope.catalog.has_markets:
            nodes = []
        order, wanted = self._order(place, len(nodes)), code_key(self.view.search)
        found = [child for child in order if not wanted or wanted in code_key(scope.catalog.nodes[nodes[child]].label)]
        page: Page = Paginator(found, CHILDREN_A_PAGE).get_page(self.view.page)
        if shown := list(page):
            position = np.full(len(nodes), -1)
            position[shown] = np.arange(len(shown))
            listed = position[place] >= 0
            labels = [scope.catalog.nodes[nodes[child]].label for child in shown]
            scopes = [
                (nodes[child], scope.market) if by == "product" else (scope.product, nodes[child]) for child in shown
            ]
            page.object_list = self._stage_rows(
                self.view.show, labels, scopes, scope.rows[listed], position[place][listed]
            )
        return page

    @property
    def has_children(self) -> bool:
        return bool(self.children or self.view.search)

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

    def _stage_rows(
        self, stage: str, labels: list[str], scopes: list[tuple[int, int]], rows: Ints, group: Ints
    ) -> list[Row]:
        scope, columns = self.scope, self.columns

        def grouped(cells: Floats) -> Floats:
            return cells.sum(axis=0, keepdims=True) if len(labels) == 1 else group_totals(cells, group, len(labels))

        def summed(closed: Floats, ahead: Floats) -> Floats:
            return columns.summed(np.concatenate([closed, grouped(ahead)], axis=1))

        sold = grouped(zero_filled(scope.sold_cells(columns.first, columns.closed, rows)))
        sold *= stage not in LAYERS
        values = summed(sold, scope.stages.cells(stage, rows, scope.unit))
        marks = {}
        if self.without_draft:
            marks["changed"] = ~np.isclose(values, summed(sold, self.before.cells(stage, rows, scope.unit)), 1e-9)
        if stage == Stage.JUDGMENT:
            marks["adjusted"] = ~np.isclose(
                values, summed(sold, scope.stages.cells(Stage.SYSTEM, rows, scope.unit)), 1e-9
            )
            marks["locked"] = summed(0 * sold, scope.stages["locked"][rows].astype(float)) > 0
        if scope.unit != Unit.UNITS:  # what cannot be counted is not shown as zero
            is_known = summed(np.abs(sold), 1.0 * ~np.isnan(scope.stages.rates.factor(scope.unit)[rows])) > 0
            values = np.where(is_known, values, np.nan)
        year = columns.all[-1]
        last_year = scope.sold_cells(year.first - scope.calendar.season, year.last + 1 - year.first, rows).sum(axis=1)
        growth = 100 * ratio(values[:, -1], np.bincount(group, last_year, len(labels))) - 100
        # Last year's sales hold its promotions, which a baseline with drivers does not.
        is_partial = stage in LAYERS or (stage == Stage.BASELINE and "drivers" in scope.stages.layers(rows))
        growth[is_partial | is_unlike_last_year(scope.stages, scope.sales, scope.unit, rows, group, len(labels))] = (
            np.nan
        )
        return [
            Row(
                label,
                _cells(values[place], {name: cells[place] for name, cells in marks.items()}, growth[place]),
                stage,
                scopes[place],
                self.editable and stage == Stage.JUDGMENT,
            )
            for place, label in enumerate(labels)
        ]

    def _running_totals(self) -> list[Row]:
        """Sales so far, and the final forecast from there on."""
        scope, calendar = self.scope, self.scope.calendar
        first = self.columns.first - calendar.season - 1
        values = np.append(scope.closed(first, scope.periods.start - first), scope.total(Stage.FINAL))
        if self.columns.all[0].days:
            return self._running_totals_by_day(values, range(first, scope.periods.stop))
        years = np.array([calendar.fiscal_quarter(period)[0] for period in range(first, scope.periods.stop)])
        ends = [column.last + 1 - first for column in self.columns.all]
        return [
            self._plain("Year to date", np.array([values[:end][years[:end] == years[end - 1]].sum() for end in ends])),
            self._plain("Moving annual total", np.array([values[end - calendar.season : end].sum() for end in ends])),
        ]

    def _running_totals_by_day(self, values: Floats, periods: range) -> list[Row]:
        calendar, totals = self.scope.calendar, []
        years, horizon_ends = spans_over(calendar, periods, By.YEAR), calendar.last_day(periods[-1]).toordinal()
        for column in self.columns.all:
            end = min(column.days[1], horizon_ends) if column.days else calendar.last_day(column.last).toordinal()
            starts = next(year.start for year in years if end <= year.end), end + 1 - 7 * calendar.season
            totals.append([total_within(values, shares_in(calendar, periods, start, end)) for start in starts])
        return list(map(self._plain, ("Year to date", "Moving annual total"), np.array(totals).T))

    def _plain(self, label: str, values: Floats) -> Row:
        return Row(label, _cells(values, {}, np.nan))


def _cells(values: Floats, marks: dict[str, np.ndarray], growth: float) -> SafeString:
    """Made here because a template takes too long over a few hundred cells. It holds numbers only."""
    classes = [" ".join(name for name, cells in marks.items() if cells[place]) for place in range(len(values))]
    cells = [
        f'<td class="{names}">{figures.quantity(value)}</td>'
        for names, value in zip(classes, values.tolist(), strict=True)
    ]
    return SafeString(
        "".join(cells) + f"<td>{'' if np.isnan(growth) else figures.percent(growth, 0, signed=True)}</td>"
    )
