"""Whether what this process needs is working."""

import shutil
import time
from pathlib import Path

from django.conf import settings
from django.db import Error, connection
from kombu.exceptions import OperationalError

from forecastapp.catalog.models import Plan
from forecastapp.jobs.dispatch import celery_app

LEAST_FREE_BYTES = 10 * 2**20
LONGEST_SILENCE_SECONDS = 60


def services() -> dict[str, bool]:
    found = {"database": _has_database(), "disk": shutil.disk_usage(settings.HOME).free >= LEAST_FREE_BYTES}
    return found | ({"broker": _has_broker()} if settings.REDIS_URL else {})


def pulse_file() -> Path:
    """A running server, worker or scheduler keeps touching it."""
    return settings.HOME / "pulse"


def has_pulse() -> bool:
    return pulse_file().exists() and time.time() - pulse_file().stat().st_mtime < LONGEST_SILENCE_SECONDS


def _has_database() -> bool:
    try:
        Plan.objects.exists()
    except Error:
        connection.close()
        return False
    return True


def _has_broker() -> bool:
    try:
        with celery_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError:
        return False
    return True
