"""Computing a run's arrays from the sales up to one origin."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.catalog import bundles, memory
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine import forecast as engine
from forecastapp.engine.arrays import Arrays, padded, zero_filled
from forecastapp.engine.classes import END_OF_LIFE, classify
from forecastapp.engine.demand import Demand, to_demand
from forecastapp.engine.methods.simple import last_year
from forecastapp.forecasting.models import Run
from forecastapp.history.sales import Sales

SERIES_A_CHUNK = 2000


@dataclass(frozen=True)
class Inputs:
    plan: Plan
    sales: Sales
    origin: int
    horizon: int

    @cached_property
    def demand(self) -> Demand:
        season = self.plan.calendar.season
        key = ("demand", self.sales.version.bundle_id, self.origin)
        return Demand(memory.remember(key, lambda: to_demand(self.sales.until(self.origin), season).values), season)

    @property
    def chunks(self) -> int:
        return -(-len(self.sales.quantity) // SERIES_A_CHUNK)


def learn(inputs: Inputs) -> Arrays:
    """What the engine learns across the plan, and every chunk then shares."""
    return engine.learn(inputs.demand, inputs.horizon)


def forecast_chunk(inputs: Inputs, lessons: Arrays, number: int) -> Arrays:
    rows = slice(number * SERIES_A_CHUNK, (number + 1) * SERIES_A_CHUNK)
    demand = inputs.demand.take(rows)
    result = engine.forecast(demand, inputs.horizon, lessons)
    return {
        "naive": last_year(demand, inputs.horizon, {}),
        "baseline": result.point,
        "system": result.point,
        "lower": result.lower,
        "upper": result.upper,
        "method": result.method.astype("S"),
        "last_year": zero_filled(demand.last(demand.season)).sum(axis=1),
        **describe_series(inputs, rows),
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


def joined(chunks: list[Arrays]) -> Arrays:
    return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}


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
    )


def inputs_digest(plan: Plan, sales: Sales) -> str:
    """Changes whenever a new run would give other numbers."""
    inputs = [sales.version.id, str(plan.catalog_stamp), plan.horizon, plan.class_thresholds]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
