"""The errors that Tailsight raises on purpose. data_cache, being lowest, defines their base."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from data_cache.messages import Message
from data_cache.series import Reading


@dataclass(frozen=True)
class Remedy:
    """A way forward: new values by `Settings` field name, where None means the default."""

    label: str
    changes: Mapping[str, str | Sequence[str] | None]


class TailsightError(ValueError):
    """Base of every error that is meant to be shown to the user as it is.

    Parameters
    ----------
    message
        What is wrong, and what to do. A `Message` brings its own code and parameters.
    remedies
        Changes to the settings that would cure it.
    code, **parameters
        As for a `Message`.
    too_short
        Whether more returns would cure it.
    """

    def __init__(
        self,
        message: str = "",
        remedies: Iterable[Remedy] = (),
        *,
        code: str = "other",
        too_short: bool = False,
        **parameters: Any,
    ) -> None:
        if not isinstance(message, Message):
            message = Message(message, code=code, **parameters)
        super().__init__(str(message))
        self.message, self.remedies, self.too_short = message, tuple(remedies), too_short

    @property
    def code(self) -> str:
        return self.message.code

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self.message.parameters


class DataError(TailsightError):
    """Prices cannot be had, or cannot be used as they are."""


# A way forward: its label, and the settings that it changes.
Way: TypeAlias = tuple[str, Mapping[str, str | Sequence[str] | None]]


class SourceError(Exception):
    """Prices cannot be had or read. The message is fit to show."""

    def __init__(self, message: str, *ways: Way, reading: Reading | None = None) -> None:
        super().__init__(message)
        self.ways = ways
        # How far a file was read.
        self.reading = reading
