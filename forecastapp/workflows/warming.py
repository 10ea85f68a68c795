"""Getting numba ready while a file is read."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def numba_loading() -> Iterator[None]:
    """The first call of a kernel loads most of numba, even if the kernel is cached. Another core can do that now."""
    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(_load)
        yield
        loading.result()


def _load() -> None:
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
