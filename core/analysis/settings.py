"""What the user chose: the same names on the command line, in URLs and in Python."""

import math
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

from core.analysis.by_asset import PerAsset, read_per_asset
from core.errors import SettingError
from core.market.returns import Day, ReturnKind
from core.messages import quoted
from core.models.base import MAX_HORIZON
from core.numerics.streams import DEFAULT_SEED
from core.options import declared_options, option
from data_cache.limits import MAX_ASSETS, MAX_ROWS

_DETECT = {"auto": "Detect"}


def read_confidence(given: object) -> float:
    """α from 0.99, 99 or "99%"."""
    text = str(given).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if text.endswith("%") or number >= 50:
        number = round(number / 100, 12)
    if 0 < number < 0.5:
        raise SettingError(
            f"confidence is the level, not the tail: did you mean {round(1 - number, 12):g}?"
        )
    if not 0.5 <= number <= 0.99999:
        raise SettingError(
            f"confidence must be from 0.5 to 0.99999, such as 0.99 or 99%, not {quoted(given)}."
        )
    return number


def read_day(key: str, given: object) -> Day | None:
    """A date, or an observation number for data without dates."""
    if isinstance(given, datetime):
        return given.date()
    if given is None or isinstance(given, date):
        return given
    text = str(given).strip()
    try:
        return int(text) if text.isdecimal() and len(text) <= 6 else date.fromisoformat(text)
    except ValueError:
        raise SettingError(
            f"{key} must be a date written as 2022-07-27, not {quoted(given)}."
        ) from None


def read_numbers(key: str, given: str | Iterable[float]) -> tuple[float, ...]:
    """Numbers from a list, or from text such as "0.4,0.3,0.3" or "40%,30%,30%"."""
    if isinstance(given, str) and not given.strip():
        return ()
    try:
        parts = [str(p).strip() for p in (given.split(",") if isinstance(given, str) else given)]
        numbers = tuple(float(p[:-1]) / 100 if p.endswith("%") else float(p) for p in parts)
    except (TypeError, ValueError):
        numbers = (math.nan,)
    if not all(abs(number) < 1e15 for number in numbers):
        raise SettingError(f"{key} must be numbers separated by commas, not {quoted(given)}.")
    return numbers


def _read_names(key: str, given: Any) -> tuple[str, ...]:
    names = tuple(map(str, [given] if isinstance(given, str | os.PathLike) else given))
    if len(names) > MAX_ASSETS:
        raise SettingError(f"There are {len(names):,} {key}; the limit is {MAX_ASSETS}.")
    return names


def _read_currency(key: str, given: str) -> str:
    """A code such as EUR. GBp and ZAc are hundredths, so only all-lower-case codes are raised."""
    if not re.fullmatch("[A-Za-z]{3}", given):
        raise SettingError(f"{key} must be a three-letter code such as EUR, not {quoted(given)}.")
    return given if given in ("GBp", "ZAc") else given.upper()


def _read_currencies(key: str, given: Any) -> tuple[str, ...]:
    codes = _read_names(key, given.split(",") if isinstance(given, str) else given)
    return tuple(_read_currency(key, code.strip()) if code.strip() else "" for code in codes)


