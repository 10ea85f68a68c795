"""The record: what each past cycle said at one lag, beside what was then sold."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from uuid import UUID

import numpy as np
import pandas as pd

from forecastapp.catalog import bundles
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Selection, Where, values_by_attribute
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, ratio, zero_filled
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS, STAGES, Stage
from forecastapp.figures import counted, percent
from forecastapp.finance.left_out import LeftOut
from forecastapp.finance.rates import Rates, todays_rates
from forecastapp.finance.sold import counted_in
from forecastapp.forecasting import cycles
from forecastapp.forecasting.attributes import CLASS_ATTRIBUTES, Attributes
from forecastapp.forecasting.class_overrides import CLASSES
from forecastapp.forecasting.models import Cycle, Run
from forecastapp.history.sales import Sales, current_sales
from forecastapp.reports import demand
from forecastapp.reports.dates import ALL_DATES, Dates
from forecastapp.reports.lead_times import lags_at_lead_time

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
    where: Where = ()
    dates: Dates = ALL_DATES
    level: int | None = None  # sum the series into the product groups at this depth first; 0 is the total
    at_lead_time: bool = False  # in place of `lag`
    against_orders: bool = False  # where they are known
    own_markets: tuple[int, ...] = ()  # of a confined member, who also sees no costs


class Record:
    """Arrays are (periods, series), NaN wherever a cell is out of scope or has no such stage."""

    def __init__(self, plan: Plan, question: Question) -> None:
        self.plan, self.question = plan, question
        self.catalog = catalog_of(plan)
        self.sales = current_sales(plan)
        lags = lags_at_lead_time(plan, self.catalog) if question.at_lead_time else np.array([question.lag])
        self.lags: Ints = np.broadcast_to(lags, len(self.catalog))  # of each series
        self._distinct_lags: list[int] = np.unique(lags).tolist() or [question.lag]
        backtests = {run.origin: run for run in plan.runs.filter(reconstructed=True)}
        releases = cycles.scored_releases(plan)
        # Whatever the range of dates.
        self.scorable = sorted({each for made in (*backtests.values(), *releases.values()) for each in self._met(made)})
        self._backtests = {origin: run for origin, run in backtests.items() if self._scored(run)}
        self._releases = {origin: cycle for origin, cycle in releases.items() if self._scored(cycle)}
        self.has_both = bool(self._releases and self._backtests)
        self.of_backtests = bool(self._backtests) and (question.backtests or not self._releases)
        if self.of_backtests:
            self._releases = {}
        forecasts: list[Cycle | Run] = [*(self._backtests if self.of_backtests else self._releases).values()]
        self.periods = sorted({period for made in forecasts for period in self._scored(made)})
        self.where = self.attributes.checked(question.where) if question.where else ()
        self.in_scope = self._scope()
        self.shipped, unit = self._shipped(), question.unit
        self.units_sold = self._wanted() if question.against_orders else self.shipped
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

    @property
    def origins(self) -> list[int]:
        """One for each period. At lead times there is no such thing, as each series has its own."""
        assert not self.question.at_lead_time
        return [period - self.question.lag for period in self.periods]

    @property
    def lag_title(self) -> str:
        """To follow “at”."""
        return "each SKU's lead time" if self.question.at_lead_time else f"lag {self.question.lag}"

    @property
    def selection(self) -> Selection:
        question, root = self.question, self.catalog.root
        return Selection(question.product or root("product"), question.market or root("market"), self.where)

    @cached_property
    def attributes(self) -> Attributes:
        latest = cycles.current_cycle(self.plan) or cycles.standing_releases(self.plan).order_by("origin").last()
        return Attributes(self.catalog, latest)

    def values_of(self, attribute: str) -> tuple[list[str], Ints]:
        """Its labels, and each cell's place among them. Classes are as each cycle had them, and the rest as today."""
        name, (labels, numbers) = self.attributes.name(attribute), self.attributes.values(attribute)
        if name in self.attributes.of_skus:
            return labels, np.broadcast_to(numbers, (len(self.periods), len(numbers)))
        return labels, np.nan_to_num(self.kept(CLASS_ATTRIBUTES[name][0]), nan=len(labels) - 1).astype(int)

    def in_each_cycle(self, read: Callable[[Hierarchy], np.ndarray]) -> Ints:
        """What `read` gives for each series from the hierarchy that its cycle had, and 0 for those that came later."""
        of_hierarchy = cache(lambda hierarchy: padded(read(hierarchy), len(self.catalog), 0))

        def at(lag: int) -> Ints:
            rows = [of_hierarchy(self.hierarchy_at(period - lag)) for period in self.periods]
            return np.array(rows, dtype=np.int64).reshape(len(self.periods), len(self.catalog))

        return self._at_own_lags(at)

    def groups(self, dimension: str, depth: int) -> Ints:
        """The node at that depth that each cell lay under."""
        return self.in_each_cycle(lambda hierarchy: hierarchy.tree(dimension).ancestors(depth))

    @cached_property
    def level_groups(self) -> Ints | None:
        """At the level asked for, each cell's group, numbered from 0."""
        return None if self.question.level is None else numbered(self.groups("product", self.question.level))

    @cached_property
    def service(self) -> demand.Service | None:
        return demand.service(self.sales, self.periods, self.shipped, ~np.isnan(self.actual))

    def stage(self, name: str) -> Floats:
        if name not in SCORED:
            raise KeyError(name)
        if name not in self._stages:
            self._stages[name] = self._stage(name) * self.factors
        return self._stages[name]

    def in_units(self, name: str) -> Floats:
        return np.where(np.isnan(self.factors), np.nan, self._stage(name))

    def unscaled(self, name: str) -> Floats:
        """In units, even where a cell is out of scope or cannot be counted in the record's unit."""
        return self._stage(name)

    @cached_property
    def rates(self) -> Rates:
        """What each cycle counted a unit at, in the period that is scored. Those that it lacked are as today."""

        def read(name: str, lag: int) -> Floats:
            steady, planned = self._read(self._holders, name, lag), self._read(self._holders, f"{name}s", lag, True)
            if (is_lacking := np.isnan(steady).all(axis=1)).any() and name != "price" and self.sales:
                today = getattr(todays_rates(self.plan, self.sales, range(self.periods[0], self.periods[-1] + 1)), name)
                steady[is_lacking] = today[:, np.array(self.periods)[is_lacking] - self.periods[0]].T
            return np.where(np.isnan(planned).all(axis=1, keepdims=True), steady, planned)

        return Rates(*(self._at_own_lags(partial(read, name)) for name in ("price", "cost", "litres", "kilos")))

    @property
    def left_out(self) -> LeftOut | None:
        """What sold, but is not scored in this unit."""
        sold = np.where(self.in_scope, self.units_sold, 0.0).T
        return LeftOut.among(self.question.unit, np.arange(len(sold)), sold, np.isnan(self.factors).T)

    @property
    def unforecast(self) -> str:
        """A sentence on what was sold by series that the cycle did not know, unless they are filtered by class."""
        question, catalog = self.question, self.catalog
        by_class = any(attribute not in self.attributes.of_skus for attribute, _ in self.where)
        if by_class or any(getattr(question, name) is not None for name in CLASSES):
            return ""
        rows = catalog.rows_in_use(*self.selection.scope)
        rows = self.attributes.narrowed(rows, self.where) if self.where else rows
        sold = np.abs(zero_filled(self.units_sold[:, rows]))
        if not (missed := sold.sum(axis=0, where=~self.in_scope[:, rows])).any():
            return ""
        share = 100 * missed.sum() / sold.sum()
        why = (
            "no cycle had forecast them that far ahead"
            if question.at_lead_time
            else "the cycle had no forecast for them"
        )
        return (
            f"Not scored, as {why}: the sales of "
            f"{counted(int((missed > 0).sum()), 'series', 'series')}, such as new ones, with "
            f"{percent(share) if share >= 0.1 else 'under 0.1%'} of the units."
        )

    @property
    def reconstructed(self) -> Bools:
        """The cells whose system forecast comes from a backtest."""
        return ~np.isnan(self.stage(Stage.SYSTEM)) & np.isnan(self._released(Stage.SYSTEM))

    @property
    def backtests_had_drivers(self) -> bool:
        return bool(bundles.read_across([run.bundle_id for run in self._backtests.values()], "drivers", 0))

    @property
    def last_stage(self) -> str:
        """The one that was, or would have been, acted on."""
        return Stage.SYSTEM if self.of_backtests or np.isnan(self.stage(Stage.FINAL)).all() else Stage.FINAL

    def has(self, name: str) -> bool:
        holders = [run.bundle_id for run in self._backtests.values()]
        holders += [bundle for cycle in self._releases.values() for bundle in cycles.bundles_of(cycle)]
        return bool(bundles.read_across(holders, name, self._distinct_lags[0] - 1))

    def cycle_at(self, origin: int) -> Cycle | None:
        return self._releases.get(origin)

    def hierarchy_at(self, origin: int) -> Hierarchy:
        cycle = self.cycle_at(origin)
        return cycles.hierarchy_of(cycle) if cycle else self.catalog.hierarchy

    def kept(self, name: str) -> Floats:
        """Something that each cycle kept for every series, such as its price or class."""
        return self._at_own_lags(partial(self._read, self._holders, name))

    def _met(self, made: Cycle | Run) -> list[int]:
        """The periods in which a forecast has met its sales, at the lags that are scored."""
        periods = (made.origin + lag for lag in self._distinct_lags if lag <= made.horizon)
        return [period for period in periods if self.sales and self.sales.first <= period <= self.sales.through]

    def _scored(self, made: Cycle | Run) -> list[int]:
        return [period for period in self._met(made) if period in self.question.dates]

    def _at_own_lags(self, read: Callable[[int], np.ndarray]) -> np.ndarray:
        """Each series' cells, from what `read` gives for that series' lag."""
        result = read(self._distinct_lags[0])
        for lag in self._distinct_lags[1:]:
            np.copyto(result, read(lag), where=self.lags == lag)
        return result

    def _release_holders(self, origin: int, lag: int) -> list[UUID]:
        cycle = self._releases.get(origin)
        return cycles.bundles_of(cycle) if cycle and lag <= cycle.horizon else []

    def _backtest_holders(self, origin: int, lag: int) -> list[UUID]:
        run = self._backtests.get(origin)
        return [run.bundle_id] if run and lag <= run.horizon else []

    def _holders(self, origin: int, lag: int) -> list[UUID]:
        return (self._backtest_holders if self.of_backtests else self._release_holders)(origin, lag)

    def _read(
        self, holders_at: Callable[[int, int], list[UUID]], name: str, lag: int, by_period: bool = False
    ) -> Floats:
        holders = [holders_at(period - lag, lag) for period in self.periods]
        column = lag - 1 if by_period else None
        blocks = bundles.read_across([bundle for each in holders for bundle in each], name, column)
        result = np.full((len(holders), len(self.catalog)), np.nan)
        for row, each in zip(result, holders, strict=True):
            if found := [blocks[bundle] for bundle in each if bundle in blocks]:
                row[: len(found[0])] = found[0]
        return result

    def _released(self, name: str) -> Floats:
        return self._at_own_lags(partial(self._read, self._release_holders, name, by_period=True))

    def _backtested(self, name: str) -> Floats:
        return self._at_own_lags(partial(self._read, self._backtest_holders, name, by_period=True))

    def _stage(self, name: str) -> Floats:
        if self.of_backtests:
            return self._backtested(name)
        if name == RECONSTRUCTED:
            return np.where(np.isnan(self._released(Stage.SYSTEM)), np.nan, self._backtested(Stage.SYSTEM))
        values = self._released(name)
        if name in (Stage.BASELINE, Stage.SYSTEM, *LAYERS) and self._backtests:
            return np.where(np.isnan(self._released(Stage.SYSTEM)), self._backtested(name), values)
        return self._at_own_lags(self._naive_at) if name == Stage.NAIVE else values

    def _naive_at(self, lag: int) -> Floats:
        values = self._read(self._release_holders, Stage.NAIVE, lag, True)
        for row, period in zip(values, self.periods, strict=True):
            if self.sales and (cycle := self.cycle_at(period - lag)) and cycle.is_imported:
                row[:] = _naive(self.sales, cycle.origin, lag, self.plan.calendar.season, len(row))
        return values

    def _scope(self) -> Bools:
        scope = (self.kept("active") > 0) & ~self.catalog.removed
        if not self.of_backtests:
            scope &= ~np.isnan(self._released(Stage.FINAL)) | ~np.isnan(self._released(Stage.SYSTEM))
        for name in CLASSES:
            if (wanted := getattr(self.question, name)) is not None:
                scope &= self.kept(name) == wanted
        for attribute, values in values_by_attribute(self.where).items():
            labels, places = self.values_of(attribute)
            scope &= np.isin(places, [labels.index(value) for value in values])
        product, market = self.selection.scope
        if (product, market) != (self.catalog.root("product"), self.catalog.root("market")):
            scope &= self.in_each_cycle(lambda then: then.products.under(product) & then.markets.under(market)) > 0
        if own := self.question.own_markets:  # a market that has left their group is no longer theirs to see
            scope &= np.any([self.catalog.hierarchy.markets.under(each) for each in own], axis=0)
        return scope

    def _wanted(self) -> Floats:
        ordered = demand.ordered_in(self.sales, self.periods, len(self.catalog))
        return np.where(np.isnan(ordered + self.shipped), self.shipped, ordered)

    def _shipped(self) -> Floats:
        result = np.empty(self.in_scope.shape)
        for row, period in zip(result, self.periods, strict=True):
            assert self.sales is not None
            row[:] = self.sales.actuals(period, 1, len(row))[:, 0]
        return result

    def _invoiced(self) -> Floats | None:
        if self.sales is None or (value := self.sales.value) is None:
            return None
        invoiced = demand.in_periods(self.sales, value, self.periods, len(self.catalog))
        if self.question.against_orders:  # at the price invoiced, else at the release's
            invoiced = np.where(
                self.units_sold == self.shipped, invoiced, self.units_sold * ratio(invoiced, self.shipped)
            )
        return np.where(np.isnan(self.units_sold), np.nan, invoiced)


def numbered(groups: Ints) -> Ints:
    return pd.factorize(groups.ravel())[0].reshape(groups.shape)


def summed(cells: Floats, groups: Ints | None) -> Floats:
    """(periods, groups) from (periods, series), NaN where a group has no cell. `groups` are numbered from 0."""
    if groups is None:
        return cells
    shape, known = (len(cells), int(groups.max(initial=0)) + 1), ~np.isnan(cells)
    places = (groups + shape[1] * np.arange(len(cells))[:, None])[known]
    sums, counts = (np.bincount(places, each, shape[0] * shape[1]) for each in (cells[known], None))
    return np.where(counts > 0, sums, np.nan).reshape(shape)


def _naive(sales: Sales, origin: int, lag: int, season: int, series: int) -> Floats:
    """For imported cycles, which bring no naive forecast of their own."""
    year_before = origin + (lag - 1) % season + 1 - season
    last_year, last = (np.maximum(sales.actuals(period, 1, series)[:, 0], 0) for period in (year_before, origin))
    had_begun = padded(sales.first_sale <= year_before, series, False)
    return np.nan_to_num(np.where(had_begun & ~np.isnan(last_year), last_year, last))
