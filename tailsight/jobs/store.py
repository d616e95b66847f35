"""Where web processes and workers meet: short-lived marks, and a bounded set of results."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol, cast

import diskcache

MAX_BYTES = 512 * 2**20
KEPT_SECONDS = 7 * 24 * 3600


class Trouble(Exception):
    """Why a job cannot go on, in words for the user."""


class Store(Protocol):
    """Every method raises `Trouble` if the store cannot be used."""

    def get(self, key: str) -> bytes | None: ...

    def has(self, key: str) -> bool: ...

    def set(self, key: str, seconds: float, value: bytes = b"1") -> None: ...

    def add(self, key: str, seconds: float, value: bytes = b"1") -> bool:
        """Set the key unless it is set. Of several callers at once, only one succeeds."""

    def expire(self, key: str, seconds: float) -> None: ...

    def delete(self, key: str) -> None: ...

    def keep(self, key: str, result: bytes) -> None:
        """Store a result, and drop the oldest ones beyond the size limit."""


@contextmanager
def _disk_trouble() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, diskcache.Timeout) as error:
        raise Trouble("The server cannot use its folder for jobs; its disk may be full.") from error


class DiskStore:
    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        with _disk_trouble():
            self.cache = diskcache.Cache(str(folder), timeout=5, size_limit=max_bytes)

    @_disk_trouble()
    def get(self, key: str) -> bytes | None:
        return cast(bytes | None, self.cache.get(key))

    @_disk_trouble()
    def has(self, key: str) -> bool:
        return key in self.cache

    @_disk_trouble()
    def set(self, key: str, seconds: float, value: bytes = b"1") -> None:
        self.cache.set(key, value, expire=seconds)

    @_disk_trouble()
    def add(self, key: str, seconds: float, value: bytes = b"1") -> bool:
        return bool(self.cache.add(key, value, expire=seconds))

    @_disk_trouble()
    def expire(self, key: str, seconds: float) -> None:
        self.cache.touch(key, expire=seconds)

    @_disk_trouble()
    def delete(self, key: str) -> None:
        self.cache.delete(key)

    def keep(self, key: str, result: bytes) -> None:
        self.set(key, KEPT_SECONDS, result)
