"""One download from Yahoo through yfinance, and what each way of failing means."""

import logging
import re
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from data_cache.disk import data_folder
from data_cache.errors import shortened
from data_cache.series import Days, Floats

Cause: TypeAlias = Literal["unknown", "rate limit", "outage", "network", "slow", "truncated"]

# The symbol goes into a URL unescaped, and into a file's name.
TICKER = re.compile(r"\^?[A-Z0-9][A-Z0-9.=&_-]{0,23}")
_REQUEST_SECONDS = 5
# Closing auctions end a little after the session does.
_SETTLING = timedelta(minutes=15)


class YahooError(Exception):
    def __init__(self, cause: Cause) -> None:
        self.cause: Cause = cause


@dataclass(frozen=True, eq=False)
class History:
    name: str
    currency: str | None
    days: Days
    # Adjusted for splits and dividends. NaN where Yahoo has a day without a price.
    closes: Floats


@cache
def library() -> Any:
    """yfinance, set up. It takes a second to import, so callers do this before timing it."""
    import yfinance

    yfinance.config.debug.hide_exceptions = False
    logging.getLogger("yfinance").setLevel(logging.CRITICAL)
    folder = data_folder() / "yfinance"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = Path(mkdtemp(prefix="tailsight-"))
    yfinance.set_tz_cache_location(str(folder))
    return yfinance


def download(ticker: str) -> History:
    """The whole history. With an end date, yfinance would remember even a failed reply."""
    yfinance = library()
    try:
        asset = yfinance.Ticker(ticker)
        table = asset.history(
            start="1900-01-01",
            auto_adjust=False,
            actions=False,
            keepna=True,
            timeout=_REQUEST_SECONDS,
        )
        history = _history(ticker, table, asset.get_history_metadata())
    except Exception as error:  # an odd reply can fail anywhere in yfinance
        yfinance.data.YfData.cache_get.cache_clear()  # it holds the failed time-zone lookup
        raise YahooError(_cause(error, yfinance.exceptions)) from error
    if not np.isfinite(history.closes).any():
        raise YahooError("truncated")
    return history


def _cause(error: Exception, known: Any) -> Cause:
    if isinstance(error, YahooError):
        return error.cause
    if isinstance(error, known.YFRateLimitError):
        return "rate limit"
    if isinstance(error, known.YFTickerMissingError):
        failing = re.search("status_code|internal|unavailable", str(error), re.IGNORECASE)
        return "outage" if failing else "unknown"
    # Replies that are not JSON raise errors that are both an OSError and a ValueError.
    if isinstance(error, OSError) and not isinstance(error, ValueError):
        return "slow" if "timeout" in type(error).__name__.lower() else "network"
    return "outage"


def _history(ticker: str, table: pd.DataFrame, about: Any) -> History:
    if table.empty:
        raise YahooError("truncated")
    index = pd.DatetimeIndex(table.index)
    days = index.tz_localize(None).to_numpy("datetime64[D]")
    closes = table["Adj Close"].to_numpy(np.float64)
    kept = (days < _first_unfinished(index.tz, about)) & ~pd.Index(days).duplicated("last")
    order = np.argsort(days[kept])
    name = shortened(about.get("longName") or about.get("shortName") or ticker, 60)
    currency = str(about.get("currency"))
    return History(
        name,
        currency if re.fullmatch("[A-Za-z]{3}", currency) else None,
        days[kept][order],
        closes[kept][order],
    )


def _first_unfinished(zone: Any, about: Any) -> np.datetime64:
    """Today at the exchange, or tomorrow once today's session is known to be over."""
    now = pd.Timestamp.now(zone)
    end = ((about.get("currentTradingPeriod") or {}).get("regular") or {}).get("end")
    over = (
        isinstance(end, pd.Timestamp)
        and end + _SETTLING <= now
        and (end - timedelta(seconds=1)).tz_convert(zone).date() == now.date()
    )
    return np.datetime64(now.date() + timedelta(days=over), "D")
