"""Where web processes and workers meet: short-lived records, and a bounded set of results."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol, TypeAlias, cast

import diskcache

MAX_BYTES = 512 * 2**20
KEPT_SECONDS = 7 * 24 * 3600

# (the value or None, the time) -> a new value, or None to leave it. It may be called again.
Change: TypeAlias = Callable[[bytes | None, float], bytes | None]


class JobError(Exception):
    """Why a job cannot go on. Not a `TailsightError`, which would be cached as a task's result."""

    def __init__(self, text: str, *, code: str) -> None:
        super().__init__(text)
        self.code = code


class Store(Protocol):
    """A key lasts for the `seconds` given. Any method raises `JobError` if the store fails."""

    def get(self, key: str) -> bytes | None: ...

    def has(self, key: str) -> bool: ...

    def set(self, key: str, seconds: float, value: bytes = b"1") -> None: ...

    def update(self, key: str, seconds: float, change: Change) -> bytes | None:
        """Read, change and write with no other writer in between. Returns what was written."""

    def delete(self, key: str) -> None: ...

    def keep(self, key: str, result: bytes) -> None:
        """Store a result, and drop the oldest ones beyond the size limit."""


@contextmanager
def _disk_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, diskcache.Timeout) as error:
        text = "The server cannot use its folder for jobs; its disk may be full."
        raise JobError(text, code="job_store_failed") from error


class DiskStore:
    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        with _disk_errors():
            self.cache = diskcache.Cache(str(folder), timeout=5, size_limit=max_bytes)

    @_disk_errors()
    def get(self, key: str) -> bytes | None:
        return cast(bytes | None, self.cache.get(key))

    @_disk_errors()
    def has(self, key: str) -> bool:
        return key in self.cache

    @_disk_errors()
    def set(self, key: str, seconds: float, value: bytes = b"1") -> None:
        self.cache.set(key, value, expire=seconds)

    @_disk_errors()
    def update(self, key: str, seconds: float, change: Change) -> bytes | None:
        with self.cache.transact():
            if value := change(self.get(key), time.time()):
                self.set(key, seconds, value)
        return value

    @_disk_errors()
    def delete(self, key: str) -> None:
        self.cache.delete(key)

    def keep(self, key: str, result: bytes) -> None:
        self.set(key, KEPT_SECONDS, result)
