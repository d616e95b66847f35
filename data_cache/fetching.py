"""When to ask Yahoo: once for many callers, within a deadline, and not soon after a failure."""

import os
import threading
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from data_cache import disk, histories, yahoo
from data_cache.errors import SourceError
from data_cache.histories import Cached
from data_cache.yahoo import Cause, YahooError

FRESH_SECONDS = 4 * 3600
# A caller waits this long for the next download to end, and the second figure in all.
DEADLINE_SECONDS, LONGEST_WAIT_SECONDS = 6.0, 25.0
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 30.0, 1800.0
# Refresh buttons, however many are pressed, ask no more often than this.
SHORTEST_PAUSE_SECONDS = 5.0
_AT_ONCE, _LOCKS, _MOST_FAILURES = 6, 256, 2_000
_EVERY_TICKER = "*"

_WHY: dict[str, str] = {
    "unknown": "Yahoo does not know the ticker {}. Check its spelling and its exchange suffix, "
    "as in AIR.PA or ^FCHI.",
    "rate limit": "Yahoo refused {}: its rate limit is reached. Try again in a few minutes.",
    "outage": "Yahoo is having an outage, and sent no prices for {}. Try again later.",
    "network": "Yahoo cannot be reached for {}. Check the network connection or the proxy.",
    "slow": "Yahoo did not answer in time for {}. Try again in a moment.",
    "truncated": "Yahoo sent an empty or incomplete history for {}. Try again later.",
    "offline": "Tailsight is offline (TAILSIGHT_OFFLINE), so it does not ask Yahoo for {}.",
}


@dataclass(frozen=True)
class _Failure:
    cause: Cause
    at: float
    count: int

    @property
    def pausing(self) -> bool:
        pause = min(FIRST_PAUSE_SECONDS * 2 ** min(self.count - 1, 20), LONGEST_PAUSE_SECONDS)
        return time.time() < self.at + pause


class _Downloads:
    """This process's downloads under way and recent failures, by data folder and ticker."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.changed = threading.Condition()
        self.slots = threading.Semaphore(_AT_ONCE)
        self.running: set[tuple[Path, str]] = set()
        self.failures: dict[tuple[Path, str], _Failure] = {}

    def failure(self, folder: Path, ticker: str) -> _Failure | None:
        """The ticker's own last failure, unless one that concerns every ticker is in force."""
        general = self.failures.get((folder, _EVERY_TICKER))
        return general if general and general.pausing else self.failures.get((folder, ticker))

    def fail(self, folder: Path, ticker: str, cause: Cause) -> None:
        general = cause in ("rate limit", "network")
        with self.changed:
            for key in [(folder, ticker), *[(folder, _EVERY_TICKER)] * general]:
                last = self.failures.pop(key, None)
                count = last.count + (not last.pausing) if last else 1
                self.failures[key] = _Failure(cause, time.time(), count)
            for oldest in list(self.failures)[:-_MOST_FAILURES]:
                del self.failures[oldest]

    def start(self, folder: Path, ticker: str) -> None:
        with self.changed:
            if (folder, ticker) in self.running:
                return
            self.running.add((folder, ticker))
        # A daemon, so that a request that hangs cannot keep the process from ending.
        threading.Thread(target=self._run, args=(folder, ticker, time.time()), daemon=True).start()

    def _run(self, folder: Path, ticker: str, asked: float) -> None:
        try:
            with self.slots:
                general = self.failures.get((folder, _EVERY_TICKER))
                if general and general.at > asked:
                    raise YahooError(general.cause)
                _update(folder, ticker, asked)
            with self.changed:
                self.failures.pop((folder, ticker), None)
                self.failures.pop((folder, _EVERY_TICKER), None)
        except YahooError as error:
            self.fail(folder, ticker, error.cause)
        finally:
            with self.changed:
                self.running.discard((folder, ticker))
                self.changed.notify_all()

    def wait(self, folder: Path, tickers: Sequence[str]) -> None:
        """Downloads that miss the deadline go on, and are used when they arrive."""
        last = time.monotonic() + LONGEST_WAIT_SECONDS
        with self.changed:
            while waiting := [each for each in tickers if (folder, each) in self.running]:
                if not self.changed.wait(min(DEADLINE_SECONDS, last - time.monotonic())):
                    for ticker in waiting:
                        self.fail(folder, ticker, "slow")
                    return


