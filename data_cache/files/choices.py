"""What the user may settle about a file. The names and words are those of the settings."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Choices:
    columns: tuple[str, ...] = ()
    input: str = "auto"
    input_returns: str = "auto"
    sheet: str = "auto"
    encoding: str = "auto"
    separator: str = "auto"
    header: str | int = "auto"
    decimal: str = "auto"
    date_column: str = "auto"
    date_order: str = "auto"
    asset_column: str = "auto"
    duplicates: str = "refuse"
    unreadable: str = "refuse"
    # Not a setting: other files are read too, so some of the columns may be theirs.
    shared: bool = False
