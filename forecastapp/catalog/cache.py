"""One cache for each process, of things that never change under their key."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from cachetools import LRUCache

BUDGET_BYTES = 600 * 2**20
SMALLEST_ENTRY = 2048

Value = TypeVar("Value")


def _size(value: Any) -> int:
    """Arrays, and objects that hold many, say their size in `nbytes`."""
    size = int(value.memory_usage().sum()) if isinstance(value, pd.DataFrame) else getattr(value, "nbytes", 0)
    return min(max(size, SMALLEST_ENTRY), BUDGET_BYTES)


_entries: LRUCache = LRUCache(BUDGET_BYTES, getsizeof=_size)
_lock = Lock()


def recall(key: Hashable) -> Any:
    with _lock:
        return _entries.get(key)


def keep(key: Hashable, value: Value) -> Value:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    with _lock:
        _entries[key] = value
    return value


def remember(key: Hashable, compute: Callable[[], Value]) -> Value:
    value = recall(key)
    return keep(key, compute()) if value is None else value


def forget_all() -> None:
    with _lock:
        _entries.clear()
