"""The errors that Tailsight raises on purpose. Each message says what is wrong and what to do."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Remedy:
    """A way forward: new values by `Settings` field name, where None means the default."""

    label: str
    changes: Mapping[str, str | Sequence[str] | None]

    @property
    def flags(self) -> str:
        """The same on the command line: "--date-order dmy", or "no --start"."""
        words = []
        for name, value in self.changes.items():
            flag = "--column" if name == "columns" else f"--{name.replace('_', '-')}"
            if value is None:
                words.append(f"no {flag}")
                continue
            for each in [value] if isinstance(value, str) else value:
                words.append(("" if name == "sources" else f"{flag} ") + shlex.quote(each))
        return " ".join(words)


class TailsightError(ValueError):
    """Base of every error that is meant to be shown to the user as it is."""

    def __init__(
        self, message: str = "", remedies: Iterable[Remedy] = (), *, too_short: bool = False
    ) -> None:
        super().__init__(message)
        self.remedies = tuple(remedies)
        # Whether more returns would cure it.
        self.too_short = too_short


class SettingError(TailsightError):
    """A setting or a model option cannot be used."""


class DataError(TailsightError):
    """Prices cannot be had, or cannot be used as they are."""


class FitError(TailsightError):
    """A model cannot be fitted to these returns."""
