from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from forecastapp.catalog.models import Plan
from forecastapp.errors import UserError
from forecastapp.workflows import command
from forecastapp.workflows.demo.people import PASSWORD, PEOPLE


class Command(command.Command):
    help = "Serve a sample company, kept apart from your own data."
    is_a_service = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, metavar="N")

    def run(self, **options: Any) -> None:
        from forecastapp.workflows.demo.build import PAST_CYCLES, build_demo
        from forecastapp.workflows.serving import listen, serve

        if not settings.DEMO:
            raise UserError("Start the demo with `forecastapp demo`, which gives it a database of its own.")
        listener = listen("127.0.0.1", options["port"])
        if not Plan.objects.exists():
            self.say(f"Making the demo in {settings.HOME}. This happens once; delete that folder to start afresh.")
            with command.progress_bar("Planning past cycles", PAST_CYCLES + 1) as (progress, bar):
                build_demo(lambda: progress.advance(bar))
        serve(listener, self._announce)

    def _announce(self, url: str) -> None:
        self.stdout.write(f"\nThe demo is at {url}\nSign in with the password {PASSWORD} as one of:\n")
        for person in PEOPLE:
            self.stdout.write(f"  {person.name:<10}{person.about}")
        self.stdout.flush()
