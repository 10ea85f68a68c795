"""Carrying out a job's steps. The database is the truth: a step delivered twice still counts once."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from forecastapp.accounts.models import Actor, as_user
from forecastapp.catalog import bundles
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.arrays import Arrays
from forecastapp.errors import UserError
from forecastapp.jobs import dispatch
from forecastapp.jobs.models import Job, State, Step

logger = logging.getLogger(__name__)

HEARTBEATS_BEFORE_RETRY = 6
MOST_ATTEMPTS = 3


@dataclass(frozen=True)
class Recipe:
    """What a kind of job does. Only `finish` may change what users see; it runs with the plan locked."""

    count: Callable[[Job], int]  # of its parts
    part: Callable[[Job, int], Arrays]
    finish: Callable[[Job, list[UUID]], str]  # takes the parts' bundles, and says what was done


@dataclass(frozen=True)
class OneStep:
    """A job whose slow part gives no arrays. It gives a function instead, which finishes with the plan locked."""

    work: Callable[[Job], Callable[[], str]]


def start(actor: Actor, plan: Plan, kind: str, **parameters: Any) -> Job:
    with transaction.atomic():
        job = Job.objects.create(plan=plan, kind=kind, parameters=parameters, started_by=as_user(actor))
        _add_steps(job, Step.Phase.PREPARE, 1)
    return job


def carry_out(step_id: int, recipes: dict[str, Recipe | OneStep]) -> None:
    waiting = Step.objects.filter(id=step_id, state=State.WAITING, job__state=State.RUNNING)
    if not waiting.update(state=State.RUNNING, attempts=F("attempts") + 1, seen_at=timezone.now()):
        return
    step = Step.objects.select_related("job__plan").filter(id=step_id).first()
    if step is None:
        return
    try:
        with _heartbeat(step):
            _work(step, recipes[step.job.kind])
    except UserError as error:
        fail(step.job, str(error))
    except (OperationalError, InterfaceError, OSError) as error:
        # It stays claimed, so it is tried again once it has been silent for a while.
        logger.warning("Job %s was interrupted by the database or the disk: %s", step.job_id, error)
    except Exception:
        logger.exception("Job %s failed in its %s step", step.job_id, step.phase)
        fail(
            step.job,
            "It stopped on an unexpected fault, and changed nothing. The server's log has the details.",
        )


def fail(job: Job, message: str) -> None:
    # A plan can be deleted while its job is under way.
    with suppress(Plan.DoesNotExist), changing(job.plan):
        _end(job, State.FAILED, message)
    _tidy(job)


def cancel(actor: Actor, job: Job) -> None:
    """A step that is under way runs to its end, and its result is dropped."""
    require(actor, job.plan, Role.PLANNER, "cancel a job")
    with changing(job.plan):
        _end(job, State.CANCELLED, f"{actor.username} cancelled it, and nothing was changed.")
    _tidy(job)


def revive() -> None:
    """Queue again the steps whose worker died or whose message was lost."""
    long_ago = timezone.now() - timedelta(seconds=settings.RETRY_SECONDS)
    silent = Step.objects.filter(seen_at__lt=long_ago).exclude(state=State.DONE)
    for job in Job.objects.filter(id__in=Step.objects.values("job"), ended_at__lt=long_ago):
        _tidy(job)
    again = []
    for step in silent.select_related("job__plan"):
        if step.state == State.RUNNING and step.attempts >= MOST_ATTEMPTS:
            fail(
                step.job,
                "It was interrupted again and again, and nothing was changed. "
                "Check the server's memory, disk and database, then retry.",
            )
        elif silent.filter(id=step.id).update(state=State.WAITING, seen_at=timezone.now()):
            if step.state == State.RUNNING:
                logger.warning("Job %s lost its worker in its %s step, which is queued again", step.job_id, step.phase)
            again.append(step.id)
    dispatch.send(again)


def _work(step: Step, recipe: Recipe | OneStep) -> None:
    job = step.job
    if isinstance(recipe, OneStep):
        _finish(step, recipe.work(job))
    elif step.phase == Step.Phase.PREPARE:
        _complete(step, parts=recipe.count(job))
    elif step.phase == Step.Phase.PART:
        _complete(step, recipe.part(job, step.number))
    else:
        parts = job.steps.filter(phase=Step.Phase.PART).order_by("number").values_list("output", flat=True)
        _finish(step, lambda: recipe.finish(job, list(parts)))


def _finish(step: Step, finish: Callable[[], str]) -> None:
    with changing(step.job.plan):
        if _unfinished(step).exists():
            _end(step.job, State.DONE, finish())
    _tidy(step.job)


def _complete(step: Step, output: Arrays | None = None, parts: int = 0) -> None:
    job = step.job
    with transaction.atomic():
        # Written before the plan is locked, so that workers do not queue to write.
        bundle = bundles.store(job.plan, output, by_period=False) if output else None
        with changing(job.plan):
            if not _unfinished(step).update(state=State.DONE, output=bundle):
                bundles.discard([bundle.id if bundle else None])
            elif parts:
                _add_steps(job, Step.Phase.PART, parts)
            elif not job.steps.exclude(state=State.DONE).exists():
                _add_steps(job, Step.Phase.FINISH, 1)


def _unfinished(step: Step) -> QuerySet[Step]:
    return Step.objects.filter(id=step.id).exclude(state=State.DONE)


def _add_steps(job: Job, phase: str, count: int) -> None:
    steps = Step.objects.bulk_create([Step(job=job, phase=phase, number=number) for number in range(count)])
    transaction.on_commit(lambda: dispatch.send([step.id for step in steps]))


def _end(job: Job, state: str, message: str) -> None:
    if Job.objects.filter(id=job.id, state=State.RUNNING).update(state=state, message=message, ended_at=timezone.now()):
        seconds = (timezone.now() - job.started_at).total_seconds()
        logger.info("Job %s, %s in %s: %s after %.1f s. %r", job.id, job.kind, job.plan.slug, state, seconds, message)
    job.steps.update(state=State.DONE)


def _tidy(job: Job) -> None:
    """After the job's own transaction, so that nobody waits for it."""
    with transaction.atomic():
        bundles.discard(job.steps.values_list("output", flat=True))
        job.steps.all().delete()


@contextmanager
def _heartbeat(step: Step) -> Iterator[None]:
    stopped = threading.Event()

    def beat() -> None:
        while not stopped.wait(settings.RETRY_SECONDS / HEARTBEATS_BEFORE_RETRY):
            try:
                Step.objects.filter(id=step.id, state=State.RUNNING).update(seen_at=timezone.now())
            except Error:
                logger.warning("Job %s missed a heartbeat", step.job_id)
            finally:
                connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
