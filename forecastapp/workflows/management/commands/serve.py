from argparse import ArgumentParser
from typing import Any

from forecastapp.accounts.models import User
from forecastapp.accounts.users import setup_code
from forecastapp.workflows import command


class Command(command.Command):
    help = "Serve the web application."
    is_a_service = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", metavar="H")
        parser.add_argument("--port", type=int, default=8000, metavar="N")

    def run(self, **options: Any) -> None:
        from forecastapp.workflows.serving import listen, serve

        serve(listen(options["host"], options["port"]), self._announce)

    def _announce(self, url: str) -> None:
        self.say(f"Serving on {url}")
        if not User.objects.exists():
            self.say(f"Open it to make the first account. From another machine, the set-up code is {setup_code()}")
