"""The errors that Tailsight raises on purpose. Each message says what is wrong and what to do."""


class TailsightError(ValueError):
    """Base of every error that is meant to be shown to the user as it is."""


class SettingError(TailsightError):
    """A setting or a model option cannot be used."""


class DataError(TailsightError):
    """Prices cannot be had, or cannot be used as they are."""


class FitError(TailsightError):
    """A model cannot be fitted to these returns."""
