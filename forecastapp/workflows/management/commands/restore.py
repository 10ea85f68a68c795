from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecastapp.catalog.models import Plan
from forecastapp.errors import UserError
from forecastapp.figures import counted
from forecastapp.workflows import command
from forecastapp.workflows.backup import restore_backup


class Command(command.Command):
    help = "Fill an empty installation from a backup, on either database."
    needs_database = False  # it is migrated to the backup's state first

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def run(self, **options: Any) -> None:
        path = options["file"]
        try:
            file = path.open("rb")
        except OSError as error:
            raise UserError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        with file, command.migration_lock():
            restore_backup(file, path.name)
        command.prepare_database()
        self.say(f"Restored {counted(Plan.objects.count(), 'plan')}.")
