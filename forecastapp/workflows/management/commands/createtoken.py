from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.tokens import create_token
from forecastapp.accounts.users import find_user
from forecastapp.workflows import command


class Command(command.Command):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--label", default="From the command line", metavar="TEXT", help="what will use it")

    def run(self, **options: Any) -> None:
        self.stdout.write(create_token(find_user(options["name"]), options["label"]))
