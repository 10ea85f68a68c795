"""Reading what past releases and backtests said of each period, with each series at its own lag."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from uuid import UUID

import numpy as np

from forecastapp.catalog import bundles
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Floats, Ints, padded
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.finance.rates import Rates, todays_rates
from forecastapp.forecasting import cycles
from forecastapp.forecasting.models import Cycle, Run
from forecastapp.history.sales import Sales, current_sales
from forecastapp.reports.dates import Dates

RECONSTRUCTED = "reconstructed"


class PastForecasts:
    """Arrays are (periods, series), in units, and NaN where a cycle had nothing."""

    def __init__(self, plan: Plan, lags: Ints, dates: Dates, prefer_backtests: bool) -> None:
        """`lags` has one for each series, or one for all."""
        self.plan, self.dates = plan, dates
        self.catalog, self.sales = catalog_of(plan), current_sales(plan)
        self.lags: Ints = np.broadcast_to(lags, len(self.catalog))
        self._distinct_lags: list[int] = np.unique(lags).tolist() or [plan.lag]
        backtests = {run.origin: run for run in plan.runs.filter(reconstructed=True)}
        releases = cycles.scored_releases(plan)
        every: list[Cycle | Run] = [*backtests.values(), *releases.values()]
        self.scorable = sorted({each for made in every for each in self._met(made)})  # whatever the dates
        self._backtests = {origin: run for origin, run in backtests.items() if self._scored(run)}
        self._releases = {origin: cycle for origin, cycle in releases.items() if self._scored(cycle)}
        self.has_both = bool(self._releases and self._backtests)
        self.of_backtests = bool(self._backtests) and (prefer_backtests or not self._releases)
        if self.of_backtests:
            self._releases = {}
        forecasts: list[Cycle | Run] = [*(self._backtests if self.of_backtests else self._releases).values()]
        self.periods = sorted({period for made in forecasts for period in self._scored(made)})

    def stage(self, name: str) -> Floats:
        if self.of_backtests:
            return self._backtested(name)
        if name == RECONSTRUCTED:
            return np.where(np.isnan(self.released(Stage.SYSTEM)), np.nan, self._backtested(Stage.SYSTEM))
        values = self.released(name)
        if name in (Stage.BASELINE, Stage.SYSTEM, *LAYERS) and self._backtests:
            return np.where(np.isnan(self.released(Stage.SYSTEM)), self._backtested(name), values)
        return self._at_own_lags(self._naive_at) if name == Stage.NAIVE else values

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

    def kept(self, name: str) -> Floats:
        """Something that each cycle kept for every series, such as its price or class."""
        return self._at_own_lags(partial(self._read, self._holders, name))

    def has(self, name: str) -> bool:
        holders = [run.bundle_id for run in self._backtests.values()]
        holders += [bundle for cycle in self._releases.values() for bundle in cycles.bundles_of(cycle)]
        return bool(bundles.read_across(holders, name, self._distinct_lags[0] - 1))

    @property
    def backtests_had_drivers(self) -> bool:
        return bool(bundles.read_across([run.bundle_id for run in self._backtests.values()], "drivers", 0))

    def cycle_at(self, origin: int) -> Cycle | None:
        return self._releases.get(origin)

    def hierarchy_at(self, origin: int) -> Hierarchy:
        cycle = self.cycle_at(origin)
        return cycles.hierarchy_of(cycle) if cycle else self.catalog.hierarchy

    def in_each_cycle(self, read: Callable[[Hierarchy], np.ndarray]) -> Ints:
        """What `read` gives for each series from the hierarchy that its cycle had, and 0 for those that came later."""
        of_hierarchy = cache(lambda hierarchy: padded(read(hierarchy), len(self.catalog), 0))

        def at(lag: int) -> Ints:
            rows = [of_hierarchy(self.hierarchy_at(period - lag)) for period in self.periods]
            return np.array(rows, dtype=np.int64).reshape(len(self.periods), len(self.catalog))

        return self._at_own_lags(at)

    def released(self, name: str) -> Floats:
        return self._at_own_lags(partial(self._read, self._release_holders, name, by_period=True))

    def _backtested(self, name: str) -> Floats:
        return self._at_own_lags(partial(self._read, self._backtest_holders, name, by_period=True))

    def _naive_at(self, lag: int) -> Floats:
        values = self._read(self._release_holders, Stage.NAIVE, lag, True)
        for row, period in zip(values, self.periods, strict=True):
            if self.sales and (cycle := self.cycle_at(period - lag)) and cycle.is_imported:
                row[:] = _naive(self.sales, cycle.origin, lag, self.plan.calendar.season, len(row))
        return values

    def _met(self, made: Cycle | Run) -> list[int]:
        """The periods in which a forecast has met its sales, at the lags that are scored."""
        periods = (made.origin + lag for lag in self._distinct_lags if lag <= made.horizon)
        return [period for period in periods if self.sales and self.sales.first <= period <= self.sales.through]

    def _scored(self, made: Cycle | Run) -> list[int]:
        return [period for period in self._met(made) if period in self.dates]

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


def _naive(sales: Sales, origin: int, lag: int, season: int, series: int) -> Floats:
    """For imported cycles, which bring no naive forecast of their own."""
    year_before = origin + (lag - 1) % season + 1 - season
    last_year, last = (np.maximum(sales.actuals(period, 1, series)[:, 0], 0) for period in (year_before, origin))
    had_begun = padded(sales.first_sale <= year_before, series, False)
    return np.nan_to_num(np.where(had_begun & ~np.isnan(last_year), last_year, last))
