"""The one error that this package raises on purpose, and the wording its messages share."""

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


def shortened(text: object, most: int = 40) -> str:
    """A user's text on one line, without control characters, at a length fit for a message."""
    words = "".join(c if c.isprintable() else " " for c in str(text)[: 10 * most]).split()
    line = " ".join(words)
    return line if len(line) <= most else line[:most] + "…"


def shown(text: object) -> str:
    return f"'{shortened(text)}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 4) -> str:
    """Such as "A, B and C", or "A, B, C, D and 7 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
