from django.conf import settings
from django.db import models
from django.utils import timezone

from forecastapp.catalog.models import Plan


class Letter(models.Model):
    """A mail to send. It holds no text, so no link in it is stored, and none has expired when it is sent late."""

    class Kind(models.TextChoices):
        INVITATION = "invitation"
        RESET = "reset"
        ADDRESS = "address"  # asks its reader to confirm the address
        DIGEST = "digest"

    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        REFUSED = "refused"  # for good, by the mail server
        NEEDLESS = "needless"  # nothing was left to say when its turn came

    kind = models.CharField(max_length=12, choices=Kind)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="letters")
    address = models.EmailField()
    plan = models.ForeignKey(Plan, models.CASCADE, null=True, related_name="+")
    asked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    day = models.DateField(null=True)  # of a digest
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    problem = models.TextField(blank=True)
    queued_at = models.DateTimeField(default=timezone.now)
    next_try_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "day"], name="one_digest_a_day")]
