from django.db import models

from forecastapp.jobs.models import Job


class Upload(models.Model):
    """A file waiting for its job. It is in the database because that is all a worker shares."""

    job = models.OneToOneField(Job, models.CASCADE, primary_key=True)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
