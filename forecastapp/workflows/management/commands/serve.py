from argparse import ArgumentParser
from typing import Any

from forecastapp.workflows import command


class Command(command.Command):
    help = "Serve the web application."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", metavar="H")
        parser.add_argument("--port", type=int, default=8000, metavar="N")

    def run(self, **options: Any) -> None:
        from forecastapp.workflows.serving import listen, serve

        serve(listen(options["host"], options["port"]), lambda url: self.say(f"Serving on {url}"))
