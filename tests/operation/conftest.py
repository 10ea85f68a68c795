import tempfile
from pathlib import Path

import pytest

from tests.operation.remote import Remote
from tests.operation.stack import HOST, Stack, small_disk


@pytest.fixture(scope="package")
def stack(tmp_path_factory):
    # Not under pytest's own folder, which the user that runs PostgreSQL may not enter.
    with tempfile.TemporaryDirectory(prefix="forecastapp-postgres-") as disk, small_disk(disk, 256):
        made = Stack(tmp_path_factory.mktemp("stack"), Path(disk))
        try:
            made.up()
            yield made
        finally:
            made.down()


@pytest.fixture(scope="package")
def remote(stack):
    return Remote(stack.url, stack.folder / "web.log", HOST)
