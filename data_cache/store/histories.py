"""The disk cache of Yahoo's histories: one CSV file a ticker, always replaced whole."""

import time
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np

from data_cache.limits import MAX_ASSETS
from data_cache.messages import counted
from data_cache.paths import data_folder
from data_cache.providers import rates
from data_cache.providers.yahoo import TICKER, History
from data_cache.store import disk

# Version 1 has Yahoo's own closes. In version 2, exchange rates are moved to their right days.
_FORMAT, _VERSION = "tailsight-prices", 2
# Yahoo does withdraw the odd bad row.
_TOLERATED_SHARE_LOST, _TOLERATED_LATER_START = 0.02, np.timedelta64(7, "D")
# Overnight, it often blanks the latest close, and at times the one before.
_TOLERATED_LAST_LOST = 2


@dataclass(frozen=True)
class Cached:
    ticker: str
    name: str
    currency: str | None
    first: date
    last: date
    rows: int
    fetched: datetime
    # False where the disk refused it, so that it lasts only as long as this process.
    on_disk: bool = True
    # As in `History`.
    guessed: bool = False

    @property
    def age(self) -> str:
        """Such as "3 days". Coarse, so that a notice which quotes it seldom changes."""
        hours = int(time.time() - self.fetched.timestamp()) // 3600
        if hours < 1:
            return "under an hour"
        return counted(hours, "hour") if hours < 48 else counted(hours // 24, "day")


# By path: what could not be written.
_unsaved: dict[Path, tuple[Cached, History]] = {}


@lru_cache(maxsize=4 * MAX_ASSETS)
def path_of(folder: Path, ticker: str) -> Path:
    # The prefix keeps tickers such as CON.DE clear of the names that Windows reserves.
    return folder / "yahoo" / f"prices-{quote(ticker, safe='')}.csv"


def _summary(ticker: str, history: History, fetched: datetime, on_disk: bool = True) -> Cached:
    days = history.days[np.isfinite(history.closes)]
    first, last = days[0].item(), days[-1].item()
    about = history.name, history.currency, first, last, len(days)
    return Cached(ticker, *about, fetched, on_disk, history.guessed)


def _read(path: Path, ticker: str) -> tuple[Cached, History]:
    about, content = disk.read(path, _FORMAT, _VERSION)
    try:
        cells = content.decode().replace("\n", ",").split(",")[2:-1]
        days = np.array(cells[::2], "datetime64[D]")
        closes = np.array([float(cell or "nan") for cell in cells[1::2]])
        if guessed := rates.is_pair(ticker) and about["version"] == 1:
            days, closes = rates.from_closes(days, closes)
        history = History(str(about["name"]), about["currency"], days, closes, guessed)
        return _summary(ticker, history, datetime.fromisoformat(about["fetched"])), history
    except (ValueError, TypeError, LookupError):
        raise disk.DamagedError from None


@lru_cache(maxsize=4 * MAX_ASSETS)
def _on_disk(path: Path, ticker: str, version: Hashable) -> Cached | None:
    try:
        return _read(path, ticker)[0]
    except (OSError, disk.DamagedError):
        return None


def cached(folder: Path, ticker: str) -> Cached | None:
    """What is held for the ticker. A damaged file counts as none."""
    path = path_of(folder, ticker)
    version = disk.version_of(path)
    stored = _on_disk(path, ticker, version) if version else None
    held = _unsaved.get(path) if _unsaved else None
    return held[0] if held and (not stored or stored.fetched < held[0].fetched) else stored


def history_of(folder: Path, ticker: str) -> History | None:
    path, entry = path_of(folder, ticker), cached(folder, ticker)
    with suppress(OSError, KeyError, disk.DamagedError):
        if entry:
            return _read(path, ticker)[1] if entry.on_disk else _unsaved[path][1]
    return None


def cached_tickers() -> list[Cached]:
    folder = data_folder()
    paths = [*(folder / "yahoo").glob("prices-*.csv"), *list(_unsaved)]
    tickers = sorted({unquote(path.stem.removeprefix("prices-")) for path in paths})
    return [entry for each in tickers if TICKER.fullmatch(each) and (entry := cached(folder, each))]


def is_truncated(new: History, old: History) -> bool:
    days, before = new.days[np.isfinite(new.closes)], old.days[np.isfinite(old.closes)]
    # Guessed days are no measure of a reply's own, but their span is.
    lost = 0 if old.guessed else np.isin(before[before < days[-1]], days, invert=True).sum()
    return bool(
        days[0] > before[0] + _TOLERATED_LATER_START
        or (before > days[-1]).sum() > _TOLERATED_LAST_LOST
        or lost > max(_TOLERATED_SHARE_LOST * len(before), _TOLERATED_LAST_LOST)
    )


def completed(new: History, old: History) -> History:
    """`new`, with the last closes that only `old` has, rescaled so that their returns stay."""
    last = np.flatnonzero(np.isfinite(new.closes))[-1]
    join, later = old.closes[old.days == new.days[last]], old.days > new.days[last]
    later &= np.isfinite(old.closes)
    if old.guessed or not later.any() or not (join > 0).any():
        return new
    days = np.union1d(new.days, old.days[later])
    closes = np.full(len(days), np.nan)
    closes[: last + 1] = new.closes[: last + 1]
    closes[days.searchsorted(old.days[later])] = old.closes[later] * (new.closes[last] / join[0])
    return replace(new, days=days, closes=closes)


def store(folder: Path, ticker: str, history: History) -> None:
    """On disk if the disk allows, else in memory."""
    path, now = path_of(folder, ticker), datetime.now(UTC)
    rows = (
        f"{day},{close!r}\n" if np.isfinite(close) else f"{day},\n"
        for day, close in zip(history.days, history.closes.tolist(), strict=True)
    )
    about = {"ticker": ticker, "name": history.name, "currency": history.currency}
    content = "".join(["date,close\n", *rows]).encode()
    # Other prices are the same in both versions, and so stay open to an earlier release.
    version = _VERSION if rates.is_pair(ticker) else 1
    with suppress(OSError):
        if not _is_newer(path):
            disk.write(path, _FORMAT, version, about | {"fetched": now.isoformat()}, content)
            _unsaved.pop(path, None)
            return
    _unsaved[path] = _summary(ticker, history, now, on_disk=False), history
    for oldest in list(_unsaved)[: -2 * MAX_ASSETS]:
        _unsaved.pop(oldest, None)


def _is_newer(path: Path) -> bool:
    try:
        disk.read(path, _FORMAT, _VERSION)
    except (OSError, disk.DamagedError) as error:
        return isinstance(error, disk.NewerError)
    return False