_downloads = _Downloads()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_downloads.reset)


def _update(folder: Path, ticker: str, asked: float) -> None:
    """Downloads, unless another process did so, or failed to, while this one awaited its turn."""
    turn = f"yahoo-{zlib.crc32(ticker.encode()) % _LOCKS}"
    note = histories.path_of(folder, ticker).with_suffix(".failed")
    with disk.locked(turn, LONGEST_WAIT_SECONDS):
        entry = histories.cached(folder, ticker)
        if entry and asked - SHORTEST_PAUSE_SECONDS <= entry.fetched.timestamp() <= time.time():
            return
        with suppress(OSError, KeyError, disk.DamagedError):
            about, _ = disk.read(note, "tailsight-failure", 1)
            if about["at"] > asked and about["cause"] in _WHY:
                raise YahooError(about["cause"])
        try:
            new, old = yahoo.download(ticker), histories.history_of(folder, ticker)
            if old and histories.is_truncated(new, old):
                raise YahooError("truncated")
        except YahooError as error:
            with suppress(OSError):
                disk.sweep(note.parent, "*.failed")
                about = {"cause": error.cause, "at": time.time()}
                disk.write(note, "tailsight-failure", 1, about, b"")
            raise
        histories.store(folder, ticker, new)


def is_offline() -> bool:
    return os.environ.get("TAILSIGHT_OFFLINE", "").lower() not in ("", "0", "false", "no")


def _is_fresh(entry: Cached | None) -> bool:
    return entry is not None and abs(time.time() - entry.fetched.timestamp()) < FRESH_SECONDS


def _why(folder: Path, ticker: str) -> str:
    failure = _downloads.failure(folder, ticker)
    cause = "offline" if is_offline() else failure.cause if failure else "slow"
    return _WHY[cause].format(ticker)


def obtain(tickers: Sequence[str]) -> dict[str, tuple[Cached, str]]:
    """What is held for each ticker, brought up to date if need be, and a notice if it is not."""
    folder = disk.data_folder()
    held = {ticker: histories.cached(folder, ticker) for ticker in tickers}
    due = [ticker for ticker, entry in held.items() if not _is_fresh(entry)]
    awaited = []
    for ticker in [] if is_offline() else due:
        failure = _downloads.failure(folder, ticker)
        if failure is None or not failure.pausing:
            yahoo.library()
            _downloads.start(folder, ticker)
            # With old prices to show, only the first try is worth keeping a user waiting.
            if failure is None or held[ticker] is None:
                awaited.append(ticker)
    if awaited:
        _downloads.wait(folder, awaited)
        held |= {ticker: histories.cached(folder, ticker) for ticker in awaited}
    found = {}
    for ticker, entry in held.items():
        if entry is None:
            sample = ("Use the S&P 500 sample", {"sources": ["sample:sp500"], "weights": None})
            raise SourceError(f"{_why(folder, ticker)} Nothing is cached for it.", sample)
        found[ticker] = entry, _notice(folder, entry)
    return found


def _notice(folder: Path, entry: Cached) -> str:
    if not _is_fresh(entry):
        return (
            f"The cached prices of {entry.ticker} are {entry.age} old, and end on {entry.last}. "
            + _why(folder, entry.ticker)
        )
    if not entry.on_disk:
        return "Prices cannot be saved in the data folder, so they are only kept until a restart."
    return ""


def refresh(tickers: Sequence[str]) -> None:
    """Asks Yahoo now, however fresh the cache. A failure leaves the cache as it was."""
    folder, asked = disk.data_folder(), time.time()
    for ticker in [] if is_offline() else tickers:
        failure = _downloads.failure(folder, ticker)
        if failure is None or failure.at < asked - SHORTEST_PAUSE_SECONDS:
            yahoo.library()
            _downloads.start(folder, ticker)
    _downloads.wait(folder, tickers)
    for ticker in tickers:
        if is_offline() or _downloads.failure(folder, ticker):
            raise SourceError(_why(folder, ticker))
