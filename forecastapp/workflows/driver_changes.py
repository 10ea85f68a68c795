"""Changing a plan's drivers by hand, and bringing the forecast up to date with that."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import inputs
from forecastapp.catalog.access import changing, log_warnings, require
from forecastapp.catalog.models import LogEntry, Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Floats, Ints, padded, pair_keys
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.known_ahead.drivers.given import Statement, overlaid
from forecastapp.errors import Conflict, UserError
from forecastapp.figures import counted, quantity
from forecastapp.forecasting import cycles
from forecastapp.forecasting.run_inputs import Basis, Inputs
from forecastapp.history import planned_drivers
from forecastapp.history.drivers import as_statement, set_driver, stored_values
from forecastapp.history.models import DriverValues
from forecastapp.history.planned_drivers import Cell, Planned, as_planned, common_scope, offsets_named
from forecastapp.history.sales import required_sales
from forecastapp.jobs.models import Job
from forecastapp.judgment.cautions import counted_twice
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.replay import replayed
from forecastapp.review.consequences import Standing
from forecastapp.tables.text import code_key
from forecastapp.workflows.refit import refitting

RUNNING = "The forecast is being run again."
SAVED_ALREADY = "Those values are saved already."
LATER = "It applies from the next run."


@dataclass
class Done:
    sentences: list[str] = field(default_factory=list)
    job: Job | None = None  # the run that it took


def todays_inputs(plan: Plan) -> Inputs:
    """What the next run will be made from."""
    sales = required_sales(plan)
    return Inputs(plan, sales, sales.through, plan.horizon, Basis.of(plan))


def periods_ahead(known: Inputs) -> range:
    return range(known.origin + 1, known.origin + 1 + known.horizon)


def checked(known: Inputs, cells: Sequence[Cell]) -> list[Planned]:
    return as_planned(known.plan, known.history.drivers, periods_ahead(known), cells)


def unseen_entries(known: Inputs, planned: Sequence[Planned], seen: int | None) -> list[LogEntry]:
    """What has given values to the same cells since that log entry."""
    if seen is None:
        return []
    stored, found = stored_values(known.plan), []
    for each in planned:
        for record in (record for record in stored[code_key(each.name)] if record.made_id > seen):
            values, source = overlaid([as_statement(record)], known.catalog.hierarchy, periods_ahead(known))
            found += [record.made] * bool((~np.isnan(values[source]) & each.changed).any())
    return found


def plan_values(actor: Actor, plan: Plan, cells: Sequence[Cell], seen: int | None = None) -> Done:
    """Values that are stored already are left alone, so the same request sent twice is saved once."""
    _require(actor, plan)
    with changing(plan):
        known = todays_inputs(plan)
        if not (planned := checked(known, cells)):
            return Done([SAVED_ALREADY])
        if unseen := unseen_entries(known, planned, seen):
            raise Conflict(f"These cells have changed since you looked ({unseen[-1].actor}: {unseen[-1].summary}).")
        with _forecast_again(actor, plan, [each.statement for each in planned]) as done:
            done.sentences += [f"{planned_drivers.enter_planned(actor, plan, each).made.summary}." for each in planned]
    return done


def undo_planned(actor: Actor, plan: Plan, number: int) -> Done:
    _require(actor, plan)
    with changing(plan):
        record = DriverValues.objects.filter(plan=plan, id=number, is_typed=True).first()
        if record is None:
            raise UserError(f"{plan.name} has no such typed values. Reload the page.")
        if record.undone_id:
            return Done(["That is undone already."])
        with _forecast_again(actor, plan, [as_statement(record)]) as done:
            inputs.undo(actor, plan, DriverValues, number)
            done.sentences.append("Undone.")
    return done


def switch(actor: Actor, plan: Plan, name: str, is_on: bool | None, is_price: bool | None) -> Done:
    """None leaves a setting as it is."""
    _require(actor, plan)
    with changing(plan):
        driver = offsets_named(todays_inputs(plan).history.drivers, name).driver
        wanted = driver.is_on if is_on is None else is_on, driver.is_price if is_price is None else is_price
        if wanted == (driver.is_on, driver.is_price):
            return Done([f"“{driver.name}” is set that way already."])
        if wanted[1] and not driver.is_price and not could_be_a_price(driver.values):
            raise UserError(f"“{driver.name}” cannot be a price: it is yes or no, or has values below zero.")
        return _with_a_run(actor, plan, "Saved.", lambda: set_driver(actor, plan, driver.name, *wanted))


def could_be_a_price(values: Floats) -> bool:
    return bool(((values > 0) & (values != 1)).any() and not (values < 0).any())


def remove(actor: Actor, plan: Plan, name: str) -> Done:
    _require(actor, plan)
    return _with_a_run(actor, plan, "The driver is removed.", lambda: planned_drivers.remove_driver(actor, plan, name))


def _require(actor: Actor, plan: Plan) -> None:
    require(actor, plan, Role.PLANNER, "change drivers")
    require_sight(actor, plan)


def _with_a_run(actor: Actor, plan: Plan, sentence: str, change: Callable[[], object]) -> Done:
    """For what changes the effects that are learned, and so bears on every series."""
    with refitting(actor, plan) as refit:
        standing = Standing.of(plan)
        change()
        sentences = standing.consequences()
        log_warnings(actor, plan, sentences)
    return Done([sentence, *sentences, RUNNING if refit.job else LATER], refit.job)


@contextmanager
def _forecast_again(actor: Actor, plan: Plan, statements: Sequence[Statement]) -> Iterator[Done]:
    """It adds what the change did to the whole plan's system forecast. A run says that itself, when it ends."""
    done, cycle = Done(), cycles.open_cycle(plan)
    before = cycles.stored_array(cycle, Stage.SYSTEM) if cycle else None
    were_doubled = counted_twice(replayed(cycle)).keys() if cycle else set()
    with refitting(actor, plan) as refit:
        yield done
        if len(rows := _with_rivals(plan, statements)):
            refit.scopes = [common_scope(catalog_of(plan), rows)]
    done.job = refit.job
    if refit.job or before is None or (cycle := cycles.open_cycle(plan)) is None:
        done.sentences.append(RUNNING if refit.job else LATER)
        return
    after = cycles.stored_array(cycle, Stage.SYSTEM)
    assert after is not None
    done.sentences.append(_moved(plan, cycle.periods, padded(before, len(after), 0), after))
    if doubled := counted_twice(replayed(cycle)).keys() - were_doubled:
        done.sentences.append(
            f"{counted(len(doubled), 'adjustment')} for the same periods may now count it twice. See Review."
        )


def _with_rivals(plan: Plan, statements: Sequence[Statement]) -> Ints:
    """The series that the statements reach, and the others of their groups in the same markets."""
    hierarchy = catalog_of(plan).hierarchy
    marks = [each._replace(first=0, values=np.ones((len(each.values), 1))) for each in statements]
    values, source = overlaid(marks, hierarchy, range(1))
    shelves = pair_keys(hierarchy.products.leaf_parents, hierarchy.markets.leaves)
    return np.flatnonzero(np.isin(shelves, shelves[values[source, 0] == 1]))


def _moved(plan: Plan, periods: range, before: Floats, after: Floats) -> str:
    columns = np.flatnonzero((~np.isclose(before, after, rtol=1e-6, atol=0)).any(axis=0))
    if not len(columns):
        return "The system forecast does not move."
    then, now = (float(each[:, columns[0] : columns[-1] + 1].sum()) for each in (before, after))
    return (
        f"The plan's system forecast for {plan.calendar.span_title(periods[columns[0]], periods[columns[-1]])} went "
        f"from {quantity(then)} to {quantity(now)} units ({quantity(now - then, signed=True)})."
    )
