"""The one error that this package raises on purpose."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from data_cache.series import Reading

# A way forward: its label, and the settings that it changes.
Way: TypeAlias = tuple[str, Mapping[str, str | Sequence[str] | None]]


class SourceError(Exception):
    """Prices cannot be had or read. The message is fit to show."""

    def __init__(self, message: str, *ways: Way, reading: Reading | None = None) -> None:
        super().__init__(message)
        self.ways = ways
        # How far a file was read.
        self.reading = reading
