"""Drivers' planned values as a planner types them, and taking a driver out of the plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import inputs
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.given import Driver, Gaps, Kind, Statement
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.errors import UserError
from forecastapp.figures import counted, percent, significant
from forecastapp.history.drivers import as_values, stored_values
from forecastapp.history.models import DriverSetting, DriverValues
from forecastapp.tables.text import code_key

MOST_CELLS = 5000
LARGEST_VALUE = 1e15


class Cell(NamedTuple):
    driver: str
    product: int
    market: int
    period: int
    value: float
    is_percent: bool = False  # of a price: the change from each series' regular price

    def title(self, plan: Plan, catalog: Catalog) -> str:
        scope = catalog.scope_label(self.product, self.market)
        return f"“{self.driver}” for {scope}, {plan.calendar.title(self.period)}"


class BadCell(UserError):
    def __init__(self, plan: Plan, cell: Cell, problem: str) -> None:
        super().__init__(f"{cell.title(plan, catalog_of(plan))}: {problem}")
        self.cell = cell


@dataclass(frozen=True)
class Planned:
    """What was typed for one driver, without the cells that change nothing."""

    name: str
    cells: list[Cell]
    statement: Statement
    changed: Bools  # (series, horizon)


def offsets_named(effects: Effects | None, name: str) -> Offsets:
    for each in effects.offsets if effects else ():
        if code_key(each.driver.name) == code_key(name):
            return each
    raise UserError(f"This plan has no driver “{name[:200]}”. Data › Drivers lists those that it has.")


def series_to_plan(driver: Driver, rows: Ints) -> Ints:
    """Of a scope's series, those that have the driver. All do where a gap means none, or if it is new to them all."""
    has_it = driver.reaches[rows]
    return rows if driver.gaps == Gaps.NONE or not has_it.any() else rows[has_it]


def as_planned(plan: Plan, effects: Effects | None, ahead: range, cells: Sequence[Cell]) -> list[Planned]:
    """Checked, and by driver."""
    if len(cells) > MOST_CELLS:
        raise UserError(f"Up to {MOST_CELLS:,} values can be saved at once. Import a file for more.")
    by_driver: dict[str, list[Cell]] = {}
    for cell in cells:
        by_driver.setdefault(offsets_named(effects, cell.driver).driver.name, []).append(cell)
    found = (_of_one_driver(plan, offsets_named(effects, name), ahead, own) for name, own in by_driver.items())
    return [each for each in found if each]


def _of_one_driver(plan: Plan, offsets: Offsets, ahead: range, cells: list[Cell]) -> Planned | None:
    catalog, driver, said = catalog_of(plan), offsets.driver, dict[tuple[int, int, int], Cell]()
    in_scope = cache(catalog.rows_in_use)
    rows_of = cache(lambda product, market: series_to_plan(driver, in_scope(product, market)))
    for cell in cells:
        catalog.check_scope(cell.product, cell.market)
        problem = _problem(plan, offsets, ahead, cell, rows_of(cell.product, cell.market))
        if not problem and said.setdefault((cell.product, cell.market, cell.period), cell)[4:] != cell[4:]:
            problem = "two values are given. Keep one."
        if problem:
            raise BadCell(plan, cell, problem)

    typed = np.full((len(driver.source), len(ahead)), np.nan, dtype=np.float32)
    cells = sorted(said.values(), key=lambda cell: (len(catalog.path(cell.product)), len(catalog.path(cell.market))))
    for cell in cells:
        rows = rows_of(cell.product, cell.market)
        value = offsets.as_given(rows, 0.0)[:, 0] * (1 + cell.value / 100) if cell.is_percent else cell.value
        typed[rows, cell.period - ahead.start] = value
    past = offsets.values.shape[1] - len(ahead)
    stored = driver.values[:, past : past + len(ahead)][driver.source]
    changed = ~np.isnan(typed) & ~np.isclose(typed, stored, rtol=5e-7, atol=0)
    if not changed.any():
        return None

    # A cell that keeps its value still counts if it shields its series from a wider cell that changes.
    reached = np.zeros_like(changed)
    places = [(rows_of(cell.product, cell.market), cell.period - ahead.start) for cell in cells]
    for place in places:
        reached[place] |= changed[place].any()
    cells = [cell for cell, place in zip(cells, places, strict=True) if reached[place].any()]
    if any(cell.is_percent or len(rows_of(*cell[1:3])) < len(in_scope(*cell[1:3])) for cell in cells):
        return Planned(driver.name, cells, _by_series(catalog, np.where(changed, typed, np.nan), ahead), changed)
    return Planned(driver.name, cells, _by_scope(cells), changed)


