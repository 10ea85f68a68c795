"""What the flag rules look at."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.catalog import bundles
from forecastapp.engine.core.arrays import Bools, Floats, padded, ratio, window, zero_filled
from forecastapp.engine.history.cleaning import batches
from forecastapp.engine.history.outliers import UsualSales
from forecastapp.engine.history.signals import ERRORS_KEPT
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting import cycles
from forecastapp.forecasting.run_inputs import Inputs, inputs_of_run
from forecastapp.judgment.stages import Stages
from forecastapp.review.driver_use import names_in_use

# Of a level shift: the doubt that each further period leaves, and for how long it is worth how much of a look.
DOUBT_LEFT, RECENT_PERIODS, LOOK_DEVIATIONS = 0.5, 8, 3.5


@dataclass(frozen=True)
class Limits:
    """The defaults of `Plan.flag_limits`."""

    tracking_signal: float = 0.55
    error_deviations: float = 2.5
    shift_deviations: float = 3.5
    change_percent: float = 30
    last_year_percent: float = 50
    launch_percent: float = 30
    hurting_in_a_row: int = 3
    # The floor: what is at stake must pass both.
    least_deviations: float = 2.75
    least_percent: float = 10  # of what the average series sells in a period


@dataclass
class Evidence:
    """`evidence[name]` is an array of the cycle. The others are by series too."""

    stages: Stages

    def __post_init__(self) -> None:
        self.cycle, self.plan = self.stages.cycle, self.stages.cycle.plan
        self.limits = Limits(**self.plan.flag_limits)
        # What is at stake is reckoned over a quarter.
        self.quarter = min(self.plan.calendar.season // 4, self.cycle.horizon)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.stages[name]

    @cached_property
    def inputs(self) -> Inputs:
        assert self.cycle.run is not None
        return inputs_of_run(self.plan, self.cycle.run)

    @cached_property
    def recent(self) -> Floats:
        """(series, ERRORS_KEPT) of cleaned demand."""
        return self.inputs.demand.last(ERRORS_KEPT)

    @cached_property
    def is_driven(self) -> Bools:
        """Whether drivers' effects have been taken out of the series' history."""
        effects = self.inputs.history.drivers
        slopes = effects.slopes if effects else np.zeros((0, 0))
        return np.asarray(padded(slopes, len(self["active"]), 0).any(axis=1))

    @cached_property
    def errors(self) -> Floats:
        """The baseline's at lag 1 against `recent`: as released, else as backtested, else by a quick backtest.

        With drivers it is always the last, since an earlier baseline was for other effects or another regular price.
        """
        errors, first = self["errors"].copy(), self.cycle.origin - ERRORS_KEPT
        runs = dict(self.plan.runs.filter(reconstructed=True).values_list("origin", "bundle"))
        runs |= {origin: each.run.bundle_id for origin, each in cycles.scored_releases(self.plan).items() if each.run}
        runs = {origin: bundle for origin, bundle in runs.items() if first <= origin < self.cycle.origin}
        blocks = bundles.read_across(runs.values(), Stage.BASELINE, 0)
        driven_then = bundles.read_across(runs.values(), "drivers", 0)
        for origin, bundle in runs.items():
            if bundle in driven_then and not self.is_driven.any():
                continue
            recorded = padded(blocks[bundle], len(errors)) - self.recent[:, origin - first]
            recorded[self.is_driven] = np.nan
            errors[:, origin - first] = np.where(
                np.isnan(recorded + errors[:, origin - first]), errors[:, origin - first], recorded
            )
        return errors

    @cached_property
    def errors_of_this_method(self) -> Floats:
        errors = self.errors.copy()
        for setting in self.plan.method_settings.filter(origin__gt=self.cycle.origin - ERRORS_KEPT):
            rows = self.stages.rows(setting.product_id, setting.market_id)
            errors[rows, : ERRORS_KEPT - (self.cycle.origin - (setting.origin or 0))] = np.nan
        return errors

    def ahead(self, stage: str) -> Floats:
        return zero_filled(self[stage][:, : self.quarter]).sum(axis=1)

    @property
    def doubt(self) -> Floats:
        """Half the width of the interval, over the quarter ahead; the forecast itself where that is less."""
        half = (self.ahead("upper") - self.ahead("lower")) / 2
        return np.where(half > 0, np.minimum(half, self.ahead(Stage.SYSTEM)), self.ahead(Stage.SYSTEM))

    @cached_property
    def shift_missed(self) -> Floats:
        """The share of a level shift that the quarter's baseline does not hold; 1 where there is no shift."""
        missed, demand = np.ones(len(self["active"])), self.inputs.demand
        for rows in batches(np.flatnonzero(self["shift_score"] >= self.limits.shift_deviations)):
            usual = UsualSales(demand.take(rows))
            past, ahead = np.hsplit(usual.season_of(demand.periods + self.quarter), [demand.periods])
            is_since = np.arange(demand.periods) >= demand.periods - self["shift_periods"][rows, None]
            level = ratio(zero_filled(usual.demand.values * is_since).sum(axis=1), (past * is_since).sum(axis=1))
            said = ratio(self.ahead(Stage.BASELINE)[rows], ahead.sum(axis=1))
            missed[rows] = np.fmin(ratio(np.abs(said - level), np.abs(self["shift"][rows])), 1.0)
        return missed

    @property
    def shift_at_stake(self) -> Floats:
        """As a share: what the baseline misses, or the doubt that the shift will last, which fades with each period.

        While it is recent, it is worth as much of a look as the least of outliers.
        """
        periods, units = self["shift_periods"], np.abs(self["shift"]) * self.quarter
        look = np.where(periods <= RECENT_PERIODS, ratio(LOOK_DEVIATIONS * self["noise"], units, 1.0), 0.0)
        return np.minimum(np.fmax(self.shift_missed, DOUBT_LEFT ** (periods - 2)) + look, 1.0)

    @cached_property
    def previous_baseline(self) -> Floats:
        """What the last release said of the quarter ahead. A baseline made with other drivers does not compare."""
        release = cycles.previous_release(self.cycle)
        baseline = cycles.stored_array(release, Stage.BASELINE) if release else None
        if release is None or baseline is None:
            return np.full(len(self["active"]), np.nan)
        series, layer = len(self["active"]), cycles.stored_array(release, "drivers")
        said = window(padded(baseline, series), self.cycle.origin - release.origin, self.quarter).sum(axis=1)
        is_driven = self.is_driven | (layer is not None and padded(layer, series, 0).any(axis=1))
        if is_driven.any() and set(names_in_use(release)) != set(names_in_use(self.cycle)):
            said[is_driven] = np.nan
        return said
