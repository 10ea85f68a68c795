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
from typing import NamedTuple

import psutil

# Only the processes that are given it use it.
REDIS_URL = os.environ.pop("REDIS_URL", "")


def _command(arguments: Sequence[object]) -> list[str]:
    return [str(Path(sys.executable).with_name("forecastapp")), *map(str, arguments)]


class Timing(NamedTuple):
    seconds: float
    megabytes: float  # at its peak
    said: str  # on standard error

    def __str__(self) -> str:
        first_line = self.said.partition("\n")[0][:110]
        return f"{self.seconds:5.1f} s {self.megabytes:5.0f} MB  {first_line}"


def timed(arguments: Sequence[object], cap: int = resource.RLIM_INFINITY, may_fail: bool = False) -> Timing:
    """Run one whole command. `cap` bounds its address space."""
    # Started by a small process, because a child's peak memory begins at its parent's.
    script = (
        "import resource as r, subprocess, sys; cap = int(sys.argv[1]); r.setrlimit(r.RLIMIT_AS, (cap, cap));"
        "status = subprocess.call(sys.argv[2:]); print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status)"
    )
    started = time.perf_counter()
    result = subprocess.run(
        [sys.executable, "-c", script, str(cap), *_command(arguments)], capture_output=True, text=True
    )
    if result.returncode and not may_fail:
        raise RuntimeError(f"`forecastapp {arguments[0]}` failed: {result.stderr}")
    return Timing(time.perf_counter() - started, int(result.stdout.split()[-1]) / 1024, result.stderr)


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
