"""Working on the pieces of a large file on several cores. NumPy and Arrow let go of the interpreter's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")
THREADS = min(os.cpu_count() or 1, 4)


def map_in_threads(work: Callable[[Piece], Result], pieces: Iterable[Piece]) -> Iterator[Result]:
    """In order. Pieces are drawn in the caller's thread, and only a few ahead, so that memory stays flat."""
    started: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(THREADS) as pool:
        for piece in pieces:
            started.append(pool.submit(work, piece))
            if len(started) > THREADS:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
