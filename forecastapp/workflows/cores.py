"""Sharing work between the cores."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")
MOST_CORES = 8
FEWEST_PARTS_TO_FORK = 4

_task: Callable[[int], Any]


def on_every_core(task: Callable[[int], Result], parts: int) -> Iterator[Result]:
    """`task` of each part's number, in order.

    Threads lose time in handing the interpreter's lock to each other. A forked process has a lock of its own and shares
    the arrays without copying them, but only Linux forks safely.
    """
    cores = min(os.cpu_count() or 1, MOST_CORES)
    if sys.platform == "linux" and cores > 1 and parts >= FEWEST_PARTS_TO_FORK:
        with ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), _adopt, (task,)) as processes:
            yield from processes.map(_run, range(parts))
    else:
        with ThreadPoolExecutor(cores) as threads:
            yield from threads.map(task, range(parts))


def _adopt(task: Callable[[int], Any]) -> None:
    """A fork inherits the task with all that it refers to, whereas arguments would be pickled."""
    global _task
    _task = task


def _run(part: int) -> Any:
    return _task(part)
