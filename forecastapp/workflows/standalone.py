"""Forecasting a sales file with no plan and no database."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from forecastapp.engine import forecast as engine
from forecastapp.engine.demand import to_demand
from forecastapp.errors import UserError
from forecastapp.tables.long import long_frames
from forecastapp.tables.sales import SalesFile


def forecast_file(file: SalesFile, horizon: int, method: str, today: date) -> Iterator[pd.DataFrame]:
    calendar, origin = file.calendar, file.last_complete(today)
    if origin < file.first:
        raise UserError(f"The file has no complete {calendar.grain} to forecast from. Add earlier sales.")
    demand = to_demand(file.quantity[:, : origin - file.first + 1], calendar.season)
    result = engine.forecast(demand, horizon, engine.learn(demand, horizon, method), method)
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
