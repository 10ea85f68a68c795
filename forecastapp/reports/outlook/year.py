"""A selection's fiscal year, in one unit."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.selection import Filter, Selection, Where, narrowed_to
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, ratio, window, zero_filled
from forecastapp.engine.core.spans import FiscalYear, fiscal_year
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import UserError
from forecastapp.finance.left_out import SMALLEST_QUANTITY, Cells, LeftOut, Unevenness
from forecastapp.finance.sold import Sold, is_closed, sold_in
from forecastapp.forecasting.attributes import BY_ATTRIBUTE
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales, current_sales
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.stages import Stages, stages_of


class Question(NamedTuple):
    """What is left out has its default."""

    year: int | None = None  # that of the first period forecast
    product: int | None = None
    market: int | None = None
    unit: Unit | None = None  # value where the plan has prices, else units
    budget: str = ""  # the version that counts
    where: Where = ()


class BySeries(NamedTuple):
    """Each is (rows,)."""

    amounts: Floats
    quantities: Floats  # of the cells that `amounts` counts


@dataclass(frozen=True)
class Outlook:
    """Arrays of cells are (rows, the year's periods). A week that lies in two years counts by its days in this one."""

    stages: Stages
    sales: Sales
    year: FiscalYear
    product: int
    market: int
    unit: Unit
    budget_version: str = ""
    where: Where = ()
    confined: Confinement | None = None  # of whoever reads it

    @property
    def selection(self) -> Selection:
        return Selection(self.product, self.market, self.where)

    @property
    def cycle(self) -> Cycle:
        return self.stages.cycle

    @property
    def plan(self) -> Plan:
        return self.cycle.plan

    @cached_property
    def catalog(self) -> Catalog:
        return catalog_of(self.plan)

    @cached_property
    def rows(self) -> Ints:
        return self.stages.attributes.narrowed(self.catalog.rows_in_use(self.product, self.market), self.where)

    @cached_property
    def sold(self) -> Sold:
        return sold_in(self.plan, self.sales, self.unit, self.cycle)

    @cached_property
    def is_sold(self) -> Bools:
        """For each of the year's periods."""
        return is_closed(self.sales, self.year.periods.start, len(self.year.periods))

    @cached_property
    def is_forecast(self) -> Bools:
        periods, horizon = np.array(self.year.periods), self.cycle.periods
        return (periods > self.sales.through) & (periods >= horizon.start) & (periods < horizon.stop)

    @cached_property
    def is_covered(self) -> Bools:
        return self.is_sold | self.is_forecast

    @property
    def is_whole(self) -> bool:
        """Otherwise its totals, and those that it is compared with, are of the periods covered."""
        return bool(self.is_covered.all())

    @cached_property
    def cells(self) -> Floats:
        """Zero in the periods that are not covered."""
        sold = zero_filled(self.sold.cells(self.rows, self.year.periods.start, len(self.year.periods)))
        return sold * self.year.shares + self.ahead(self.stages, Stage.FINAL) * self.factors

    @cached_property
    def by_period(self) -> Floats:
        return np.where(self.is_covered, self.cells.sum(axis=0), np.nan)

    @cached_property
    def is_counted(self) -> bool:
        """False if nothing here has what the unit needs, so that its totals would read as zero."""
        return bool(self.cells.any()) or self.left_out is None

    @property
    def actual(self) -> float:
        return self._part(self.is_sold)

    @property
    def forecast(self) -> float:
        return self._part(self.is_forecast)

    @property
    def total(self) -> float:
        return self._total(self.is_covered)

    @cached_property
    def factors(self) -> Floats:
        """What a unit that is forecast counts for. Zero where that is not known."""
        return zero_filled(self.in_year(self.stages, self.stages.rates.factor(self.unit)))

    def ahead(self, stages: Stages, stage: str) -> Floats:
        """That cycle's stage, in units, in the periods that this outlook forecasts. Zero in the others."""
        cells, first = stages[stage], self.year.periods.start - stages.cycle.periods.start
        lags = np.arange(len(self.year.periods)) + first
        columns = np.flatnonzero(self.is_forecast & (lags >= 0) & (lags < cells.shape[1]))
        result, known = np.zeros((len(self.rows), len(lags))), self.rows[self.rows < len(cells)]
        if len(columns):  # they follow each other, and rows are in order, so slices will do
            start, stop = columns[0], columns[-1] + 1
            own = result[: len(known), start:stop]
            own[:] = cells[slice(None) if len(known) == len(cells) else known, start + first : stop + first]
            own[np.isnan(own)] = 0.0
            own[~stages["active"][known]] = 0.0
        return result if (self.year.shares == 1).all() else result * self.year.shares

    def in_year(self, stages: Stages, cells: Floats) -> Floats:
        """One of a cycle's arrays, with NaN for the series and periods that it does not have."""
        first, count = self.year.periods.start - stages.cycle.periods.start, len(self.year.periods)
        return padded(window(cells, first, count), len(self.catalog))[self.rows]

    @cached_property
    def this_year(self) -> BySeries:
        quantities, is_left_out = self.in_units
        return BySeries(self.cells.sum(axis=1), (quantities * ~is_left_out).sum(axis=1))

    @cached_property
    def year_before(self) -> FiscalYear:
        return fiscal_year(self.plan.calendar, self.year.number - 1)

    @cached_property
    def before(self) -> "Outlook":
        """Last year, which is itself partly a forecast when this is next year."""
        return replace(self, year=self.year_before)

    def narrowed(self, dimension: str, node: int) -> "Outlook":
        """By an attribute, `node` is the place of one of its values."""
        if dimension.startswith(BY_ATTRIBUTE):
            name = dimension.removeprefix(BY_ATTRIBUTE)
            chosen = Filter(name, self.stages.attributes.values(name).labels[node])
            return replace(self, where=narrowed_to(self.where, chosen))
        return replace(self, product=node) if dimension == "product" else replace(self, market=node)

    def split(self, dimension: str, rows: Ints) -> tuple[list[int], Ints]:
        """The parts directly under the selection that hold any of `rows`, and each row's number among them."""
        if dimension.startswith(BY_ATTRIBUTE):
            numbers = self.stages.attributes.values(dimension.removeprefix(BY_ATTRIBUTE)).numbers
            present, place = np.unique(numbers[rows], return_inverse=True)
            return present.tolist(), place
        own = self.product if dimension == "product" else self.market
        return self.catalog.hierarchy.tree(dimension).split(own, rows)

    def can_split(self, dimension: str) -> bool:
        if dimension == "market":
            return self.catalog.has_markets and not self.catalog.nodes[self.market].is_leaf
        return dimension != "product" or not self.catalog.nodes[self.product].is_leaf

    def part_label(self, dimension: str, node: int) -> str:
        if dimension.startswith(BY_ATTRIBUTE):
            name = dimension.removeprefix(BY_ATTRIBUTE)
            return self.stages.attributes.values(name).labels[node] or f"No {name}"
        return self.catalog.nodes[node].label

    @cached_property
    def matching(self) -> Bools:
        """The periods of last year that lie beside those covered."""
        count = len(self.year_before.periods)
        return padded(self.is_covered, count, self.is_covered[-1])

    @property
    def has_last_year(self) -> bool:
        return bool(self.matching.any() and self.before.is_covered[self.matching].all())

    @cached_property
    def is_unlike_last_year(self) -> bool:
        """One of the two years leaves out much that the other counts, as when costs are known only from this year."""
        if self.left_out is None and self.before.left_out is None:
            return False
        quantities, is_left_out = self.before.in_units
        return bool(Unevenness.between(Cells(quantities * self.matching, is_left_out), self.in_units).spoils()[0])

    @cached_property
    def last_year(self) -> BySeries | None:
        """Over the matching periods. None if any of them is unknown, or it cannot be compared."""
        before, matching = self.before, self.matching
        if not self.has_last_year or not before.is_counted or self.is_unlike_last_year:
            return None
        quantities, is_left_out = before.in_units
        return BySeries(before.cells @ matching, (quantities * ~is_left_out) @ matching)

    @property
    def last_year_total(self) -> float:
        return float(self.last_year.amounts.sum()) if self.last_year else np.nan

    @property
    def growth(self) -> float:
        """In percent."""
        return float(100 * ratio(self.total - self.last_year_total, self.last_year_total))

    @cached_property
    def left_out(self) -> LeftOut | None:
        return None if self.unit == Unit.UNITS else LeftOut.among(self.unit, self.rows, *self.in_units)

    @cached_property
    def in_units(self) -> Cells:
        """The cells in units, and those among them that cannot be counted in the outlook's own unit."""
        if self.unit == Unit.UNITS:
            return Cells(self.cells, np.zeros(self.cells.shape, dtype=bool))
        place = self.rows, self.year.periods.start, len(self.year.periods)
        sold = zero_filled(sold_in(self.plan, self.sales, Unit.UNITS).cells(*place)) * self.year.shares
        is_unknown = np.isnan(self.in_year(self.stages, self.stages.rates.factor(self.unit)))
        is_left_out = np.where(self.is_forecast, is_unknown, self.sold.left_out_in(*place))
        return Cells(sold + self.ahead(self.stages, Stage.FINAL), is_left_out)

    def _part(self, periods: Bools) -> float:
        """NaN, and not zero, if all that it holds is left out."""
        if (total := self._total(periods)) or self.left_out is None:
            return total
        quantities, is_left_out = self.in_units
        return np.nan if (np.abs(quantities * is_left_out)[:, periods] > SMALLEST_QUANTITY).any() else total

    def _total(self, periods: Bools) -> float:
        return float(self.by_period[periods].sum()) if self.is_counted and self.is_covered.any() else np.nan


def outlook_of(actor: Actor, plan: Plan, question: Question | None = None) -> Outlook:
    """Of the open cycle, or else the one last released."""
    require(actor, plan, Role.VIEWER, "see its outlook")
    require_sight(actor, plan)
    cycle, sales = current_cycle(plan), current_sales(plan)
    if cycle is None or sales is None:
        raise UserError(f"{plan.name} has no forecast yet. Run it first.")
    confined, question = confinement_of(actor, plan), question or Question()
    outlook = outlook_at(stages_of(cycle), sales, question._replace(market=question.market or confined.home))
    confined.require_scope(outlook.product, outlook.market, outlook.unit)
    return replace(outlook, confined=confined)


def outlook_at(stages: Stages, sales: Sales, question: Question) -> Outlook:
    plan, catalog = stages.cycle.plan, catalog_of(stages.cycle.plan)
    years = years_of(stages.cycle, sales)
    number = first_year_ahead(stages.cycle) if question.year is None else question.year
    if number not in years:
        raise UserError(f"{plan.name} has no sales or forecast in {number}. Choose from {years[0]} to {years[-1]}.")
    unit = question.unit or (Unit.VALUE if Unit.VALUE in stages.rates.units_offered else Unit.UNITS)
    scope = question.product or catalog.root("product"), question.market or catalog.root("market")
    where = stages.attributes.checked(question.where)
    return Outlook(stages, sales, fiscal_year(plan.calendar, number), *scope, unit, question.budget, where)


def first_year_ahead(cycle: Cycle) -> int:
    return cycle.plan.calendar.fiscal_quarter(cycle.periods.start)[0]


def years_of(cycle: Cycle, sales: Sales) -> range:
    """Those with any sales or forecast, and always next year."""
    first, last = (cycle.plan.calendar.fiscal_quarter(each)[0] for each in (sales.first, cycle.periods[-1]))
    return range(first, max(last, first_year_ahead(cycle) + 1) + 1)
