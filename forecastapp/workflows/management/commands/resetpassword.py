from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.users import find_user, set_password
from forecastapp.workflows import command


class Command(command.Command):
    help = "Set a user's password, and end any lock-out."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")

    def run(self, **options: Any) -> None:
        user = find_user(options["name"])
        set_password(user, command.ask_password())
        self.say(f"{user.username} has the new password.")
