"""Computing a run's arrays from the sales up to one origin."""

import numpy as np

from forecastapp.catalog import bundles
from forecastapp.engine.core.arrays import Arrays, Ints, padded, ratio, zero_filled
from forecastapp.engine.history.classes import END_OF_LIFE, classify
from forecastapp.engine.history.cleaning import Cause
from forecastapp.engine.history.signals import signals
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical.assignment import MADE_TO_ORDER
from forecastapp.engine.statistical.methods.simple import last_year
from forecastapp.engine.statistical.top_down import from_above
from forecastapp.forecasting.layers import BOUNDS, with_layers, without_layers
from forecastapp.forecasting.models import Run
from forecastapp.forecasting.run_inputs import Inputs, inputs_of_run, is_driven_alike

SERIES_A_CHUNK = 2000
LESSON = "lesson "


def chunks_of(inputs: Inputs) -> list[slice]:
    return [slice(start, start + SERIES_A_CHUNK) for start in range(0, inputs.series, SERIES_A_CHUNK)]


def lessons_of(run: Run) -> Arrays:
    names = [name for name in bundles.names(run.bundle_id) if name.startswith(LESSON)]
    return engine.brought_up_to_date({name.removeprefix(LESSON): bundles.read(run.bundle_id, name) for name in names})


def learn(inputs: Inputs) -> Arrays:
    """What the engine learns across the plan, and every chunk then shares."""
    return engine.learn(inputs.demand, inputs.horizon, inputs.assignment)


def forecast_chunk(inputs: Inputs, lessons: Arrays, rows: Ints | slice, with_signals: bool = True) -> Arrays:
    demand, sold, cleaning = inputs.demand.take(rows), inputs.sold.take(rows), inputs.cleaning
    settled = cleaning.kept[rows] | (cleaning.cause[rows] != Cause.NONE)
    return {
        **_stored(engine.forecast(demand, inputs.horizon, lessons, inputs.assignment.take(rows))),
        Stage.NAIVE: last_year(sold, inputs.horizon, {}),
        "last_year": zero_filled(sold.last(sold.season)).sum(axis=1),
        **describe_series(inputs, rows),
        **(signals(demand, settled, inputs.rules) if with_signals else {}),
    }


def joined(inputs: Inputs, lessons: Arrays, chunks: list[Arrays]) -> Arrays:
    """The whole run: its chunks, then what needs all the series at once."""
    arrays = {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}
    if (inputs.assignment.pools >= 0).any():
        methods = arrays["method"].astype(str).astype(object)
        bounds = arrays["lower"], arrays["upper"]
        own = engine.Forecast(arrays[Stage.BASELINE], *bounds, methods, arrays["fell_back"], arrays["together"])
        arrays |= _stored(from_above(inputs.demand, own, inputs.assignment))
    return _completed(inputs, arrays, lessons) | {LESSON + name: values for name, values in lessons.items()}


def refitted(inputs: Inputs, run: Run, rows: Ints) -> Arrays:
    """The run with those series forecast again, by what it learned across the plan. None may be in a pool."""
    lessons = engine.learn(inputs.demand.take(rows), inputs.horizon, inputs.assignment.take(rows), lessons_of(run))
    arrays = without_layers(bundles.read_all(run.bundle_id))
    for name, values in forecast_chunk(inputs, lessons, rows).items():
        arrays[name] = arrays[name].astype(np.result_type(arrays[name], values))
        arrays[name][rows] = values
    return _completed(inputs, arrays, lessons)


def extended(inputs: Inputs, run: Run) -> Arrays:
    """The run with rows for the series that came after it. It knew of no sales for them, so nothing else moves."""
    arrays = bundles.read_all(run.bundle_id)
    rows = np.arange(len(arrays["active"]), inputs.series)
    if not len(rows):
        return arrays
    lessons = engine.learn(inputs.demand.take(rows), inputs.horizon, inputs.assignment.take(rows), lessons_of(run))
    added = forecast_chunk(inputs, lessons, rows)
    return {
        name: values
        if name.startswith(LESSON)
        else np.concatenate([values, added[name]])
        if name in added
        else padded(values, inputs.series, 0)
        for name, values in arrays.items()
    }


