from typing import Any

from forecastapp.workflows import command


class Command(command.Command):
    help = "Start scheduled runs. Needed only with REDIS_URL; without it, `serve` does this."
    is_a_service = True

    def run(self, **options: Any) -> None:
        from forecastapp.workflows.tasks import keep_going

        self.say("Watching the plans' schedules.")
        keep_going(starts_runs=True)
