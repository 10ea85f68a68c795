"""Everything that a run is made from."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.inputs import latest_input
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Arrays, Bools, Floats, Ints, padded, zero_filled
from forecastapp.engine.core.demand import Demand, to_demand
from forecastapp.engine.history import portfolio
from forecastapp.engine.history.cleaning import Cleaning, Rules
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.forecasting.class_overrides import marked
from forecastapp.forecasting.method_settings import Setting, assign, settings_of
from forecastapp.forecasting.models import Run
from forecastapp.history.cleaned import EDITION, FIRST_EDITION, History, history_of
from forecastapp.history.drivers import stored_values
from forecastapp.history.sales import Sales

Value = TypeVar("Value")


class Basis(NamedTuple):
    """What a run knows besides the sales. Runs and jobs store it as JSON."""

    series: int
    settings: list[list[Any]]
    as_of: int  # the log entry of the latest correction, event or the like
    cleaning: dict[str, Any]
    strategies: bool
    edition: int = FIRST_EDITION

    @classmethod
    def of(cls, plan: Plan) -> "Basis":
        return cls(
            len(catalog_of(plan)),
            list(map(list, settings_of(plan))),
            latest_input(plan),
            plan.cleaning,
            plan.apply_strategies,
            EDITION,
        )


@dataclass(frozen=True)
class Inputs:
    plan: Plan
    sales: Sales
    origin: int
    horizon: int
    basis: Basis

    @cached_property
    def catalog(self) -> Catalog:
        return catalog_of(self.plan)

    @property
    def series(self) -> int:
        return self.basis.series

    @property
    def rules(self) -> Rules:
        return Rules(**self.basis.cleaning)

    @property
    def removed(self) -> Bools:
        return self.catalog.removed[: self.series]

    @cached_property
    def ended(self) -> Bools:
        """(series, horizon). A removed series has no periods left either."""
        ahead = range(self.origin + 1, self.origin + 1 + self.horizon)
        return self.catalog.ended(self.plan.calendar, ahead)[: self.series] | self.removed[:, None]

    @cached_property
    def sold(self) -> Demand:
        def prepare() -> Demand:
            calendar = self.plan.calendar
            timeline = self.sales.timeline(self.origin, calendar) if self.basis.edition > FIRST_EDITION else None
            demand = to_demand(padded(self.sales.to_fit(self.origin), self.series), calendar.season, timeline)
            demand.values[self.removed] = np.nan
            return self._in_groups(demand)

        return self._shared("sold", prepare)

    @cached_property
    def history(self) -> History:
        def prepare() -> History:
            basis = self.basis
            return history_of(self.plan, self.sales, self.sold, self.horizon, basis.as_of, self.rules, basis.edition)

        return self._shared("history", prepare, self.horizon, self.basis.as_of, self.rules)

    @property
    def cleaning(self) -> Cleaning:
        return self.history.cleaning

    @property
    def past_factors(self) -> Floats:
        """(series, periods): what the drivers multiplied the underlying demand by."""
        driven = self.history.drivers
        return driven.factors[:, : driven.past] if driven else np.broadcast_to(1.0, self.sold.values.shape)

    @cached_property
    def demand(self) -> Demand:
        """Cleaned: what the methods are fitted to."""

        def prepare() -> Demand:
            is_same = np.array_equal(self.cleaning.values, self.sold.values, equal_nan=True)
            return self.sold if is_same and not self.cleaning.kept.any() else self._in_groups(self.cleaning.demand())

        return self._shared("demand", prepare, self.basis.as_of, self.rules)

    @cached_property
    def prices(self) -> Floats:
        season = self.plan.calendar.season
        return self._shared("prices", lambda: padded(self.sales.prices(self.catalog, self.origin, season), self.series))

    @cached_property
    def markings(self) -> Arrays:
        return {name: values[: self.series] for name, values in marked(self.plan, self.basis.as_of).items()}

    @cached_property
    def portfolio(self) -> Ints:
        """(2, series): the ABC class and the strategy."""
        thresholds = self.plan.thresholds

        def prepare() -> Ints:
            # A SKU is as large as what it sells with its usual promotions.
            year = slice(-self.demand.season, None)
            last_year = zero_filled(self.demand.values[:, year] * self.past_factors[:, year]).sum(axis=1)
            abc = portfolio.abc_classes(portfolio.volumes(last_year, self.prices), thresholds)
            abc = np.where(self.markings["abc"] < 0, abc, self.markings["abc"])
            return np.array([abc, portfolio.strategies(self.demand, abc, thresholds)])

        return self._shared("portfolio", prepare, self.basis.as_of, self.rules, thresholds)

    @cached_property
    def assignment(self) -> Assignment:
        found = assign(self.plan, [Setting(*each) for each in self.basis.settings]).take(slice(self.series))
        if not self.basis.strategies:
            return found
        averaged = (self.portfolio[1] == portfolio.LOW_AND_ERRATIC) & (found.chosen == 0)
        chosen = np.where(averaged, len(found.choices), found.chosen)
        return replace(found, choices=(*found.choices, Choice("year_average")), chosen=chosen)

    def _in_groups(self, demand: Demand) -> Demand:
        return demand.in_groups(self.catalog.hierarchy.products.leaf_parents[: len(demand)])

    def _shared(self, name: str, compute: Callable[[], Value], *more: object) -> Value:
        known = self.sales.version.bundle_id, self.origin, self.series, self.plan.catalog_stamp
        return cache.remember((name, *known, self.plan.calendar, self.basis.edition, *more), compute)


def inputs_of_run(plan: Plan, run: Run) -> Inputs:
    return Inputs(plan, Sales(run.sales), run.origin, run.horizon, Basis(**run.basis))


def is_driven_alike(now: Inputs, then: Inputs) -> bool:
    """Whether the drivers take the same out of both histories. What one series teaches them moves all the others."""
    if not any(stored_values(each.plan, each.basis.as_of) for each in (now, then)):
        return True
    # The older first: in a large plan only one history is cached, and the newer is to stay.
    series, before = min(now.series, then.series), then.past_factors
    return np.allclose(now.past_factors[:series], before[:series], rtol=1e-5, atol=0)


def inputs_digest(plan: Plan, sales: Sales) -> str:
    """Changes whenever a new run would give other numbers."""
    inputs = [sales.version.id, str(plan.catalog_stamp), plan.horizon, plan.class_thresholds, Basis.of(plan)]
    inputs += [plan.pattern, str(plan.year_start)] if plan.pattern else []
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def is_up_to_date(run: Run, plan: Plan, sales: Sales) -> bool:
    """Whether it was made from the data and settings as they now are."""
    return run.inputs == inputs_digest(plan, sales)
