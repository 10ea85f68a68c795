"""The Celery task behind every job, and the ways to work through jobs without a broker."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from celery.signals import worker_ready
from django.conf import settings
from django.db import Error, close_old_connections
from django.utils import timezone

from forecastapp.accounts.models import Actor, as_user
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Role
from forecastapp.errors import UserError
from forecastapp.jobs import dispatch, running
from forecastapp.jobs.models import Job, State, Step
from forecastapp.mail.letters import letter_waiting, queue_digests
from forecastapp.mail.sending import send_next
from forecastapp.workflows import backtest, run, upload
from forecastapp.workflows.health import pulse_file
from forecastapp.workflows.schedule import start_due_runs

logger = logging.getLogger(__name__)

RECIPES: dict[str, running.Recipe | running.OneStep] = {
    "run": run.RECIPE,
    "backtest": backtest.RECIPE,
    "preview": upload.PREVIEW,
    "import": upload.IMPORT,
}
LOOK_AGAIN_SECONDS = 5


@dispatch.celery_app.task(name=dispatch.TASK)
def do_step(step_id: int) -> None:
    running.carry_out(step_id, RECIPES)


def do_next_step(job: Job | None = None) -> bool:
    """Do the oldest waiting step here and now, if there is one."""
    steps = job.steps if job else Step.objects
    step_id = steps.filter(state=State.WAITING).order_by("id").values_list("id", flat=True).first()
    if step_id is not None:
        do_step(step_id)
    return step_id is not None


def wait_for(job: Job, on_progress: Callable[[Job], None] = lambda job: None) -> str:
    """The job's closing message. Without Redis this process does the work."""
    while job.is_running:
        on_progress(job)
        if settings.REDIS_URL or not do_next_step(job):
            running.revive()
            time.sleep(0.1)
        job.refresh_from_db()
    if job.has_failed:
        raise UserError(job.message)
    return job.message


def retry(actor: Actor, job: Job) -> Job:
    """Start the same work again, on the data as it now is."""
    require(actor, job.plan, Role.PLANNER, "retry a job")
    if not job.has_failed:
        raise UserError("Only a job that failed or was cancelled can be retried.")
    if job.kind == "run":
        return run.start_run(actor, job.plan)
    if job.kind == "backtest":
        return backtest.start_backtest(actor, job.plan, job.parameters["cycles"])
    if job.kind != "import" or job.started_by != as_user(actor):
        raise UserError("Only whoever uploaded a file can retry it. Upload it yourself instead.")
    return upload.start_import(upload.upload_of(job), job.parameters["then_run"])


@worker_ready.connect
def start_keeper(**_: object) -> None:
    """Without Redis, a second thread does the steps."""
    threading.Thread(target=keep_going, args=[not settings.REDIS_URL], name="keeper", daemon=True).start()
    if not settings.REDIS_URL:
        threading.Thread(target=_do_steps, name="jobs", daemon=True).start()


def keep_going(starts_runs: bool) -> NoReturn:
    """Revive stalled steps, show that this process lives and, if asked, start the runs that are due."""
    while True:
        with _surviving():
            pulse_file().touch()
        with _surviving():
            running.revive()
            if starts_runs:
                start_due_runs(timezone.now())
        time.sleep(min(LOOK_AGAIN_SECONDS, settings.RETRY_SECONDS / 2))


def _do_steps() -> NoReturn:
    while True:
        dispatch.work_waiting.clear()
        with _surviving():
            while do_next_step():
                pass
        dispatch.work_waiting.wait(LOOK_AGAIN_SECONDS)


def start_postman() -> None:
    """In a thread of its own, so that a silent mail server holds up no other job."""
    threading.Thread(target=_send_letters, name="mail", daemon=True).start()


def _send_letters() -> NoReturn:
    while True:
        letter_waiting.clear()
        with _surviving():
            queue_digests(timezone.now())
            while send_next(timezone.now()):
                pass
        letter_waiting.wait(LOOK_AGAIN_SECONDS)


@contextmanager
def _surviving() -> Iterator[None]:
    try:
        close_old_connections()
        yield
    except (Error, OSError) as error:
        logger.warning("The database or the disk cannot be used: %s", error)
    except Exception:
        logger.exception("Looking after the jobs failed")
