"""One process-wide cache of results, bounded in memory, that computes each result once."""

import copy
import os
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from core.errors import TailsightError
from core.models.base import Model
from core.models.garch.specification import Specification

Result = TypeVar("Result")

MAX_BYTES = 96 * 2**20
MAX_ENTRIES = 2_000

_SMALL = {float, int, bool, type(None), np.float64}
_TABLES = (pd.DataFrame, pd.Series, pd.Index)
# Small, held by many results, and slower to walk than some of those are to compute.
_SHARED = (Model, Specification)


def weigh(value: object) -> int:
    """Roughly the bytes that `value` keeps alive."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        item = waiting.pop()
        if type(item) in _SMALL:
            total += 32
            continue
        if isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
            item = item.base
        if id(item) in seen or callable(item) or isinstance(item, _SHARED):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            total += item.nbytes + 128
        elif isinstance(item, _TABLES):
            total += 8 * (item.size + len(item))
        else:
            total += sys.getsizeof(item)
            if isinstance(item, dict):
                waiting.extend(item.values())
            elif isinstance(item, (list, tuple)):
                waiting.extend(item)
            elif hasattr(item, "__dict__"):
                waiting.append(vars(item))
    return total


class Memo:
    """Least recently used results go first. Our own errors are results too."""

    def __init__(self, max_bytes: int = MAX_BYTES, max_entries: int = MAX_ENTRIES) -> None:
        self._max_bytes, self._max_entries = max_bytes, max_entries
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self.bytes = 0
        self.reset_locks()

    def reset_locks(self) -> None:
        """After a fork, the threads that held the locks no longer exist."""
        self._lock = threading.Lock()
        self._computing: dict[Hashable, threading.Lock] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        with self._lock:
            turn = self._computing.setdefault(key, threading.Lock())
        try:
            with turn:
                value = self._find_or_compute(key, compute)
        finally:
            with self._lock:
                self._computing.pop(key, None)
        if isinstance(value, TailsightError):
            raise copy.copy(value)  # the stored one would gather a traceback at every raise
        return cast(Result, value)

    def _find_or_compute(self, key: Hashable, compute: Callable[[], object]) -> object:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        try:
            value = compute()
        except TailsightError as error:
            value = copy.copy(error)
        size = weigh((key, value))
        with self._lock:
            self.bytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = (value, size)
            while len(self._entries) > 1 and (
                self.bytes > self._max_bytes or len(self._entries) > self._max_entries
            ):
                self.bytes -= self._entries.popitem(last=False)[1][1]
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.bytes = 0


MEMO = Memo()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=MEMO.reset_locks)


def remember(function: Callable[..., Result], *arguments: Hashable) -> Result:
    """`function(*arguments)`, memoised. The function must be pure and defined at module level."""
    return MEMO.get((function, *arguments), lambda: function(*arguments))
