"""Bringing the open cycle up to date after a change to some of its series."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.known_ahead.uplifts import FEWEST_PROMOTIONS
from forecastapp.forecasting import cycles, runs
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import (
    Basis,
    Inputs,
    inputs_digest,
    inputs_of_run,
    is_driven_alike,
    is_up_to_date,
)
from forecastapp.history.models import Event
from forecastapp.history.sales import current_sales, required_sales
from forecastapp.jobs.models import Job, State
from forecastapp.review.flags import raise_flags
from forecastapp.workflows.run import start_run

MOST_SERIES_AT_ONCE = 2000


@dataclass
class Refit:
    scopes: list[tuple[int, int]] = field(default_factory=list)  # those that the change touched
    job: Job | None = None  # the run that was started instead
    system: tuple[float, float] | None = None  # the scopes' year ahead, before and after


@contextmanager
def refitting(actor: Actor, plan: Plan) -> Iterator[Refit]:
    """Make the change inside this, and list its scopes. A few series are forecast again at once; more take a run."""
    with changing(plan):
        cycle, sales, refit = cycles.open_cycle(plan), current_sales(plan), Refit()
        was_current = bool(cycle and cycle.run and sales and is_up_to_date(cycle.run, plan, sales))
        yield refit
        if cycle and sales:
            is_idle = not plan.jobs.filter(kind="run", state=State.RUNNING).exists()
            if not (was_current and is_idle and _refit(actor, cycle, refit)):
                refit.job = start_run(actor, plan)


def _refit(actor: Actor, cycle: Cycle, refit: Refit) -> bool:
    plan, old = cycle.plan, cycle.run
    assert old is not None
    sales = required_sales(plan)
    inputs = Inputs(plan, sales, cycle.origin, cycle.horizon, Basis.of(plan))
    found = [cycles.active_rows(cycle, inputs.catalog.hierarchy, *scope) for scope in refit.scopes]
    rows = np.unique(np.concatenate([np.zeros(0, dtype=int), *found]))
    assignment = inputs.assignment.take(rows)
    is_shared = (assignment.pools >= 0).any() or any(
        assignment.choices[each].is_searched for each in set(assignment.chosen)
    )
    if is_shared or sales.version != old.sales or not 0 < len(rows) <= MOST_SERIES_AT_ONCE:
        return False
    then = inputs_of_run(plan, old)
    if not is_driven_alike(inputs, then) or _learns_uplifts(inputs) != _learns_uplifts(then):
        return False
    arrays, before = runs.refitted(inputs, old, rows), cycles.stored_array(cycle, Stage.SYSTEM)
    assert before is not None
    year = slice(plan.calendar.season)
    refit.system = before[rows, year].sum(), arrays[Stage.SYSTEM][rows, year].sum()
    raise_flags(cycles.publish_run(runs.save_run(inputs, arrays, inputs_digest(plan, sales))), rows)
    summary = f"Forecast {inputs.catalog.scope_label(*refit.scopes[0])} again"
    log(actor, plan, Action.REFIT, summary, scopes=refit.scopes)
    return True


def _learns_uplifts(inputs: Inputs) -> bool:
    events = Event.objects.filter(plan=inputs.plan).as_of(inputs.basis.as_of)
    return events.count() >= FEWEST_PROMOTIONS and inputs.history.uplifts is not None
