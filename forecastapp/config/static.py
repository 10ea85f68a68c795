"""Static files, served by the application itself."""

import gzip
import os
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path

from django.conf import settings
from whitenoise.middleware import WhiteNoiseMiddleware

from forecastapp.pages.templatetags.show import plotly_file


class StaticFiles(WhiteNoiseMiddleware):
    """Adds the installed Plotly's own script: compressed once, and cached for good under its version."""

    def __init__(self, get_response: Callable) -> None:
        super().__init__(get_response)
        script = settings.HOME / "static" / plotly_file()
        if not script.exists():
            source = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
            _write(script.with_suffix(".js.gz"), gzip.compress(source.read_bytes(), compresslevel=6))
            _write(script, source.read_bytes())
        self.add_files(script.parent, prefix=settings.STATIC_URL)

    def immutable_file_test(self, path: str, url: str) -> bool:
        return url.endswith(plotly_file())


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    draft = path.parent.parent / f"{path.name}.{os.getpid()}"
    draft.write_bytes(content)
    draft.replace(path)
