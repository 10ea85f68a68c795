import gc
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import connections

from forecastapp.errors import UserError
from forecastapp.workflows import command


class Command(command.Command):
    help = "Work on jobs from Redis (needs REDIS_URL)."
    is_a_service = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--processes", type=int, default=0, metavar="N", help="default: one for each core")

    def run(self, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise UserError("Set REDIS_URL to use workers. Without it, jobs run inside `forecastapp serve`.")
        from forecastapp.workflows.tasks import dispatch

        connections.close_all()
        gc.freeze()
        no_chatter = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        dispatch.celery_app.worker_main(
            ["--quiet", "worker", f"--concurrency={options['processes']}", "--loglevel=WARNING", *no_chatter]
        )
