"""Telling a worker that steps are waiting: Celery's on Redis, or the one inside this process."""

import logging
import threading

from celery import Celery
from django.conf import settings
from kombu.exceptions import OperationalError
from redis import RedisError

logger = logging.getLogger(__name__)

TASK = "forecastapp.step"

celery_app = Celery("forecastapp")
celery_app.config_from_object("django.conf:settings", namespace="CELERY")

work_waiting = threading.Event()


def send(step_ids: list[int]) -> None:
    if not step_ids:
        return
    if not settings.REDIS_URL:
        work_waiting.set()
        return
    try:
        with celery_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            for step_id in step_ids:
                celery_app.send_task(TASK, args=[step_id], retry=False, connection=broker)
    except (OperationalError, RedisError) as error:
        # The steps are stored, so they are sent again once Redis is back.
        logger.warning("Redis cannot be reached: %s", error)
