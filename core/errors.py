"""The errors that Tailsight raises on purpose. Each message says what is wrong and what to do."""

from data_cache.errors import DataError, Remedy, TailsightError

__all__ = ["DataError", "FitError", "Remedy", "SettingError", "TailsightError"]


class SettingError(TailsightError):
    """A setting or a model option cannot be used."""


class FitError(TailsightError):
    """A model cannot be fitted to these returns."""


def bad_value(name: str, text: str) -> SettingError:
    """The setting or argument `name` cannot be used."""
    return SettingError(text, code="bad_value", name=name)


def must_be(name: str, wanted: str, given: object) -> SettingError:
    """Such as "horizon must be a whole number, not '2.5'." Text from a user comes `quoted`."""
    return bad_value(name, f"{name} must be {wanted}, not {given}.")


def require_between(name: str, value: float, low: float, high: float) -> None:
    if not low < value < high:
        raise bad_value(name, f"{name} must lie between {low:g} and {high:g}, not {value}.")
