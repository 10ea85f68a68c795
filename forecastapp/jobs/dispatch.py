"""Telling a worker that steps are waiting: Celery's on Redis, or the one inside this process."""

import logging
import threading

from celery import Celery
from django.conf import settings
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)

TASK = "forecastapp.step"

celery_app = Celery("forecastapp")
celery_app.config_from_object("django.conf:settings", namespace="CELERY")

work_waiting = threading.Event()


def send(step_ids: list[int]) -> None:
    if not settings.REDIS_URL:
        work_waiting.set()
        return
    try:
        for step_id in step_ids:
            celery_app.send_task(TASK, args=[step_id], retry=False)
    except OperationalError as error:
        # The steps are stored, so they are sent again once Redis is back.
        logger.warning("Redis cannot be reached: %s", error)
