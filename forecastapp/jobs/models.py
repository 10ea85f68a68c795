from datetime import timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone

from forecastapp.catalog.models import Bundle, Plan


class State(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Job(models.Model):
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=20)
    parameters = models.JSONField(default=dict)
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.RUNNING)
    message = models.TextField(blank=True)
    started_at = models.DateTimeField(auto_now_add=True)
    ended_at = models.DateTimeField(null=True)

    @property
    def is_running(self) -> bool:
        return self.state == State.RUNNING

    @property
    def has_failed(self) -> bool:
        return self.state in (State.FAILED, State.CANCELLED)

    @property
    def is_unclaimed(self) -> bool:
        """For long enough to wonder."""
        return (
            timezone.now() - self.started_at > timedelta(seconds=15)
            and self.is_running
            and not self.steps.filter(attempts__gt=0).exists()
        )

    @property
    def percent_done(self) -> int:
        if not self.is_running:
            return 100
        states = list(self.steps.values_list("state", flat=True))
        return 100 * states.count(State.DONE) // (len(states) + 1)


class Step(models.Model):
    """One task's worth of a job. A job prepares, does its parts in any order, and finishes."""

    class Phase(models.TextChoices):
        PREPARE = "prepare"
        PART = "part"
        FINISH = "finish"

    job = models.ForeignKey(Job, models.CASCADE, related_name="steps")
    phase = models.CharField(max_length=10, choices=Phase)
    number = models.PositiveIntegerField(default=0)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    seen_at = models.DateTimeField(auto_now_add=True)  # when it was last queued, or its worker last heard of
    output = models.OneToOneField(Bundle, models.SET_NULL, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "phase", "number"], name="each_step_once")]
