"""The errors that Tailsight raises on purpose. Each message says what is wrong and what to do."""

from data_cache.errors import DataError, Remedy, TailsightError

__all__ = ["DataError", "FitError", "Remedy", "SettingError", "TailsightError"]


class SettingError(TailsightError):
    """A setting or a model option cannot be used."""


class FitError(TailsightError):
    """A model cannot be fitted to these returns."""
