"""The record: what each past cycle said at one lag, beside what was then sold."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np

from forecastapp.catalog import bundles
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, padded, zero_filled
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS, STAGES, Stage
from forecastapp.figures import counted, percent
from forecastapp.finance.left_out import LeftOut
from forecastapp.finance.rates import Rates, todays_rates
from forecastapp.finance.sold import counted_in
from forecastapp.forecasting import cycles
from forecastapp.forecasting.class_overrides import CLASSES
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales, current_sales

RECONSTRUCTED = "reconstructed"
SCORED = frozenset({*STAGES, *LAYERS, RECONSTRUCTED, "firm_only", "learned"})


@dataclass(frozen=True)
class Question:
    """Which cells a report is about."""

    lag: int
    product: int | None = None
    market: int | None = None
    unit: Unit = Unit.UNITS
    backtests: bool = False  # score the backtests even though there are released cycles
    life_cycle: int | None = None
    variation: int | None = None
    abc: int | None = None


class Record:
    """Arrays are (periods, series), NaN wherever a cell is out of scope or has no such stage."""

    def __init__(self, plan: Plan, question: Question) -> None:
        self.plan, self.question = plan, question
        self.catalog = catalog_of(plan)
        self.sales = current_sales(plan)
        self._backtests = {
            run.origin: run.bundle_id for run in plan.runs.filter(reconstructed=True) if self._closed(run)
        }
        self._releases = {
            origin: cycle for origin, cycle in cycles.scored_releases(plan).items() if self._closed(cycle)
        }
        self.has_both = bool(self._releases and self._backtests)
        self.of_backtests = bool(self._backtests) and (question.backtests or not self._releases)
        if self.of_backtests:
            self._releases = {}
        self.origins = sorted(self._backtests if self.of_backtests else self._releases)
        self.periods = [origin + question.lag for origin in self.origins]
        self.in_scope = self._scope()
        self.units_sold, unit = self._actuals(), question.unit
        factors = 1.0 if unit == Unit.UNITS else self.rates.factor(unit)
        self.factors = np.where(self.in_scope & ~np.isnan(self.units_sold), factors, np.nan)
        if unit.is_money:
            # A series that had no price had no forecast in value, but what it was invoiced still counts.
            self.actual = np.where(
                self.in_scope, counted_in(unit, self.units_sold, self._invoiced(), self.rates), np.nan
            )
            self.factors[np.isnan(self.factors) & (zero_filled(self.actual) != 0)] = 0.0
            self.actual[np.isnan(self.factors)] = np.nan
        else:
            self.actual = self.units_sold * self.factors
        self._stages: dict[str, Floats] = {}

    def stage(self, name: str) -> Floats:
        if name not in SCORED:
            raise KeyError(name)
        if name not in self._stages:
            self._stages[name] = self._stage(name) * self.factors
        return self._stages[name]

    def in_units(self, name: str) -> Floats:
        return np.where(np.isnan(self.factors), np.nan, self._stage(name))

    @cached_property
    def rates(self) -> Rates:
        """What each cycle counted a unit at, in the period that is scored. Those that it lacked are as today."""

        def read(name: str) -> Floats:
            steady, planned = self.kept(name), self._read(self._holders(), f"{name}s", self.question.lag - 1)
            if (is_lacking := np.isnan(steady).all(axis=1)).any() and name != "price" and self.sales:
                today = getattr(todays_rates(self.plan, self.sales, range(self.periods[0], self.periods[-1] + 1)), name)
                steady[is_lacking] = today[:, np.array(self.periods)[is_lacking] - self.periods[0]].T
            return np.where(np.isnan(planned).all(axis=1, keepdims=True), steady, planned)

        return Rates(read("price"), read("cost"), read("litres"), read("kilos"))

    @property
    def left_out(self) -> LeftOut | None:
        """What sold, but is not scored in this unit."""
        sold = np.where(self.in_scope, self.units_sold, 0.0).T
        return LeftOut.among(self.question.unit, np.arange(len(sold)), sold, np.isnan(self.factors).T)

    @property
    def unforecast(self) -> str:
        """A sentence on what was sold by series that the cycle did not know, unless they are filtered by class."""
        question, catalog = self.question, self.catalog
        if any(getattr(question, name) is not None for name in CLASSES):
            return ""
        rows = catalog.rows_in_use(
            question.product or catalog.root("product"), question.market or catalog.root("market")
        )
        sold = np.abs(zero_filled(self.units_sold[:, rows]))
        if not (missed := sold.sum(axis=0, where=~self.in_scope[:, rows])).any():
            return ""
        share = 100 * missed.sum() / sold.sum()
        return (
            f"Not scored, as the cycle had no forecast for them: the sales of "
            f"{counted(int((missed > 0).sum()), 'series', 'series')}, such as new ones, with "
            f"{percent(share) if share >= 0.1 else 'under 0.1%'} of the units."
        )

    @property
    def reconstructed(self) -> Bools:
        """The cells whose system forecast comes from a backtest."""
        return ~np.isnan(self.stage(Stage.SYSTEM)) & np.isnan(self._released(Stage.SYSTEM))

    @property
    def backtests_had_drivers(self) -> bool:
        return bool(bundles.read_across(self._backtests.values(), "drivers", 0))

    @property
    def last_stage(self) -> str:
        """The one that was, or would have been, acted on."""
        return Stage.SYSTEM if self.of_backtests or np.isnan(self.stage(Stage.FINAL)).all() else Stage.FINAL

    def has(self, name: str) -> bool:
        holders = [*self._backtests.values(), *(bundle for each in self._holders() for bundle in each)]
        return bool(bundles.read_across(holders, name, self.question.lag - 1))

    def cycle_at(self, origin: int) -> Cycle | None:
        return self._releases.get(origin)

    def hierarchy_at(self, origin: int) -> Hierarchy:
        cycle = self.cycle_at(origin)
        return cycles.hierarchy_of(cycle) if cycle else self.catalog.hierarchy

    def kept(self, name: str) -> Floats:
        """Something that each cycle kept for every series, such as its price or class."""
        return self._read(self._holders(), name, None)

    def _closed(self, forecast: Any) -> bool:
        period = forecast.origin + self.question.lag
        in_sales = self.sales is not None and self.sales.first <= period <= self.sales.through
        return in_sales and self.question.lag <= forecast.horizon

    def _holders(self) -> list[list[UUID]]:
        if self.of_backtests:
            return [[self._backtests[origin]] for origin in self.origins]
        return [cycles.bundles_of(self._releases[origin]) for origin in self.origins]

    def _read(self, holders: list[list[UUID]], name: str, column: int | None) -> Floats:
        blocks = bundles.read_across([bundle for each in holders for bundle in each], name, column)
        result = np.full((len(holders), len(self.catalog)), np.nan)
        for row, each in zip(result, holders, strict=True):
            if found := [blocks[bundle] for bundle in each if bundle in blocks]:
                row[: len(found[0])] = found[0]
        return result

    def _released(self, name: str) -> Floats:
        holders = [[] for _ in self.origins] if self.of_backtests else self._holders()
        return self._read(holders, name, self.question.lag - 1)

    def _backtested(self, name: str) -> Floats:
        holders = [[self._backtests[origin]] if origin in self._backtests else [] for origin in self.origins]
        return self._read(holders, name, self.question.lag - 1)

    def _stage(self, name: str) -> Floats:
        if self.of_backtests:
            return self._backtested(name)
        if name == RECONSTRUCTED:
            return np.where(np.isnan(self._released(Stage.SYSTEM)), np.nan, self._backtested(Stage.SYSTEM))
        values = self._released(name)
        if name in (Stage.BASELINE, Stage.SYSTEM, *LAYERS) and self._backtests:
            return np.where(np.isnan(self._released(Stage.SYSTEM)), self._backtested(name), values)
        if name == Stage.NAIVE and self.sales:
            for row, origin in zip(values, self.origins, strict=True):
                if self._releases[origin].is_imported:
                    row[:] = _naive(self.sales, origin, self.question.lag, self.plan.calendar.season, len(row))
        return values

    def _scope(self) -> Bools:
        scope = (self.kept("active") > 0) & ~self.catalog.removed
        if not self.of_backtests:
            scope &= ~np.isnan(self._released(Stage.FINAL)) | ~np.isnan(self._released(Stage.SYSTEM))
        for name in CLASSES:
            if (wanted := getattr(self.question, name)) is not None:
                scope &= self.kept(name) == wanted
        product = self.question.product or self.catalog.root("product")
        market = self.question.market or self.catalog.root("market")
        if (product, market) != (self.catalog.root("product"), self.catalog.root("market")):
            for row, origin in zip(scope, self.origins, strict=True):
                hierarchy = self.hierarchy_at(origin)
                row &= padded(hierarchy.products.under(product) & hierarchy.markets.under(market), len(row), False)
        return scope

    def _actuals(self) -> Floats:
        result = np.empty(self.in_scope.shape)
        for row, period in zip(result, self.periods, strict=True):
            assert self.sales is not None
            row[:] = self.sales.actuals(period, 1, len(row))[:, 0]
        return result

    def _invoiced(self) -> Floats | None:
        if self.sales is None or (value := self.sales.value) is None:
            return None
        invoiced = padded(value[:, np.array(self.periods, dtype=int) - self.sales.first], len(self.catalog)).T
        return np.where(np.isnan(self.units_sold), np.nan, invoiced)


def _naive(sales: Sales, origin: int, lag: int, season: int, series: int) -> Floats:
    """For imported cycles, which bring no naive forecast of their own."""
    year_before = origin + (lag - 1) % season + 1 - season
    last_year, last = (np.maximum(sales.actuals(period, 1, series)[:, 0], 0) for period in (year_before, origin))
    had_begun = padded(sales.first_sale <= year_before, series, False)
    return np.nan_to_num(np.where(had_begun & ~np.isnan(last_year), last_year, last))
