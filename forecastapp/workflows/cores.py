"""Sharing work between the cores."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from threading import Thread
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
    processes = _forked(task, cores) if parts >= FEWEST_PARTS_TO_FORK else None
    with processes or ThreadPoolExecutor(cores) as pool:
        yield from pool.map(_run if processes else task, range(parts))


def _forked(task: Callable[[int], Any], cores: int) -> ProcessPoolExecutor | None:
    if sys.platform != "linux" or cores == 1:
        return None
    try:
        return ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), _adopt, (task,))
    except (OSError, NotImplementedError):  # some containers have no shared memory for its locks
        return None


def _adopt(task: Callable[[int], Any]) -> None:
    """A fork inherits the task with all that it refers to, whereas arguments would be pickled."""
    global _task
    _task = task
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """If the command is killed, nothing else would end its processes."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(part: int) -> Any:
    return _task(part)
