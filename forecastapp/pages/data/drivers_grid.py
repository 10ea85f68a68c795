"""The grid of planned values: periods across; each driver for the selection, then one driver for its parts."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.core.paginator import Page, Paginator

from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.figures import significant
from forecastapp.forecasting.run_inputs import Inputs
from forecastapp.history.driver_values import spread_of
from forecastapp.history.planned_drivers import series_to_plan
from forecastapp.pages.common.forms import as_typed
from forecastapp.workflows.driver_changes import periods_ahead

PARTS_A_PAGE = 25


class Shown(NamedTuple):
    period: int
    title: str
    value: str  # where all the row's series have the same
    hint: str  # otherwise


class Row(NamedTuple):
    label: str
    driver: str
    scope: tuple[int, int]
    cells: list[Shown]


@dataclass
class PlanGrid:
    known: Inputs
    scope: tuple[int, int]
    chosen: Offsets
    wanted_by: str
    page: int

    @cached_property
    def titles(self) -> dict[int, str]:
        return {period: self.known.plan.calendar.title(period) for period in periods_ahead(self.known)}

    @cached_property
    def rows(self) -> Ints:
        return self.known.catalog.rows_in_use(*self.scope)

    @cached_property
    def dimensions(self) -> list[str]:
        """Those in which the selection can be split."""
        catalog = self.known.catalog
        nodes = dict(zip(("product", "market"), self.scope, strict=True))
        return [
            name
            for name, node in nodes.items()
            if not catalog.nodes[node].is_leaf and (name == "product" or catalog.has_markets)
        ]

    @property
    def by(self) -> str:
        return self.wanted_by if self.wanted_by in self.dimensions else next(iter(self.dimensions), "")

    @cached_property
    def whole(self) -> list[Row]:
        """The drivers that have values here, and the chosen one."""
        effects = self.known.history.drivers
        assert effects is not None
        here = (each for each in effects.offsets if each is self.chosen or each.driver.reaches[self.rows].any())
        return [self._row(each.driver.name, each, self.scope, self.rows) for each in here]

    @cached_property
    def parts(self) -> Page | None:
        if not self.by:
            return None
        (product, market), catalog = self.scope, self.known.catalog
        tree = catalog.hierarchy.tree(self.by)
        nodes, place = tree.split(product if self.by == "product" else market, self.rows)
        while len(nodes) == 1 and not catalog.nodes[nodes[0]].is_leaf:
            nodes, place = tree.split(nodes[0], self.rows)
        page: Page = Paginator(list(enumerate(nodes)), PARTS_A_PAGE).get_page(self.page)
        page.object_list = [
            self._row(
                catalog.nodes[node].label,
                self.chosen,
                (node, market) if self.by == "product" else (product, node),
                self.rows[place == number],
            )
            for number, node in page
        ]
        return page

    def _row(self, label: str, offsets: Offsets, scope: tuple[int, int], rows: Ints) -> Row:
        rows = series_to_plan(offsets.driver, rows)
        spread = spread_of(offsets, rows, slice(self.known.sold.periods, None))
        cells = []
        for (period, title), value, low, high, count in zip(
            self.titles.items(), spread.shared, *spread[:3], strict=True
        ):
            if not np.isnan(value) and spread.series == len(rows):
                cells.append(Shown(period, title, as_typed(float(f"{value:.7g}")), ""))
            elif not count:
                cells.append(Shown(period, title, "", "usual mix" if spread.series else "–"))
            else:
                ends = dict.fromkeys(significant(each, 4 if low == high else 3) for each in (low, high))
                cells.append(
                    Shown(period, title, "", (" to " if low < 0 else "–").join(ends) + "*" * (int(count) < len(rows)))
                )
        return Row(label, offsets.driver.name, scope, cells)
