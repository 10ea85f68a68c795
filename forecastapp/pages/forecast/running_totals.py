"""The year to date and the moving annual total: sales so far, and the final forecast from there on."""

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.spans import By, shares_in, spans_over
from forecastapp.engine.judgment.combining import Stage
from forecastapp.pages.common.scope import Scope
from forecastapp.pages.forecast.columns import Columns, total_within


def running_totals(scope: Scope, columns: Columns) -> dict[str, Floats]:
    first = columns.first - scope.calendar.season - 1
    values = np.append(scope.closed(first, scope.periods.start - first), scope.total(Stage.FINAL))
    work_out = _by_day if columns.all[0].days else _by_period
    totals = work_out(scope.calendar, columns, values, range(first, scope.periods.stop))
    return dict(zip(("Year to date", "Moving annual total"), np.array(totals).T, strict=True))


def _by_period(calendar: Calendar, columns: Columns, values: Floats, periods: range) -> list[list[float]]:
    years = np.array([calendar.fiscal_quarter(period)[0] for period in periods])
    ends = [column.last + 1 - periods.start for column in columns.all]
    return [
        [values[:end][years[:end] == years[end - 1]].sum(), values[end - calendar.season : end].sum()] for end in ends
    ]


def _by_day(calendar: Calendar, columns: Columns, values: Floats, periods: range) -> list[list[float]]:
    years, horizon_ends = spans_over(calendar, periods, By.YEAR), calendar.last_day(periods[-1]).toordinal()
    totals = []
    for column in columns.all:
        end = min(column.days[1], horizon_ends) if column.days else calendar.last_day(column.last).toordinal()
        starts = next(year.start for year in years if end <= year.end), end + 1 - 7 * calendar.season
        totals.append([float(total_within(values, shares_in(calendar, periods, start, end))) for start in starts])
    return totals
