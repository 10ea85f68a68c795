"""What all the commands share.

`forecast` runs without Django's apps, so models are imported here only where they are used. So are slow libraries.
"""

from __future__ import annotations

import json
import logging
import os
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from getpass import getpass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import pandas as pd
from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError, connection

from forecastapp.errors import UserError
from forecastapp.figures import json_ready
from forecastapp.tables.writers.csv import csv_bytes, csv_text

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

    from forecastapp.accounts.models import Actor
    from forecastapp.catalog.models import Plan
    from forecastapp.jobs.models import Job

DJANGO_OPTIONS = {"version", "verbosity", "settings", "pythonpath", "traceback", "no_color", "force_color"}


class Command(BaseCommand):
    """Subclasses write `run`. A `UserError` becomes one line on standard error and exit status 1."""

    needs_database = True
    is_a_service = False  # then it logs what it does
    requires_system_checks = []
    suppressed_base_arguments = {f"--{name.replace('_', '-')}" for name in DJANGO_OPTIONS}

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        if self.is_a_service:
            logging.getLogger("forecastapp").setLevel(settings.LOG_LEVEL)
        try:
            if self.needs_database:
                prepare_database()
            self.run(**options)
        except UserError as error:
            raise CommandError(str(error)) from None
        except OperationalError as error:
            cause = " ".join(str(error).split())
            raise CommandError(f"The database cannot be used ({cause}). Check DATABASE_URL and the disk.") from None
        except BrokenPipeError:
            # Whatever was reading standard output, such as `head`, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def say(self, message: str) -> None:
        """Standard output is kept for data."""
        self.stderr.write(message, style_func=str)

    def follow(self, job: Job, label: str) -> None:
        from forecastapp.workflows.tasks import wait_for

        with progress_bar(label, 100) as (progress, bar):
            message = wait_for(job, lambda job: progress.update(bar, completed=job.percent_done))
        self.say(message)

    def write_frames(self, frames: Iterable[pd.DataFrame], path: Path | None) -> None:
        """As CSV, or as a workbook if the file's name says so."""
        if path is None:
            for piece in csv_text(frames):
                self.stdout.write(piece, ending="")
            return
        with whole_file(path) as file:
            if path.suffix.lower() == ".xlsx":
                from forecastapp.tables.writers.xlsx import write_xlsx

                write_xlsx(frames, file)
            else:
                file.writelines(csv_bytes(frames))

    def write_table(self, headers: list[str], rows: list[list[str]]) -> None:
        widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
        for label, *cells in [headers, *rows]:
            figures = (cell.rjust(width + 3) for cell, width in zip(cells, widths[1:], strict=True))
            self.stdout.write(label.ljust(widths[0]) + "".join(figures))

    def write_json(self, data: Any) -> None:
        self.stdout.write(json.dumps(json_ready(data), indent=2, allow_nan=False))


def add_filters(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="ATTRIBUTE=VALUE",
        help="only what has this brand, ABC class or other attribute; may be repeated",
    )


class PlanCommand(Command):
    """A command on one plan. Subclasses write `run_on`."""

    needs_user = False
    own_markets = False  # whether it keeps a confined member to their markets. Otherwise it refuses them.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("plan", metavar="PLAN")
        parser.add_argument("--user", metavar="NAME", required=self.needs_user, help="act as this member")

    def run_on(self, actor: Actor, plan: Plan, options: dict[str, Any]) -> None:
        raise NotImplementedError

    def run(self, **options: Any) -> None:
        from forecastapp.accounts.models import SYSTEM
        from forecastapp.accounts.users import find_user
        from forecastapp.catalog.confinement import confinement_of
        from forecastapp.catalog.plans import find_plan

        actor = find_user(options["user"]) if options["user"] else SYSTEM
        plan = find_plan(options["plan"])
        if not self.own_markets:
            confinement_of(actor, plan).refuse("this command, which is about the whole plan", "use")
        self.run_on(actor, plan, options)


@contextmanager
def whole_file(path: Path, mode: int = 0o666) -> Iterator[IO[bytes]]:
    """The file appears only when it is whole."""
    draft = path if path.exists() and not path.is_file() else path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with open(draft, "wb", opener=partial(os.open, mode=mode)) as file:
            yield file
            if draft != path:
                file.flush()
                os.fsync(file.fileno())
        if draft != path:
            draft.replace(path)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        if draft != path and draft.exists():
            draft.unlink()


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[tuple[Progress, TaskID]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        yield progress, progress.add_task(label, total=total)


@contextmanager
def migration_lock() -> Iterator[None]:
    """Processes that start together may share nothing but the database."""
    from filelock import FileLock

    if connection.vendor != "postgresql":
        with FileLock(settings.HOME / "migrating.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(hashtext('forecastapp migrations'))")
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(hashtext('forecastapp migrations'))")


def prepare_database() -> None:
    from django.db.migrations.executor import MigrationExecutor

    def is_behind() -> bool:
        executor = MigrationExecutor(connection)
        return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))

    with migration_lock():
        if is_behind():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def ask_password() -> str:
    if password := os.environ.get("FORECASTAPP_PASSWORD"):
        return password
    if not sys.stdin.isatty():
        raise UserError("There is no terminal to ask for a password. Set FORECASTAPP_PASSWORD.")
    password = getpass()
    if password != getpass("Password again: "):
        raise UserError("The two passwords differ. Try again.")
    return password
