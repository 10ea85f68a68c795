"""The record: what each past cycle said at one lag, beside what was then sold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Selection, Where, values_by_attribute
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import LAYERS, STAGES, Stage
from forecastapp.figures import counted, percent
from forecastapp.finance.left_out import LeftOut
from forecastapp.finance.sold import counted_in
from forecastapp.forecasting import cycles
from forecastapp.forecasting.attributes import CLASS_ATTRIBUTES, Attributes
from forecastapp.forecasting.class_overrides import CLASSES
from forecastapp.forecasting.models import Cycle
from forecastapp.reports import demand
from forecastapp.reports.dates import ALL_DATES, Dates
from forecastapp.reports.lead_times import lags_at_lead_time
from forecastapp.reports.past_forecasts import RECONSTRUCTED, PastForecasts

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
        lags = lags_at_lead_time(plan, catalog_of(plan)) if question.at_lead_time else np.array([question.lag])
        self.past = past = PastForecasts(plan, lags, question.dates, question.backtests)
        self.catalog, self.sales = past.catalog, past.sales
        self.periods, self.of_backtests = past.periods, past.of_backtests
        self.where = self.attributes.checked(question.where) if question.where else ()
        self.in_scope = self._scope()
        self.shipped, unit = self._shipped(), question.unit
        self.units_sold = self._wanted() if question.against_orders else self.shipped
        factors = 1.0 if unit == Unit.UNITS else self.past.rates.factor(unit)
        self.factors = np.where(self.in_scope & ~np.isnan(self.units_sold), factors, np.nan)
        if unit.is_money:
            # A series that had no price had no forecast in value, but what it was invoiced still counts.
            self.actual = np.where(
                self.in_scope, counted_in(unit, self.units_sold, self._invoiced(), self.past.rates), np.nan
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

    def groups(self, dimension: str, depth: int) -> Ints:
        """The node at that depth that each cell lay under."""
        return self.past.in_each_cycle(lambda hierarchy: hierarchy.tree(dimension).ancestors(depth))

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
            self._stages[name] = self.past.stage(name) * self.factors
        return self._stages[name]

    def in_units(self, name: str) -> Floats:
        return np.where(np.isnan(self.factors), np.nan, self.past.stage(name))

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
        return ~np.isnan(self.stage(Stage.SYSTEM)) & np.isnan(self.past.released(Stage.SYSTEM))

    @property
    def last_stage(self) -> str:
        """The one that was, or would have been, acted on."""
        return Stage.SYSTEM if self.of_backtests or np.isnan(self.stage(Stage.FINAL)).all() else Stage.FINAL

    def cycle_at(self, origin: int) -> Cycle | None:
        return self.past.cycle_at(origin)

    def kept(self, name: str) -> Floats:
        return self.past.kept(name)

    def _scope(self) -> Bools:
        scope = (self.kept("active") > 0) & ~self.catalog.removed
        if not self.of_backtests:
            scope &= ~np.isnan(self.past.released(Stage.FINAL)) | ~np.isnan(self.past.released(Stage.SYSTEM))
        for name in CLASSES:
            if (wanted := getattr(self.question, name)) is not None:
                scope &= self.kept(name) == wanted
        for attribute, values in values_by_attribute(self.where).items():
            labels, places = self.values_of(attribute)
            scope &= np.isin(places, [labels.index(value) for value in values])
        product, market = self.selection.scope
        if (product, market) != (self.catalog.root("product"), self.catalog.root("market")):
            scope &= self.past.in_each_cycle(lambda then: then.products.under(product) & then.markets.under(market)) > 0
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
