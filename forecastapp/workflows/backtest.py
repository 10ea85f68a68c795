"""A backtest: reconstruct the system forecast at past origins, each from the sales up to it alone."""

from uuid import UUID

from forecastapp.accounts.models import Actor, as_actor
from forecastapp.catalog import bundles
from forecastapp.catalog.access import log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.arrays import Arrays
from forecastapp.engine.judgment.combining import Policy
from forecastapp.errors import UserError
from forecastapp.figures import counted
from forecastapp.forecasting import cycles, runs
from forecastapp.history.drivers import stored_values
from forecastapp.history.sales import required_sales
from forecastapp.jobs import running
from forecastapp.jobs.models import Job
from forecastapp.judgment.multiplier import multiplier_moved
from forecastapp.judgment.replay import replayed
from forecastapp.review.consequences import total_moved
from forecastapp.workflows.run import inputs_of, job_parameters


def start_backtest(actor: Actor, plan: Plan, count: int) -> Job:
    require(actor, plan, Role.PLANNER, "backtest")
    sales = required_sales(plan)
    most = sales.through - sales.first
    if not 1 <= count <= most:
        raise UserError(
            f"With {counted(most + 1, plan.grain)} of sales, "
            + (f"a backtest can cover from 1 to {most} cycles." if most else "there is nothing to backtest yet.")
        )
    return running.start(actor, plan, "backtest", cycles=count, **job_parameters(plan))


def _count(job: Job) -> int:
    return job.parameters["cycles"]


def _part(job: Job, number: int) -> Arrays:
    inputs = inputs_of(job, periods_back=number + 1)
    lessons = runs.learn(inputs)
    chunks = [runs.forecast_chunk(inputs, lessons, rows, with_signals=False) for rows in runs.chunks_of(inputs)]
    return runs.joined(inputs, lessons, chunks)


def _finish(job: Job, parts: list[UUID]) -> str:
    # A reconstructed system forecast can bring imported adjustments into the record that weights are learned from.
    learns = job.plan.policy in (Policy.LEARNED, Policy.DEBIASED)
    cycle = cycles.open_cycle(job.plan) if learns else None
    before = replayed(cycle) if cycle else None
    for number, part in enumerate(parts):
        inputs = inputs_of(job, periods_back=number + 1)
        cycles.discard_runs(job.plan.runs.filter(reconstructed=True, origin=inputs.origin))
        runs.save_run(inputs, bundles.read_all(part), job.parameters["inputs"], reconstructed=True)
    summary = f"Reconstructed the system forecast for {counted(len(parts), 'past cycle')}."
    if stored_values(job.plan, job.parameters["basis"]["as_of"]):
        summary += " It took the drivers as known in advance, and learned their effects from earlier sales alone."
    if cycle and before:
        after = replayed(cycle)
        moves = (
            multiplier_moved(before.sheet.multiplier, after.sheet.multiplier),
            total_moved(job.plan, cycle.periods[0], before.final, after.final),
        )
        if any(moves):
            summary = " ".join(
                [summary, "That changes the record by which adjustments are weighed.", *filter(None, moves)]
            )
    log(as_actor(job.started_by), job.plan, Action.BACKTEST, summary)
    return summary


RECIPE = running.Recipe(_count, _part, _finish)
