"""Forecasting a sales file with no plan and no database."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pandas as pd

from forecastapp.engine.core.demand import Demand, timeline_of, to_demand, without_first
from forecastapp.engine.history.reversals import netted
from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.errors import UserError
from forecastapp.tables.parsing.sales import SalesFile
from forecastapp.tables.writers.frames import long_frames

SERIES_A_CHUNK = 1000


def forecast_file(file: SalesFile, horizon: int, method: str, today: date) -> Iterator[pd.DataFrame]:
    calendar, origin = file.calendar, file.last_complete(today)
    if origin < file.first:
        raise UserError(f"The file has no complete {calendar.grain} to forecast from. Add earlier sales.")
    sales = file.quantity[:, : origin - file.first + 1]
    timeline = timeline_of(sales, calendar, file.first)
    sales = netted(without_first(sales) if file.starts_late else sales, calendar.season)
    demand = to_demand(sales, calendar.season, timeline)
    _, groups = np.unique(["/".join(sku.groups).casefold() for sku in file.skus], return_inverse=True)
    result = forecast_demand(demand.in_groups(groups[file.series_sku]), horizon, method)
    keys = {
        "sku": np.array([sku.code for sku in file.skus], dtype=object)[file.series_sku],
        "market": np.array([market.code for market in file.markets], dtype=object)[file.series_market],
    }
    periods = [calendar.label(origin + lag) for lag in range(1, horizon + 1)]
    columns = {
        "forecast": result.point,
        "lower": result.lower,
        "upper": result.upper,
        "method": result.method,
    }
    return long_frames(keys, periods, columns)


def forecast_demand(demand: Demand, horizon: int, method: str) -> engine.Forecast:
    """In chunks on every core: the kernels and NumPy let go of the interpreter's lock."""
    assignment = Assignment.of(Choice(method), len(demand))
    lessons = engine.learn(demand, horizon, assignment)
    result = engine.Forecast.empty(len(demand), horizon)

    def do_chunk(start: int) -> None:
        rows = slice(start, start + SERIES_A_CHUNK)
        result.put(rows, engine.forecast(demand.take(rows), horizon, lessons, assignment.take(rows)))

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        list(pool.map(do_chunk, range(0, len(demand), SERIES_A_CHUNK)))
    return result
