"""Importing an uploaded file in the background."""

from uuid import UUID

from django.db import transaction

from forecastapp.accounts.models import Actor, as_actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.arrays import Arrays
from forecastapp.exchange.imports import import_file
from forecastapp.exchange.models import Upload
from forecastapp.jobs import running
from forecastapp.jobs.models import Job, State


@transaction.atomic
def start_import(actor: Actor, plan: Plan, content: bytes, name: str, kind: str, through: str | None = None) -> Job:
    require(actor, plan, Role.PLANNER, "import")
    Upload.objects.exclude(job__state=State.RUNNING).delete()
    job = running.start(actor, plan, "import", file=name, file_kind=kind, through=through)
    Upload.objects.create(job=job, name=name[:255], content=content)
    return job


def _finish(job: Job, shared: Arrays, parts: list[UUID]) -> str:
    upload, options = Upload.objects.get(job=job), job.parameters
    actor, content = as_actor(job.started_by), bytes(upload.content)
    summary = import_file(actor, job.plan, content, upload.name, options["file_kind"], through=options["through"])
    upload.delete()
    return summary


RECIPE = running.Recipe(lambda job: ({}, 0), None, _finish)
