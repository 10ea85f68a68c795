"""The numbers of one selection, in the chosen unit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from django.http import Http404

from forecastapp.catalog.selection import Selection, Subset, Where, reaches
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Floats, Ints, ratio, window, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import UserError
from forecastapp.finance.left_out import LeftOut
from forecastapp.finance.sold import Sold, sold_in
from forecastapp.forecasting import cycles
from forecastapp.forecasting.bands import bands
from forecastapp.forecasting.models import Run
from forecastapp.forecasting.run_inputs import Inputs, inputs_of_run
from forecastapp.history.sales import Sales, current_sales
from forecastapp.judgment.independence import as_seen_by
from forecastapp.judgment.stages import Stages, stages_of
from forecastapp.pages.common import charts
from forecastapp.pages.common.context import Visit

YEARS_ON_CHART = 3


@dataclass
class Scope:
    catalog: Catalog
    sales: Sales
    stages: Stages
    product: int
    market: int
    unit: Unit
    where: Where = ()

    @property
    def selection(self) -> Selection:
        return Selection(self.product, self.market, self.where)

    @property
    def calendar(self) -> Calendar:
        return self.stages.cycle.plan.calendar

    @property
    def periods(self) -> range:
        return self.stages.cycle.periods

    @cached_property
    def rows(self) -> Ints:
        return self.stages.selected(self.selection)

    @property
    def at_sku(self) -> bool:
        return self.catalog.nodes[self.product].is_leaf

    @property
    def is_series(self) -> bool:
        return self.at_sku and len(self.rows) == 1

    @cached_property
    def left_out(self) -> str:
        """Of the forecast, or else of the last year's sales."""
        found, season = self.stages.left_out(self.rows, self.unit), self.calendar.season
        if found is None and self.unit != Unit.UNITS:
            year = self.rows, self.periods.start - season, season
            if (is_left_out := self._past.left_out_in(*year)).any():
                sold = sold_in(self.stages.cycle.plan, self.sales, Unit.UNITS).cells(*year)
                if past := LeftOut.among(self.unit, self.rows, sold, is_left_out):
                    return past.sentence(self.catalog, "of past sales")
        return found.sentence(self.catalog) if found else ""

    @cached_property
    def factors(self) -> Floats:
        """(series, horizon): what a unit counts for, and zero where that is not known."""
        return zero_filled(self.stages.rates.factor(self.unit)[self.rows])

    @property
    def factors_for_bands(self) -> Floats | None:
        return None if self.unit == Unit.UNITS else self.stages.rates.factor(self.unit)

    @property
    def run(self) -> Run:
        assert self.stages.cycle.run is not None
        return self.stages.cycle.run

    @cached_property
    def inputs(self) -> Inputs:
        return inputs_of_run(self.stages.cycle.plan, self.run)

    @cached_property
    def demand(self) -> Demand:
        """What the run saw, as one series."""
        cells = self.inputs.demand.take(self.rows)
        in_unit = replace(cells, values=cells.values * np.abs(self.factors[:, :1]))
        return in_unit if len(cells) == 1 else in_unit.summed(np.zeros(len(cells), dtype=int), 1)

    def band(self) -> tuple[Floats, Floats] | None:
        """The 90% interval around the system forecast."""
        if self.stages.blind:
            return None
        lower, upper = bands(self.run, [self.rows], self.factors_for_bands)[0]
        return lower, upper

    @property
    def shown_stages(self) -> list[str]:
        """Layers and supply limits appear only where they change something."""
        layers, constrained = self.stages.layers(self.rows), [Stage.CONSTRAINED] * self.stages.is_constrained(self.rows)
        return [
            *([Stage.BASELINE, *layers] if layers else []),
            Stage.SYSTEM,
            Stage.JUDGMENT,
            Stage.COMBINED,
            Stage.FINAL,
            *constrained,
        ]

    def node(self, dimension: str) -> int:
        return self.product if dimension == "product" else self.market

    def overlaps(self, product: int, market: int, subset: Subset | None = None) -> bool:
        """Where either side has filters, they must share a series."""
        hierarchy = self.stages.hierarchy
        if not hierarchy.overlaps((self.product, self.market), (product, market)):
            return False
        return not (self.where or subset) or reaches((product, market), subset, hierarchy, self.rows)

    def total(self, stage: str) -> Floats:
        return self.stages.total(stage, self.rows, self.unit)

    def sold_cells(self, first: int, count: int, rows: Ints | None = None) -> Floats:
        """(series, count), NaN in periods that are not closed."""
        rows = self.rows if rows is None else rows
        return self._past.cells(rows, first, count)

    def as_sold(self, quantities: Floats, first: int) -> Floats:
        """Other quantities for past periods, each counted at what a unit of its cell was sold for."""
        if self.unit == Unit.UNITS:
            return quantities
        cells = self.rows, first, quantities.shape[1]
        units = sold_in(self.stages.cycle.plan, self.sales, Unit.UNITS).cells(*cells)
        realised = ratio(self._past.cells(*cells), units)
        return quantities * np.where(np.isnan(realised), self.factors[:, :1], realised)

    @cached_property
    def _past(self) -> Sold:
        return sold_in(self.stages.cycle.plan, self.sales, self.unit, self.stages.cycle)

    @cached_property
    def _sold(self) -> Floats:
        return self._past.totals(self.rows)

    def closed(self, first: int, count: int) -> Floats:
        """Sales in complete periods, NaN in others."""
        complete = self._sold[None, : self.sales.through - self.sales.first + 1]
        return window(complete, first - self.sales.first, count)[0]

    def last_year(self) -> Floats:
        return self.closed(self.periods.start - self.calendar.season, len(self.periods))

    def previous_cycle(self) -> Floats:
        previous = cycles.previous_release(self.stages.cycle)
        if previous is None or self.stages.blind:
            return np.full(len(self.periods), np.nan)
        then = stages_of(previous)
        final = then.total(Stage.FINAL, self.rows[self.rows < len(then["active"])], self.unit)
        return window(final[None], self.periods.start - previous.periods.start, len(self.periods))[0]

    def chart(self, lines: dict[str, Floats], band: tuple[Floats, Floats] | None = None) -> charts.Figure:
        sales = self.sales
        first = max(self.periods.start - YEARS_ON_CHART * self.calendar.season, sales.first)
        history = range(first, min(sales.through + 1, self.periods.stop))
        later = enumerate(self._sold[sales.through - sales.first + 1 :].tolist(), start=sales.through + 1)
        unfinished = {period: sold for period, sold in later if period in self.periods}
        return charts.forecast_chart(
            self.calendar, history, self.closed(first, len(history)), self.periods, lines, band, unfinished
        )


def required_scope(visit: Visit) -> Scope:
    scope = scope_of(visit)
    if scope is None:
        raise UserError("There is no forecast yet. Run it first.")
    return scope


def scope_of(visit: Visit) -> Scope | None:
    plan, wanted = visit.plan, 0 if visit.withheld else visit.number("cycle", 0)
    cycle = (
        cycles.all_cycles(plan).filter(id=wanted).exclude(run=None).first() if wanted else cycles.current_cycle(plan)
    )
    if wanted and cycle is None:
        raise Http404
    sales = current_sales(plan)
    if cycle is None or sales is None:
        return None
    stages = Stages(cycle, as_seen_by(visit.user, cycle) if cycle.is_open else None)
    where = stages.attributes.checked(visit.where)
    return Scope(
        cycles.catalog_at(cycle), sales, stages, visit.node("product"), visit.node("market"), visit.unit, where
    )
