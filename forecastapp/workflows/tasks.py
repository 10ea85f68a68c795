"""The Celery task behind every job, and the ways to work through jobs without a broker."""

import logging
import threading
import time
from collections.abc import Callable
from typing import NoReturn

from celery.signals import worker_ready
from django.conf import settings
from django.db import DatabaseError, close_old_connections

from forecastapp.errors import UserError
from forecastapp.jobs import dispatch, running
from forecastapp.jobs.models import Job, State, Step
from forecastapp.workflows import backtest, run, upload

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
    if job.state == State.FAILED:
        raise UserError(job.message)
    return job.message


@worker_ready.connect
def start_keeper(**_: object) -> None:
    """A thread that revives stalled steps and, without Redis, does the steps too."""
    threading.Thread(target=_keep_jobs_moving, name="jobs", daemon=True).start()


def _keep_jobs_moving() -> NoReturn:
    while True:
        dispatch.work_waiting.clear()
        try:
            close_old_connections()
            running.revive()
            while not settings.REDIS_URL and do_next_step():
                pass
        except DatabaseError as error:
            logger.warning("The database cannot be reached: %s", error)
        dispatch.work_waiting.wait(LOOK_AGAIN_SECONDS)