_READERS: dict[str, Callable[[str, Any], object]] = {
    "sources": _read_names,
    "columns": _read_names,
    "start": read_day,
    "end": read_day,
    "split": read_day,
    "confidence": lambda _, given: read_confidence(given),
    "weights": lambda key, given: read_per_asset(key, given, read_numbers),
    "currencies": lambda key, given: read_per_asset(key, given, _read_currencies),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Checked settings. Each may be given as text, as it would be typed."""

    # Files, `sample:NAME`, `upload:ID` or Yahoo tickers. A file may carry its own answers.
    sources: tuple[str, ...] = ()
    start: Day | None = None
    end: Day | None = None
    split: Day | None = None
    confidence: float = 0.99
    horizon: int = option(1, "Horizon", low=1, high=MAX_HORIZON, integer=True)
    value: float = option(1_000_000.0, "Position value", low=0.01, high=1e15)
    # One per asset, as shares of `value`. Equal if none are given.
    weights: PerAsset[float] = ()
    seed: int = option(DEFAULT_SEED, "Seed", low=0, high=2**32 - 1, integer=True)
    returns: ReturnKind = option("log", "Returns", choices={"log": "Log", "simple": "Simple"})
    currency: str = option(
        "auto",
        "Base currency",
        choices={"auto": "The first asset's", "none": "Do not convert"},
        text=True,
        help="Prices quoted in other currencies are converted to this one at Yahoo's rates.",
    )
    # One per asset, where a source does not say what it is quoted in. An empty one changes nothing.
    currencies: PerAsset[str] = ()
    non_positive: Literal["refuse", "drop"] = option(
        "refuse",
        "Zero or negative prices",
        choices={"refuse": "Stop and ask", "drop": "Leave those days out"},
        help="No return can be taken from or to such a price.",
    )

    # How to read the files, where their own answers do not say.
    columns: tuple[str, ...] = ()
    input: Literal["auto", "prices", "returns", "percent"] = option(
        "auto",
        "The numbers are",
        choices=_DETECT
        | {"prices": "Prices", "returns": "Returns as fractions", "percent": "Returns in percent"},
    )
    input_returns: Literal["auto", "log", "simple"] = option(
        "auto",
        "The file's returns are",
        choices=_DETECT | {"log": "Log returns", "simple": "Simple returns"},
        help="Unless the header says, they are taken to be of the kind that is being analysed.",
    )
    sheet: str = option("auto", "Sheet", choices=_DETECT, text=True, help="By name or number.")
    encoding: str = option(
        "auto", "Encoding", choices=_DETECT, text=True, help="Such as utf-8, cp1252 or cp1251."
    )
    separator: str = option(
        "auto",
        "Separator",
        choices=_DETECT
        | {word: word.capitalize() for word in ("comma", "semicolon", "tab", "pipe", "space")}
        | {"none": "None: one column"},
    )
    header: str | int = option(
        "auto",
        "Header row",
        choices=_DETECT | {"none": "No header"},
        low=1,
        high=MAX_ROWS,
        integer=True,
        help="The row that names the columns. The data starts below it.",
    )
    decimal: Literal["auto", "point", "comma"] = option(
        "auto",
        "Decimal mark",
        choices=_DETECT | {"point": "Point: 1,234.56", "comma": "Comma: 1.234,56"},
    )
    date_column: str = option(
        "auto", "Date column", choices=_DETECT | {"none": "No dates"}, text=True
    )
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = option(
        "auto",
        "Date order",
        choices=_DETECT | {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    )
    asset_column: str = option(
        "auto",
        "Asset column",
        choices=_DETECT | {"none": "None"},
        text=True,
        help="In a long table, the column that says which asset each row belongs to.",
    )
    duplicates: Literal["refuse", "first", "last"] = option(
        "refuse",
        "Two prices for a date",
        choices={"refuse": "Stop and ask", "first": "Keep the first", "last": "Keep the last"},
    )
    unreadable: Literal["refuse", "drop"] = option(
        "refuse",
        "Unreadable rows",
        choices={"refuse": "Stop and ask", "drop": "Leave them out"},
        help="Rows among the data whose date or number cannot be read.",
    )

    def __post_init__(self) -> None:
        for name, reader in _READERS.items():
            object.__setattr__(self, name, reader(name, getattr(self, name)))
        for name, declared in OPTIONS.items():
            given = getattr(self, name)
            if given is not declared.default:
                object.__setattr__(self, name, declared.read(given))
        if self.currency not in OPTIONS["currency"].choices:
            object.__setattr__(self, "currency", _read_currency("currency", self.currency).upper())


OPTIONS = declared_options(Settings)
