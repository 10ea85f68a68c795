"""Forecasting a sales file with no plan and no database."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from forecastapp.engine.core.demand import Demand, missing_periods, timeline_of, to_demand, without_first
from forecastapp.engine.history import notes
from forecastapp.engine.history.cleaning import known_orders
from forecastapp.engine.history.reversals import netted
from forecastapp.engine.known_ahead.drivers import wording
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.given import Driver
from forecastapp.engine.known_ahead.drivers.learning import learn_effects
from forecastapp.engine.known_ahead.drivers.terms import Panel
from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.errors import UserError
from forecastapp.tables.parsing.sales import SalesFile
from forecastapp.tables.writers.frames import long_frames
from forecastapp.workflows.cores import on_every_core

SERIES_A_CHUNK = 1000


def forecast_file(
    file: SalesFile,
    horizon: int,
    method: str,
    today: date,
    note: Callable[[str], None] = lambda sentence: None,
    drivers: Sequence[Driver] = (),
) -> Iterator[pd.DataFrame]:
    """The drivers' columns start with the file's first period, and reach at least to the end of the horizon."""
    calendar, origin = file.calendar, file.last_complete(today)
    if origin < file.first:
        raise UserError(f"The file has no complete {calendar.grain} to forecast from. Add earlier sales.")
    demand = _demand(file, origin - file.first + 1, note)
    _, groups = np.unique(["/".join(sku.groups).casefold() for sku in file.skus], return_inverse=True)
    groups, effects = groups[file.series_sku], None
    if drivers:
        is_usable = np.broadcast_to(~missing_periods(file.quantity[:, : demand.periods]), demand.values.shape)
        effects = learn_effects(Panel(demand, is_usable, groups, file.series_sku, file.series_market, horizon), drivers)
        for sentence in wording.notes(effects, calendar, origin):
            note(sentence)
    keys = {
        "sku": np.array([sku.code for sku in file.skus], dtype=object)[file.series_sku],
        "market": np.array([market.code for market in file.markets], dtype=object)[file.series_market],
    }
    periods = [calendar.label(origin + lag) for lag in range(1, horizon + 1)]
    # Each chunk is written while the next ones are forecast.
    return (
        frame
        for rows, made in _in_chunks(_underlying(demand, effects).in_groups(groups), horizon, method, effects)
        for frame in long_frames(
            {name: values[rows] for name, values in keys.items()},
            periods,
            {"forecast": made.point, "lower": made.lower, "upper": made.upper, "method": made.method},
        )
    )


def _demand(file: SalesFile, periods: int, note: Callable[[str], None]) -> Demand:
    sales, season = file.quantity[:, :periods], file.calendar.season
    timeline = timeline_of(sales, file.calendar, file.first)
    for sentence in notes.of_returns(sales, season) + notes.of_empty_periods(
        timeline, missing_periods(sales, timeline)
    ):
        note(sentence)
    if "ordered" in file.extras:
        ordered = known_orders(file.extras["ordered"][:, :periods])
        sales = np.where(np.isnan(ordered), sales, ordered)
        note("Where the file says what was ordered, that is taken as the demand.")
    return to_demand(netted(without_first(sales) if file.starts_late else sales, season), season, timeline)


def _underlying(demand: Demand, effects: Effects | None) -> Demand:
    return demand.like(demand.values / effects.factors[:, : demand.periods]) if effects else demand


def forecast_panel(panel: Panel, drivers: Sequence[Driver], method: str) -> engine.Forecast:
    effects = learn_effects(panel, drivers)
    return forecast_demand(_underlying(panel.demand, effects).in_groups(panel.groups), panel.horizon, method, effects)


def forecast_demand(demand: Demand, horizon: int, method: str, effects: Effects | None = None) -> engine.Forecast:
    result = engine.Forecast.empty(len(demand), horizon)
    for rows, made in _in_chunks(demand, horizon, method, effects):
        result.put(rows, made)
    return result


def _in_chunks(
    demand: Demand, horizon: int, method: str, effects: Effects | None
) -> Iterator[tuple[slice, engine.Forecast]]:
    assignment = Assignment.of(Choice(method), len(demand))
    lessons = engine.learn(demand, horizon, assignment)
    chunks = [slice(start, start + SERIES_A_CHUNK) for start in range(0, len(demand), SERIES_A_CHUNK)]

    def do_chunk(number: int) -> engine.Forecast:
        rows = chunks[number]
        made = engine.forecast(demand.take(rows), horizon, lessons, assignment.take(rows))
        if effects is None or not effects.names:
            return made
        below, above = effects.margins(made.point, made.point - made.lower, made.upper - made.point, rows.start)
        point = made.point * effects.factors[rows, demand.periods :]
        return replace(made, point=point, lower=np.maximum(point - below, 0.0), upper=point + above)

    return zip(chunks, on_every_core(do_chunk, len(chunks)), strict=True)
