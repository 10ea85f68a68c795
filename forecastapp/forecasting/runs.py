"""Computing a run's arrays from the sales up to one origin."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.catalog import bundles, memory
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine import forecast as engine
from forecastapp.engine.arrays import Arrays, padded, zero_filled
from forecastapp.engine.choices import Assignment
from forecastapp.engine.classes import END_OF_LIFE, classify
from forecastapp.engine.demand import Demand, to_demand
from forecastapp.engine.levels import from_above
from forecastapp.engine.methods.simple import last_year
from forecastapp.forecasting.method_settings import Setting, assign, settings_of
from forecastapp.forecasting.models import Run
from forecastapp.history.sales import Sales

SERIES_A_CHUNK = 2000
LESSON = "lesson "


@dataclass(frozen=True)
class Inputs:
    plan: Plan
    sales: Sales
    origin: int
    horizon: int
    settings: Sequence[Setting] = ()

    @cached_property
    def demand(self) -> Demand:
        def prepare() -> Demand:
            demand = to_demand(self.sales.until(self.origin), self.plan.calendar.season)
            return demand.in_groups(catalog_of(self.plan).hierarchy.products.leaf_parents[: len(demand)])

        return memory.remember(("demand", self.sales.version.bundle_id, self.origin, self.plan.catalog_stamp), prepare)

    @cached_property
    def assignment(self) -> Assignment:
        return assign(self.plan, self.settings).take(slice(len(self.demand)))

    @property
    def chunks(self) -> int:
        return -(-len(self.sales.quantity) // SERIES_A_CHUNK)


def inputs_of_run(plan: Plan, run: Run) -> Inputs:
    return Inputs(plan, Sales(run.sales), run.origin, run.horizon, [Setting(*each) for each in run.settings])


def lessons_of(run: Run) -> Arrays:
    names = [name for name in bundles.names(run.bundle_id) if name.startswith(LESSON)]
    return {name.removeprefix(LESSON): bundles.read(run.bundle_id, name) for name in names}


def learn(inputs: Inputs) -> Arrays:
    """What the engine learns across the plan, and every chunk then shares."""
    return engine.learn(inputs.demand, inputs.horizon, inputs.assignment)


def forecast_chunk(inputs: Inputs, lessons: Arrays, number: int) -> Arrays:
    rows = slice(number * SERIES_A_CHUNK, (number + 1) * SERIES_A_CHUNK)
    demand = inputs.demand.take(rows)
    return {
        **_stored(engine.forecast(demand, inputs.horizon, lessons, inputs.assignment.take(rows))),
        "naive": last_year(demand, inputs.horizon, {}),
        "last_year": zero_filled(demand.last(demand.season)).sum(axis=1),
        **describe_series(inputs, rows),
    }


def joined(inputs: Inputs, lessons: Arrays, chunks: list[Arrays]) -> Arrays:
    """The whole run: its chunks, then what needs all the series at once."""
    arrays = {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}
    methods = arrays["method"].astype(str).astype(object)
    own = engine.Forecast(arrays["baseline"], arrays["lower"], arrays["upper"], methods, arrays["fell_back"])
    arrays |= _stored(from_above(inputs.demand, own, inputs.assignment))
    return arrays | {"system": arrays["baseline"]} | {LESSON + name: values for name, values in lessons.items()}


def _stored(result: engine.Forecast) -> Arrays:
    return {
        "baseline": result.point,
        "lower": result.lower,
        "upper": result.upper,
        "method": result.method.astype("S"),
        "fell_back": result.fell_back,
    }


def describe_series(inputs: Inputs, rows: slice = slice(None)) -> Arrays:
    """The classes and prices that a cycle keeps."""
    plan, catalog = inputs.plan, catalog_of(inputs.plan)
    series = len(inputs.demand)
    classes = classify(inputs.demand.take(rows), plan.calendar, inputs.origin, plan.thresholds)
    ends = catalog.sku_field("end").to_numpy()[:series][rows]
    ended = ends <= np.datetime64(plan.calendar.last_day(inputs.origin))
    prices = memory.remember(
        ("prices", inputs.sales.version.bundle_id, inputs.origin, plan.catalog_stamp),
        lambda: padded(inputs.sales.prices(catalog, inputs.origin, plan.calendar.season), series),
    )
    return {
        "life_cycle": np.where(ended, END_OF_LIFE, classes.life_cycle).astype(np.int8),
        "variation": classes.variation,
        "trend_percent": classes.trend_percent,
        "variation_percent": classes.variation_percent,
        "price": prices[rows],
    }


def save_run(inputs: Inputs, arrays: Arrays, digest: str, reconstructed: bool = False) -> Run:
    # A backtest may not know of series that came later. A live run covers those that have only just begun.
    active = inputs.sales.recorded_until(inputs.origin if reconstructed else inputs.sales.last)
    return Run.objects.create(
        plan=inputs.plan,
        origin=inputs.origin,
        horizon=inputs.horizon,
        reconstructed=reconstructed,
        sales=inputs.sales.version,
        bundle=bundles.store(inputs.plan, arrays | {"active": active}),
        inputs=digest,
        settings=inputs.settings,
    )


def inputs_digest(plan: Plan, sales: Sales) -> str:
    """Changes whenever a new run would give other numbers."""
    inputs = [sales.version.id, str(plan.catalog_stamp), plan.horizon, plan.class_thresholds, settings_of(plan)]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
