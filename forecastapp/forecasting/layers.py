"""From baseline to system: adding what is known ahead, a layer at a time."""

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Floats, group_totals, ratio, zero_filled
from forecastapp.engine.core.demand import from_first_sale
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.engine.known_ahead.explained import events_ahead
from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.forecasting.run_inputs import Inputs

BOUNDS = ("lower", "upper")
ADDED = (*LAYERS, "on_order", "ended", "launch_planned", "planned_ahead", *(f"baseline_{bound}" for bound in BOUNDS))

# A launch plan is a guess: nine in ten are taken to sell from half of it to twice as much.
LAUNCH_MARGINS = (0.5, 1.0)
HOLIDAY_MARGIN = 0.3  # of its effect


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
        demand = inputs.demand.like(from_first_sale(histories))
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

    undriven, driven = system, history.drivers
    if driven:
        add("drivers", system * driven.factors[:, driven.past :])
    if history.promotions.items:
        add("events", system + events_ahead(system, ended, history.promotions, history.uplifts))
    if history.orders:
        forecast, added["on_order"] = history.orders.sharpen(system, history.cleaning, inputs.past_factors)
        add("orders", np.where(ended, added["on_order"], forecast))
    if added:
        added |= {f"baseline_{bound}": arrays[bound] for bound in BOUNDS}
        below, above = _margins(inputs, arrays, added, undriven if "drivers" in added else system)
        if driven and "drivers" in added:
            below, above = driven.margins(undriven, below, above)
        added |= {"lower": np.clip(system - below, 0, system), "upper": system + np.maximum(above, 0.0)}
    if ended.any():
        added |= {"ended": ended, "upper": np.where(ended, system, (arrays | added)["upper"])}
        added |= {f"baseline_{bound}": arrays[bound] for bound in BOUNDS}
    return arrays | added | {Stage.SYSTEM: system, "launch_planned": planned, "planned_ahead": planned_ahead}


def _margins(inputs: Inputs, arrays: Arrays, added: Arrays, system: Floats) -> Floats:
    """(2, series, horizon): how far the interval reaches below and above the system forecast.

    What a series gets from a launch plan, an older SKU or a holiday is not in its own history's noise.
    """
    baseline, links = arrays[Stage.BASELINE], inputs.history.successions
    margins = np.array([baseline - arrays["lower"], arrays["upper"] - baseline])
    if "succession" in added:
        share = links.share[:, None]
        passed, theirs = (
            group_totals(share * baseline[links.old], links.new, len(baseline)),
            [group_totals(share * each[links.old], links.new, len(baseline)) for each in margins],
        )
        relative = np.minimum(
            [ratio(each, passed, guess) for each, guess in zip(theirs, LAUNCH_MARGINS, strict=True)], 2.0
        )
        margins = np.hypot(margins, relative * np.maximum(added["succession"], 0.0))
    if "holidays" in added:
        margins = np.hypot(margins, HOLIDAY_MARGIN * added["holidays"])
    for launch in inputs.history.launches:
        planned = launch.weight(inputs.demand.periods, inputs.demand.season) * system[launch.rows]
        margins[:, launch.rows] = np.hypot(margins[:, launch.rows], np.multiply.outer(LAUNCH_MARGINS, planned))
    return margins
