"""Runs that start by themselves."""

from datetime import datetime, timedelta

from django.utils import timezone

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.access import changing
from forecastapp.catalog.models import Plan
from forecastapp.workflows.run import start_run
from forecastapp.workflows.status import status_of

SCHEDULES = {"day": "Every day", "week": "Every Monday", "month": "On the first of each month"}


def last_due(every: str, hour: int, now: datetime) -> datetime:
    now = timezone.localtime(now)
    due = now.replace(hour=hour, minute=0, second=0, microsecond=0)
    while due > now or (every == "week" and due.weekday() != 0) or (every == "month" and due.day != 1):
        due -= timedelta(days=1)
    return due


def start_due_runs(now: datetime) -> None:
    """Each time is used once, however many processes look. A forecast that is up to date is left alone."""
    for plan in Plan.objects.exclude(run_every=""):
        due = last_due(plan.run_every, plan.run_hour, now)
        if plan.schedule_seen_at and plan.schedule_seen_at >= due:
            continue
        with changing(plan):
            if (plan.schedule_seen_at is None or plan.schedule_seen_at < due) and status_of(plan).needs_run:
                start_run(SYSTEM, plan)
            Plan.objects.filter(id=plan.id).update(schedule_seen_at=now)
