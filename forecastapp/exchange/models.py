from django.conf import settings
from django.db import models

from forecastapp.catalog.models import LogEntry, Plan
from forecastapp.jobs.models import Job


class Upload(models.Model):
    """A file on its way in. It is in the database because that is all a worker shares."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="uploads")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    size = models.BigIntegerField()
    made_at = models.DateTimeField(auto_now_add=True)
    kind = models.CharField(max_length=20, blank=True)  # empty until it is guessed or chosen
    choices = models.JSONField(default=dict)  # the fields of `Choices`
    preview = models.JSONField(null=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")  # the latest on it


class UploadPart(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="parts")
    content = models.BinaryField()


class Import(models.Model):
    """A file that went in: how it was read, for the next one like it, and what it takes to undo it."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="imports")
    kind = models.CharField(max_length=20)
    source = models.CharField(max_length=255)
    headers = models.JSONField()
    choices = models.JSONField()
    changes = models.JSONField()  # the fields of `changes.Changes`
    entry = models.ForeignKey(LogEntry, models.CASCADE, related_name="+")
    is_undone = models.BooleanField(default=False)
