"""A plan's drivers: storing their values and settings, and handing them to the engine."""

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import bundles, inputs
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.known_ahead.drivers.given import Driver, Statement, overlaid
from forecastapp.history.models import DriverSetting, DriverValues
from forecastapp.tables.meaning.driver_words import names_a_price
from forecastapp.tables.text import code_key


def has_drivers(plan: Plan) -> bool:
    return DriverValues.objects.filter(plan=plan).as_of().exists()


def stored_values(plan: Plan, as_of: int | None = None) -> dict[str, list[DriverValues]]:
    """By the `code_key` of each driver's name, in order of entry."""
    found: dict[str, list[DriverValues]] = {}
    for each in DriverValues.objects.filter(plan=plan).as_of(as_of):
        found.setdefault(code_key(each.name), []).append(each)
    return found


def as_values(plan: Plan, name: str, statement: Statement, is_typed: bool = False) -> DriverValues:
    """Not yet entered. Values are kept to seven significant digits."""
    arrays = {
        "products": statement.products,
        "markets": statement.markets,
        "values": statement.values.astype(np.float32),
    }
    return DriverValues(name=name, first_period=statement.first, bundle=bundles.store(plan, arrays), is_typed=is_typed)


def as_statement(record: DriverValues) -> Statement:
    arrays = bundles.read_all(record.bundle_id)
    return Statement(arrays["products"], arrays["markets"], record.first_period, arrays["values"])


def drivers_of(plan: Plan, periods: range, series: int, as_of: int | None = None) -> list[Driver]:
    settings = {code_key(each.name): each for each in DriverSetting.objects.filter(plan=plan).as_of(as_of)}
    found = []
    for key, records in stored_values(plan, as_of).items():
        statements = list(map(as_statement, records))
        values, source = overlaid(statements, catalog_of(plan).hierarchy, periods)
        name = records[0].name
        setting = settings.get(key) or DriverSetting(is_price=names_a_price(name))
        filed = [each for each, record in zip(statements, records, strict=True) if not record.is_typed]
        listed = max([periods.start, *(each.first + each.values.shape[1] for each in filed)]) - periods.start
        found.append(Driver(name, values, source[:series], setting.is_price, setting.is_on, listed))
    return found


def prices_said(plan: Plan) -> dict[str, bool]:
    """By the `code_key` of a driver's name: whether it is the product's own price, where a planner has said."""
    return {code_key(each.name): each.is_price for each in DriverSetting.objects.filter(plan=plan).as_of()}


def set_driver(actor: Actor, plan: Plan, name: str, is_on: bool, is_price: bool) -> DriverSetting:
    summary = f"The driver “{name}”: switched {'on' if is_on else 'off'}" + ", as the product's own price" * is_price
    return inputs.enter(actor, plan, DriverSetting(name=name, is_on=is_on, is_price=is_price), summary)


def last_stated(plan: Plan, as_of: int | None = None) -> int:
    """The last period that any driver has a value for."""
    records = (each for own in stored_values(plan, as_of).values() for each in own)
    return max((each.first_period + as_statement(each).values.shape[1] - 1 for each in records), default=0)
