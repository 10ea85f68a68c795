"""The `forecastapp` console script."""

import gc
import io
import os
import sys
from importlib.metadata import version

from django.core.management import execute_from_command_line, load_command_class
from django.utils import timezone

from forecastapp.home import data_directory

COMMANDS = (
    "demo", "serve", "worker", "scheduler", "health", "forecast", "createplan", "createuser", "createtoken",
    "resetpassword", "import", "run", "backtest", "adjust", "adopt", "release", "takeback", "export", "outlook",
    "pack", "accuracy", "audit", "backup", "restore", "deleteplan",
)  # fmt: skip


def main() -> None:
    arguments = sys.argv[1:]
    # Data is UTF-8 whatever the terminal's locale, so that a redirected export holds every code.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    os.environ["DJANGO_SETTINGS_MODULE"] = "forecastapp.config.settings"
    if arguments == ["--version"]:
        print(version("forecastapp"))
    elif arguments in ([], ["-h"], ["--help"], ["help"]):
        _print_commands()
    elif arguments[0] == "forecast" and not any(each.startswith(("--settings", "--pythonpath")) for each in arguments):
        _forecast(arguments)
    else:
        if arguments[0] == "demo":
            _keep_the_demo_apart()
        execute_from_command_line(["forecastapp", *arguments])


def _forecast(arguments: list[str]) -> None:
    """It uses no model, so Django's apps are not loaded."""
    # Imports make many objects and no garbage. Searching them for cycles, now and at exit, is time lost.
    gc.disable()
    timezone.get_default_timezone()  # loads the settings, which make the data directory before numba does
    command = load_command_class("forecastapp.workflows", "forecast")
    gc.freeze()
    gc.enable()
    command.run_from_argv(["forecastapp", *arguments])
    gc.freeze()


def _keep_the_demo_apart() -> None:
    """The demo's accounts have known passwords, so it never touches the real database."""
    os.environ.setdefault("NUMBA_CACHE_DIR", str(data_directory() / "compiled"))
    os.environ.update(FORECASTAPP_HOME=str(data_directory() / "demo"), FORECASTAPP_DEMO="true")
    for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "FORECASTAPP_HTTPS", "FORECASTAPP_OIDC_ISSUER"):
        os.environ.pop(name, None)


def _print_commands() -> None:
    import django

    django.setup()
    print("usage: forecastapp COMMAND [--help]\n")
    for name in COMMANDS:
        print(f"  {name:<15}{load_command_class('forecastapp.workflows', name).help}")
