from typing import Any

from forecastapp.errors import UserError
from forecastapp.workflows import command, health


class Command(command.Command):
    help = "Check the server, worker or scheduler that uses this data directory."
    needs_database = False

    def run(self, **options: Any) -> None:
        found = health.services() | {"process": health.has_pulse()}
        if failing := [name for name, works in found.items() if not works]:
            raise UserError(f"Not working: {', '.join(failing)}. The process's log has the details.")
