"""One cache for each process, of things that never change under their key."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from cachetools import LRUCache

BUDGET_BYTES = 600 * 2**20
SMALLEST_ENTRY = 2048
# One entry that is larger, such as the history of a large plan with drivers, is kept beside the budget.
# Within it, it and everything else would keep pushing each other out.
LARGEST_ENTRY = BUDGET_BYTES // 2

Value = TypeVar("Value")


def _size(value: Any) -> int:
    """Arrays, and objects that hold many, say their size in `nbytes`."""
    size = int(value.memory_usage().sum()) if isinstance(value, pd.DataFrame) else getattr(value, "nbytes", 0)
    return max(size, SMALLEST_ENTRY)


_entries: LRUCache = LRUCache(BUDGET_BYTES, getsizeof=_size)
_outsized: LRUCache = LRUCache(1)
_lock = Lock()


def recall(key: Hashable) -> Any:
    with _lock:
        return _entries.get(key) if key in _entries else _outsized.get(key)


def keep(key: Hashable, value: Value) -> Value:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    with _lock:
        (_entries if _size(value) <= LARGEST_ENTRY else _outsized)[key] = value
    return value


def remember(key: Hashable, compute: Callable[[], Value]) -> Value:
    value = recall(key)
    return keep(key, compute()) if value is None else value


def forget_all() -> None:
    with _lock:
        _entries.clear()
        _outsized.clear()
