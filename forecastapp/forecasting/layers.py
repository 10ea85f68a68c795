"""From baseline to system: adding what is known ahead, a layer at a time."""

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Floats, zero_filled
from forecastapp.engine.core.demand import Demand, from_first_sale
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.forecasting.run_inputs import Inputs

BOUNDS = ("lower", "upper")
ADDED = (*LAYERS, "on_order", "ended", "launch_planned", "planned_ahead", *(f"baseline_{bound}" for bound in BOUNDS))


def without_layers(arrays: Arrays) -> Arrays:
    bounds = {bound: arrays.get(f"baseline_{bound}", arrays[bound]) for bound in BOUNDS}
    return {name: values for name, values in arrays.items() if name not in ADDED} | bounds


def with_layers(inputs: Inputs, arrays: Arrays, lessons: Arrays) -> Arrays:
    """A layer is stored only if it changes something."""
    history, season, baseline = inputs.history, inputs.demand.season, arrays[Stage.BASELINE]
    system, added, ended = baseline, {}, inputs.ended

    def add(name: str, forecast: Floats) -> None:
        nonlocal system
        if (forecast != system).any() and ((forecast := np.maximum(forecast, 0.0)) != system).any():
            added[name], system = forecast - system, forecast

    def refit(histories: Floats) -> Floats:
        demand = Demand(from_first_sale(histories), season)
        return engine.forecast(demand, inputs.horizon, lessons, Assignment.of(Choice(), len(demand))).point

    forecast = system.copy()
    for effect in history.holidays.values():
        forecast[effect.rows] += effect.ahead(baseline, season)
    add("holidays", forecast)

    forecast, links = system.copy(), history.successions
    past = zero_filled(inputs.demand.values) if len(links.old) or history.launches else inputs.demand.values
    if len(links.old):
        links.apply(past, forecast, season, refit)
    add("succession", forecast * ~ended)

    forecast, planned, planned_ahead = system.copy(), np.zeros(inputs.series), np.zeros(inputs.series, dtype=bool)
    changing = links.phase_out > inputs.demand.periods - season
    planned_ahead[np.append(links.old, links.new[changing])] = True
    for launch in history.launches:
        planned[launch.rows] = launch.apply(past, forecast, season, refit)
        planned_ahead[launch.rows] |= launch.weight(inputs.demand.periods, season) > 0
    add("launches", forecast * ~ended)

    if history.promotions.items:
        add("events", system + history.promotions.ahead(system, ended))
    if history.orders:
        forecast, added["on_order"] = history.orders.sharpen(system, history.cleaning)
        add("orders", np.where(ended, added["on_order"], forecast))
    if added:
        added |= {f"baseline_{bound}": arrays[bound] for bound in BOUNDS}
        added |= {"lower": np.clip(arrays["lower"] + system - baseline, 0, system)}
        added |= {"upper": np.maximum(arrays["upper"] + system - baseline, system)}
    if ended.any():
        added |= {"ended": ended, "upper": np.where(ended, system, (arrays | added)["upper"])}
        added |= {f"baseline_{bound}": arrays[bound] for bound in BOUNDS}
    return arrays | added | {Stage.SYSTEM: system, "launch_planned": planned, "planned_ahead": planned_ahead}
