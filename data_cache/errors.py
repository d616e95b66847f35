"""The errors that Tailsight raises on purpose. data_cache, being lowest, defines their base."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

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
        self.code, self.parameters = message.code, message.parameters


class DataError(TailsightError):
    """Prices cannot be had, or cannot be used as they are."""


class FileError(DataError):
    """A file cannot be read. `reading` says how far the reader came."""

    reading: Reading


def over_limit(text: str, limit: int, unit: str) -> DataError:
    return DataError(text, code="over_limit", limit=limit, unit=unit)
