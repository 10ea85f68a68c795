"""A run: forecast every series, then open or refresh the cycle."""

from uuid import UUID

import numpy as np

from forecastapp.accounts.models import Actor, as_actor
from forecastapp.catalog import bundles, cache
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.arrays import Arrays, window
from forecastapp.engine.judgment.combining import Policy, Stage
from forecastapp.engine.judgment.debiasing import Debiasing
from forecastapp.errors import UserError
from forecastapp.figures import counted, quantity
from forecastapp.forecasting import cycles, runs
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import Basis, Inputs, inputs_digest
from forecastapp.history.sales import Sales, required_sales
from forecastapp.jobs import running
from forecastapp.jobs.models import Job, State
from forecastapp.judgment.multiplier import multiplier_in_force, multiplier_moved
from forecastapp.judgment.replay import fenced_start, in_force, replayed, with_lines
from forecastapp.judgment.stages import stages_of
from forecastapp.review.consequences import total_moved
from forecastapp.review.flags import raise_flags

LEARNS_NOW = " From this run on, the promotions' uplifts are corrected by what past ones delivered: see Data › Events."
LEARNS_NO_LONGER = " The promotions' uplifts are no longer learned from past ones: see Data › Events."


def start_run(actor: Actor, plan: Plan) -> Job:
    """Asking twice for the same run gives the same job."""
    require(actor, plan, Role.PLANNER, "run the forecast")
    with changing(plan):
        parameters = job_parameters(plan)
        for job in plan.jobs.filter(kind="run", state=State.RUNNING):
            if job.parameters == parameters:
                return job
            running.fail(job, "A newer run took its place.")
        return running.start(actor, plan, "run", **parameters)


def job_parameters(plan: Plan) -> dict[str, object]:
    sales, basis = required_sales(plan), Basis.of(plan)._asdict()
    return {"sales": sales.version.id, "horizon": plan.horizon, "basis": basis, "inputs": inputs_digest(plan, sales)}


def inputs_of(job: Job, periods_back: int = 0) -> Inputs:
    sales = Sales(job.plan.sales_versions.get(id=job.parameters["sales"]))
    return Inputs(
        job.plan, sales, sales.through - periods_back, job.parameters["horizon"], Basis(**job.parameters["basis"])
    )


def _count(job: Job) -> int:
    return len(runs.chunks_of(inputs_of(job)))


def _lessons(job: Job, inputs: Inputs) -> Arrays:
    """Every worker must load the history anyway. Each then learns the same, rather than wait for one of them."""
    return cache.remember(
        ("lessons", inputs.sales.version.bundle_id, job.parameters["inputs"], job.plan.catalog_stamp, job.id),
        lambda: runs.learn(inputs),
    )


def _part(job: Job, number: int) -> Arrays:
    inputs = inputs_of(job)
    lessons = _lessons(job, inputs)
    return runs.forecast_chunk(inputs, lessons, runs.chunks_of(inputs)[number])


def _finish(job: Job, parts: list[UUID]) -> str:
    inputs = inputs_of(job)
    if required_sales(job.plan).through != inputs.origin:
        raise UserError("The sales changed while it ran. Run the forecast again.")
    run = runs.save_run(
        inputs,
        runs.joined(inputs, _lessons(job, inputs), [bundles.read_all(part) for part in parts]),
        job.parameters["inputs"],
    )
    before = cycles.current_cycle(job.plan)
    final = stages_of(before)[Stage.FINAL] if before else None
    multiplier = multiplier_in_force(before) if before else 1.0
    cycle = cycles.publish_run(run)
    raise_flags(cycle)
    series = counted(int(bundles.read(run.bundle_id, "active").sum()), "series", "series")
    summary = f"Forecast {series} for {job.plan.calendar.span_title(cycle.periods[0], cycle.periods[-1])}."
    if before and final is not None and (shared := [each for each in cycle.periods if each in before.periods]):
        then = window(final, shared[0] - before.periods[0], len(shared))
        now = window(stages_of(cycle)[Stage.FINAL], shared[0] - cycle.periods[0], len(shared))
        summary = f"{summary} {total_moved(job.plan, shared[0], then, now)}".strip()
    if before and cycle.plan.policy == Policy.DEBIASED:
        summary = " ".join([summary, *_multiplier_news(cycle, multiplier)])
    learns, last = inputs.history.uplifts is not None, job.plan.log.filter(action=Action.RUN).order_by("id").last()
    if last and learns != last.details.get("learns_uplifts", False):
        summary += LEARNS_NOW if learns else LEARNS_NO_LONGER
    log(as_actor(job.started_by), job.plan, Action.RUN, summary, **({"learns_uplifts": True} if learns else {}))
    return summary


def _multiplier_news(cycle: Cycle, earlier: float) -> list[str]:
    """What the change of the multiplier alone does, on the new run."""
    if not (moved := multiplier_moved(earlier, multiplier_in_force(cycle))):
        return []
    unchanged = fenced_start(cycle)
    unchanged.sheet.debiasing = Debiasing.of(earlier, unchanged.sheet.system)
    unchanged.add(with_lines(in_force(cycle)))
    if not (change := float(np.nansum(replayed(cycle).final - unchanged.final))):
        return [moved]
    return [moved, f"That alone moves the final forecast by {quantity(change, signed=True)} units."]


RECIPE = running.Recipe(_count, _part, _finish)
