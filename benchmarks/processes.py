"""Running `forecastapp` as users do, and measuring it. It needs Linux."""

import os
import re
import resource
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import psutil

# Only the processes that are given it use it.
REDIS_URL = os.environ.pop("REDIS_URL", "")


def _command(arguments: Sequence[object]) -> list[str]:
    return [str(Path(sys.executable).with_name("forecastapp")), *map(str, arguments)]


def timed(arguments: Sequence[object], cap: int = resource.RLIM_INFINITY) -> str:
    """Its time, its peak memory and the first thing that it says. `cap` bounds its address space."""
    # Started by a small process, because a child's peak memory begins at its parent's.
    script = (
        "import resource as r, subprocess, sys; cap = int(sys.argv[1]); r.setrlimit(r.RLIMIT_AS, (cap, cap));"
        "subprocess.run(sys.argv[2:]); print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    )
    started = time.perf_counter()
    result = subprocess.run(
        [sys.executable, "-c", script, str(cap), *_command(arguments)], capture_output=True, text=True
    )
    said = result.stderr.partition("\n")[0][:110]
    return f"{time.perf_counter() - started:5.1f} s {int(result.stdout.split()[-1]) / 1024:5.0f} MB  {said}"


@contextmanager
def running(arguments: Sequence[object], **environment: str) -> Iterator[subprocess.Popen]:
    environment = {"FORECASTAPP_LOG_LEVEL": "WARNING", **os.environ, **environment}
    process = subprocess.Popen(_command(arguments), env=environment, start_new_session=True)
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def peak_memory(process: subprocess.Popen) -> int:
    """In MB, of the largest of it and its children."""
    family = [process.pid, *(child.pid for child in psutil.Process(process.pid).children())]
    return max(int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) for pid in family) // 1024
