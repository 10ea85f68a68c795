"""Forecasting a sales file with no plan and no database."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from forecastapp.engine.core.demand import Demand, missing_periods, timeline_of, to_demand, without_first
from forecastapp.engine.history import notes
from forecastapp.engine.history.cleaning import known_orders
from forecastapp.engine.history.reversals import netted
from forecastapp.engine.known_ahead.drivers.given import Driver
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
    keys = {
        "sku": np.array([sku.code for sku in file.skus], dtype=object)[file.series_sku],
        "market": np.array([market.code for market in file.markets], dtype=object)[file.series_market],
    }
    periods = [calendar.label(origin + lag) for lag in range(1, horizon + 1)]
    # Each chunk is written while the next ones are forecast.
    return (
        frame
        for rows, made in _in_chunks(demand.in_groups(groups[file.series_sku]), horizon, method)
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


def forecast_demand(demand: Demand, horizon: int, method: str) -> engine.Forecast:
    result = engine.Forecast.empty(len(demand), horizon)
    for rows, made in _in_chunks(demand, horizon, method):
        result.put(rows, made)
    return result


def _in_chunks(demand: Demand, horizon: int, method: str) -> Iterator[tuple[slice, engine.Forecast]]:
    assignment = Assignment.of(Choice(method), len(demand))
    lessons = engine.learn(demand, horizon, assignment)
    chunks = [slice(start, start + SERIES_A_CHUNK) for start in range(0, len(demand), SERIES_A_CHUNK)]

    def do_chunk(number: int) -> engine.Forecast:
        return engine.forecast(demand.take(chunks[number]), horizon, lessons, assignment.take(chunks[number]))

    return zip(chunks, on_every_core(do_chunk, len(chunks)), strict=True)
