"""What a plan holds of its drivers, in a form that a test can write down."""

import numpy as np

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog import inputs
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.known_ahead.drivers.given import Statement
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.history.drivers import as_values, drivers_of
from forecastapp.history.models import DriverValues


def values(company, name, series=None):
    """By period, of one series such as “A” or “P1 in North”. With no series, by series and period."""
    plan = company.plan
    plan.refresh_from_db()
    catalog, calendar = catalog_of(plan), plan.calendar
    periods = range(calendar.parse("2021-01-04"), calendar.parse("2027-01-04"))
    found = {
        (catalog.series_label(row), calendar.label(periods[column])): round(float(cells[row, column]), 4)
        for driver in drivers_of(plan, periods, len(catalog))
        if driver.name == name
        for cells in [driver.of(slice(None))]
        for row, column in np.argwhere(~np.isnan(cells)).tolist()
    }
    return found if series is None else {period: value for (own, period), value in found.items() if own == series}


def records(company):
    return [each.name for each in DriverValues.objects.filter(plan=company.plan).as_of()]


def type_in(company, name, product, period, value, market=None):
    nodes = (np.array([node]) for node in company.scope(product, market).values())
    statement = Statement(*nodes, company.period(period), np.array([[value]], dtype=float))
    inputs.enter(SYSTEM, company.plan, as_values(company.plan, name, statement, is_typed=True), "Typed")


def undo(company, kind="drivers"):
    return undo_import(SYSTEM, company.plan, latest_imports(company.plan)[kind])