def _problem(plan: Plan, offsets: Offsets, ahead: range, cell: Cell, rows: Ints) -> str:
    kind = offsets.driver.kind
    if cell.period not in ahead:
        return f"values can be planned for {plan.calendar.span_title(ahead[0], ahead[-1])}. Import others in a file."
    if not len(rows):
        return "it has no series."
    if not math.isfinite(cell.value) or abs(cell.value) > LARGEST_VALUE:
        return "that is not a number that can be used."
    if cell.is_percent and kind != Kind.PRICE:
        return "only the product's own price can be given as a change in percent."
    if cell.is_percent and np.isnan(offsets.as_given(rows, 0.0)).all():
        return "it has no regular price to change. Type the price itself."
    if kind == Kind.PRICE and np.float32(cell.value) <= (-100 if cell.is_percent else 0):
        return "a price must be above zero."
    if kind == Kind.FLAG and cell.value not in (0, 1):
        return "type 1 for yes or 0 for no."
    return ""


def _by_scope(cells: Sequence[Cell]) -> Statement:
    scopes, rows = np.unique([(cell.product, cell.market) for cell in cells], axis=0, return_inverse=True)
    periods = np.array([cell.period for cell in cells])
    values = np.full((len(scopes), np.ptp(periods) + 1), np.nan)
    values[rows.ravel(), periods - periods.min()] = [cell.value for cell in cells]
    return Statement(scopes[:, 0], scopes[:, 1], int(periods.min()), values)


def _by_series(catalog: Catalog, values: Floats, ahead: range) -> Statement:
    rows, columns = (np.flatnonzero((~np.isnan(values)).any(axis=axis)) for axis in (1, 0))
    leaves = catalog.hierarchy.products.leaves[rows], catalog.hierarchy.markets.leaves[rows]
    return Statement(*leaves, ahead[columns[0]], values[rows, columns[0] : columns[-1] + 1])


def enter_planned(actor: Actor, plan: Plan, planned: Planned) -> DriverValues:
    catalog, cells = catalog_of(plan), planned.cells
    scope = catalog.scope_label(*common_scope(catalog, np.flatnonzero(planned.changed.any(axis=1))))
    span = plan.calendar.span_title(min(cell.period for cell in cells), max(cell.period for cell in cells))
    values = {percent(cell.value, signed=True) if cell.is_percent else significant(cell.value) for cell in cells}
    what = values.pop() if len(values) == 1 else counted(len(cells), "value")
    summary = f"Planned “{planned.name}” for {scope}: {what}, {span}"
    return inputs.enter(actor, plan, as_values(plan, planned.name, planned.statement, is_typed=True), summary)


def common_scope(catalog: Catalog, rows: Ints) -> tuple[int, int]:
    """The narrowest product node and market node that hold all of these series."""
    product, market = (
        next(node for node in reversed(tree.path(int(tree.leaves[rows[0]]))) if tree.under(node)[rows].all())
        for tree in (catalog.hierarchy.products, catalog.hierarchy.markets)
    )
    return product, market if catalog.has_markets else catalog.root("market")


def remove_driver(actor: Actor, plan: Plan, name: str) -> None:
    """All its values and its settings. Runs that were made with them can still be drawn again."""
    require(actor, plan, Role.PLANNER, "remove a driver")
    if not (records := stored_values(plan).get(code_key(name))):
        raise UserError(f"{plan.name} has no driver “{name[:200]}”. It may have been removed already.")
    name = records[0].name
    settings = [
        each for each in DriverSetting.objects.filter(plan=plan).as_of() if code_key(each.name) == code_key(name)
    ]
    inputs.replace_all(actor, plan, settings, [], f"Removed the settings of the driver “{name}”")
    inputs.replace_all(actor, plan, records, [], f"Removed the driver “{name}”")
