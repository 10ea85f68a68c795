"""Where an installation keeps its files."""

import os
from pathlib import Path

from platformdirs import user_data_path

PACKAGE = Path(__file__).resolve().parent


def data_directory() -> Path:
    return Path(os.environ.get("FORECASTAPP_HOME") or user_data_path("forecastapp")).expanduser().resolve()


def bundled(name: str) -> Path:
    """A top-level folder of the checkout, or its copy inside an installed wheel."""
    in_checkout = (PACKAGE.parent / "manage.py").exists() and not (PACKAGE / "bundled").exists()
    return PACKAGE.parent / name if in_checkout else PACKAGE / "bundled" / name
