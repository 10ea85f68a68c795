"""Starting the product as its users do, on spare loopback ports."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.request import ProxyHandler, build_opener


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def started(arguments, environment, folder):
    """Run `forecastapp` in `folder`, which also takes its log."""
    script = [sys.executable, "-c", "from forecastapp.cli import main; main()", *map(str, arguments)]
    with (folder / f"{arguments[0]}.log").open("a") as log:
        process = subprocess.Popen(
            script, env=os.environ | environment, cwd=folder, stdout=log, stderr=log, start_new_session=True
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_until_serving(process, url, seconds=300):
    deadline = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < deadline:
        try:
            build_opener(ProxyHandler({})).open(f"{url}/sign-in/", timeout=seconds).close()
            return
        except OSError:
            time.sleep(0.1)
    raise AssertionError(f"Nothing is serving {url}; the exit status is {process.poll()}.")
