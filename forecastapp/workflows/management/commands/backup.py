from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecastapp.workflows import command
from forecastapp.workflows.backup import write_backup


class Command(command.Command):
    help = "Write everything to one file. The installation can stay in use."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def run(self, **options: Any) -> None:
        with command.whole_file(options["file"], mode=0o600) as file:
            write_backup(file)
        self.say(f"Wrote {options['file']}. It holds all the data and the password hashes, so keep it safe.")
