"""One download from Yahoo through yfinance, and what each way of failing means."""

import logging
import re
import time
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from data_cache.messages import shortened
from data_cache.paths import data_folder
from data_cache.providers import rates
from data_cache.series import Days, Floats

Cause: TypeAlias = Literal[
    "unknown", "rate limit", "outage", "network", "certificate", "proxy", "slow", "truncated"
]

# The symbol goes into a URL unescaped, and into a file's name.
TICKER = re.compile(r"\^?[A-Z0-9][A-Z0-9.=&_-]{0,23}")
# To connect, and to read. curl gives the whole transfer their sum.
_REQUEST_SECONDS = (5, 55)
# Before each further try, after a connection fails or breaks.
RETRY_SECONDS = (0.3, 1.0)
# Closing auctions end a little after the session does.
_SETTLING = timedelta(minutes=15)
_BLOCKED = re.compile(r"(?i)\b(?:blocked|denied|forbidden|proxy auth|firewall)")

_log = logging.getLogger("tailsight")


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
    # Whether these are exchange rates that were moved to their days by the date alone.
    guessed: bool = False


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
    for seconds in RETRY_SECONDS:
        try:
            return _download(ticker)
        except YahooError as error:
            if error.cause != "network":
                raise
        time.sleep(seconds)
    return _download(ticker)


def _download(ticker: str) -> History:
    yfinance = library()
    try:
        asset = yfinance.Ticker(ticker)
        history = _history(ticker, _bars(asset, yfinance.exceptions), asset.get_history_metadata())
    except Exception as error:  # an odd reply can fail anywhere in yfinance
        yfinance.data.YfData.cache_get.cache_clear()  # it holds the failed time-zone lookup
        cause = _cause(error, yfinance.exceptions)
        # A proxy's address may hold its password.
        said = shortened(re.sub(r"[^\s/']*@", "", f"{type(error).__name__}: {error}"), 300)
        # Not a warning, which Python would print beside the command line's own message.
        _log.info("The download of %s failed (%s). %s", ticker, cause, said)
        raise YahooError(cause) from error
    if not np.isfinite(history.closes).any():
        raise YahooError("truncated")
    return history


def _bars(asset: Any, known: Any) -> Any:
    """The whole history. With an end date, yfinance would remember even a failed reply."""
    how = {"auto_adjust": False, "actions": False, "keepna": True, "timeout": _REQUEST_SECONDS}
    try:
        return asset.history(start="1900-01-01", **how)
    except known.YFPricesMissingError as error:
        # Yahoo's limit for a symbol with no first trade date. yfinance's "max" is 99 years.
        if "100 years" not in str(error):
            raise
    return asset.history(period="max", **how)


def _cause(error: Exception, known: Any) -> Cause:
    if isinstance(error, YahooError):
        return error.cause
    if isinstance(error, known.YFRateLimitError):
        return "rate limit"
    if isinstance(error, known.YFTickerMissingError):
        failing = re.search("status_code|internal|unavailable", str(error), re.IGNORECASE)
        return "outage" if failing else "unknown"
    # Replies that are not JSON raise errors that are both an OSError and a ValueError.
    if not isinstance(error, OSError) or isinstance(error, ValueError):
        # yfinance hides the status of such a reply, which leaves its text.
        return "proxy" if _BLOCKED.search(str(getattr(error, "doc", ""))[:20_000]) else "outage"
    kind = type(error).__name__
    # yfinance raises for a status only in a second look for a ticker that the chart did not know.
    status = getattr(getattr(error, "response", None), "status_code", 0)
    if kind == "HTTPError" and status >= 400:
        return "outage" if status >= 500 else "proxy" if status == 407 else "unknown"
    if kind == "ProxyError" or re.search("CONNECT tunnel|over proxy", str(error)):
        return "proxy"
    if re.search("certificate|trust anchors", str(error), re.IGNORECASE):
        return "certificate"
    return "slow" if "Timeout" in kind else "network"


def _history(ticker: str, table: pd.DataFrame, about: Any) -> History:
    if table.empty:
        raise YahooError("truncated")
    index = pd.DatetimeIndex(table.index)
    bars = table.set_axis(index.tz_localize(None).normalize())
    bars = bars[~bars.index.duplicated("last")].sort_index()
    days, closes = bars.index.to_numpy("datetime64[D]"), bars["Adj Close"].to_numpy(np.float64)
    if rates.is_pair(ticker):
        # With today's unfinished bar, whose first quote is yesterday's close.
        opens, highs, lows = bars[["Open", "High", "Low"]].to_numpy(np.float64).T
        days, closes = rates.from_bars(days, opens, highs, lows, closes)
        if np.isnan(closes[-1]):
            closes[-1] = _last_quote(days[-1], about)
    finished = days < _first_unfinished(index.tz, about)
    name = shortened(about.get("longName") or about.get("shortName") or ticker, 60)
    currency = re.fullmatch("[A-Za-z]{3}", str(about.get("currency")))
    return History(name, currency[0] if currency else None, days[finished], closes[finished])


def _last_quote(day: np.datetime64, about: Any) -> float:
    """The latest price, if it is of that day. Over a weekend, nothing else closes Friday."""
    at, price = about.get("regularMarketTime"), about.get("regularMarketPrice")
    return float(price) if price and isinstance(at, pd.Timestamp) and at.date() == day else np.nan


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