def with_todays_layers(inputs: Inputs, run: Run) -> Arrays:
    """What lies on top of the run's baseline, worked out again from `inputs`."""
    arrays = without_layers(extended(inputs, run))
    if not is_driven_alike(inputs, then := inputs_of_run(inputs.plan, run)):
        # The baseline still holds what the drivers now explain, and that must not count twice.
        year = slice(-inputs.sold.season, None)
        sold, factors = zero_filled(inputs.sold.values[:, year]), padded(then.past_factors, inputs.series, 1)
        now, before = ((sold / each[:, year]).sum(axis=1) for each in (inputs.past_factors, factors))
        arrays |= {name: arrays[name] * ratio(now, before, 1.0)[:, None] for name in (Stage.BASELINE, *BOUNDS)}
    arrays = _completed(inputs, arrays, lessons_of(run))
    return arrays | {"active": (arrays["active"] | (arrays[Stage.SYSTEM] > 0).any(axis=1)) & ~inputs.removed}


def _completed(inputs: Inputs, arrays: Arrays, lessons: Arrays) -> Arrays:
    to_order = inputs.catalog.sku_field("made_to_order").to_numpy()[: inputs.series]
    if to_order.any():
        arrays |= {name: arrays[name] * ~to_order[:, None] for name in (Stage.BASELINE, "lower", "upper")}
        arrays["method"] = np.where(to_order, MADE_TO_ORDER.encode(), arrays["method"])
    return with_layers(inputs, arrays, lessons)


def _stored(result: engine.Forecast) -> Arrays:
    return {
        Stage.BASELINE: result.point,
        "lower": result.lower,
        "upper": result.upper,
        "method": result.method.astype("S"),
        "fell_back": result.fell_back,
        "together": result.together,
    }


def describe_series(inputs: Inputs, rows: Ints | slice = slice(None)) -> Arrays:
    """The classes and prices that a cycle keeps."""
    plan = inputs.plan
    classes = classify(inputs.demand.take(rows), plan.calendar, inputs.origin, plan.thresholds)
    ends = inputs.catalog.ends[: inputs.series][rows]
    life_cycle = np.where(ends <= np.datetime64(plan.calendar.last_day(inputs.origin)), END_OF_LIFE, classes.life_cycle)

    def unless_overruled(name: str, found: Ints) -> Ints:
        return np.where(inputs.markings[name][rows] < 0, found, inputs.markings[name][rows]).astype(np.int8)

    return {
        "life_cycle": unless_overruled("life_cycle", life_cycle),
        "variation": unless_overruled("variation", classes.variation),
        "abc": inputs.portfolio[0][rows],
        "strategy": inputs.portfolio[1][rows],
        "priority": inputs.markings["priority"][rows] > 0,
        "trend_percent": classes.trend_percent,
        "variation_percent": classes.variation_percent,
        "price": inputs.prices[rows],
    }


def save_run(inputs: Inputs, arrays: Arrays, digest: str, reconstructed: bool = False) -> Run:
    # A backtest may not know of series that came later. A live run covers those that have only just begun.
    recorded = inputs.sales.recorded_until(inputs.origin if reconstructed else inputs.sales.last)
    active = padded(recorded, inputs.series, False) | (arrays[Stage.SYSTEM] > 0).any(axis=1)
    if not reconstructed:
        active |= inputs.catalog.planned[: inputs.series]
    return store_run(inputs, arrays | {"active": active & ~inputs.removed}, digest, reconstructed)


def store_run(inputs: Inputs, arrays: Arrays, digest: str, reconstructed: bool = False) -> Run:
    return Run.objects.create(
        plan=inputs.plan,
        origin=inputs.origin,
        horizon=inputs.horizon,
        reconstructed=reconstructed,
        sales=inputs.sales.version,
        bundle=bundles.store(inputs.plan, arrays),
        inputs=digest,
        basis=inputs.basis._asdict(),
    )
