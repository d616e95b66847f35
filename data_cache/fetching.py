"""When to ask Yahoo: once for many callers, within a deadline, and not soon after a failure."""

import os
import threading
import time
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from data_cache.errors import DataError, Remedy
from data_cache.messages import Message
from data_cache.paths import data_folder
from data_cache.providers import rates, yahoo
from data_cache.providers.yahoo import Cause, YahooError
from data_cache.store import disk, histories
from data_cache.store.histories import Cached

FRESH_SECONDS = 4 * 3600
# A caller waits until Yahoo has been silent for this long, which is longer than a transfer may be.
DEADLINE_SECONDS = 65.0
# One that will ask again waits only while a download is this young, and less for a queue of them.
BRIEF_SECONDS, QUEUE_SECONDS = 6.0, 1.0
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 30.0, 1800.0
# Refresh buttons, however many are pressed, ask no more often than this.
SHORTEST_PAUSE_SECONDS = 5.0
_AT_ONCE, _LOCKS, _MOST_FAILURES = 6, 256, 2_000
_EVERY_TICKER = "*"
# Yahoo is taken to be out of reach once this many downloads in a row have had no answer.
_NO_ANSWER, _MOST_UNANSWERED = ("network", "certificate", "proxy", "slow"), 3

# By cause, as a stored failure names it. The ticker goes in the braces.
_WHY = {
    "unknown": Message(
        "Yahoo does not know the ticker {}. Check its spelling and its exchange suffix, as in "
        "AIR.PA or ^FCHI.",
        code="unknown_ticker",
    ),
    "rate limit": Message(
        "Yahoo refused {}: its rate limit is reached. Try again in a few minutes.",
        code="rate_limit",
    ),
    "outage": Message(
        "The reply for {} held no prices: Yahoo is having an outage, or a proxy answered in its "
        "place. Try again later.",
        code="provider_outage",
    ),
    "network": Message(
        "Yahoo cannot be reached for {}. Check the network connection or the proxy.",
        code="no_network",
    ),
    "certificate": Message(
        "Yahoo's certificate could not be verified for {}. If your network inspects HTTPS, set "
        "CURL_CA_BUNDLE to a file that holds its root certificate.",
        code="bad_certificate",
    ),
    "proxy": Message(
        "A proxy or a filter did not let the request for {} through to Yahoo. Check the address, "
        "user name and password in HTTPS_PROXY, and that your network allows yahoo.com.",
        code="proxy_refused",
    ),
    "slow": Message("Yahoo did not answer in time for {}. Try again in a moment.", code="timeout"),
    "truncated": Message(
        "Yahoo sent an empty or incomplete history for {}. Try again later.",
        code="incomplete_history",
    ),
    "offline": Message(
        "Tailsight is offline (TAILSIGHT_OFFLINE), so it does not ask Yahoo for {}.", code="offline"
    ),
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


@dataclass
class Tally:
    """The tickers that were asked for, and those of them that are still being downloaded."""

    asked: set[str] = field(default_factory=set)
    pending: set[str] = field(default_factory=set)


_tally: ContextVar[Tally | None] = ContextVar("tally", default=None)


@contextmanager
def without_waiting() -> Iterator[Tally]:
    """For a caller that will ask again: long downloads go on, and are noted, not awaited."""
    token = _tally.set(tally := Tally())
    try:
        yield tally
    finally:
        _tally.reset(token)


class _Downloads:
    """This process's downloads under way and recent failures, by data folder and ticker."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.changed = threading.Condition()
        self.slots = threading.Semaphore(_AT_ONCE)
        # When each began, by the monotonic clock.
        self.running: dict[tuple[Path, str], float] = {}
        self.last_answer = time.monotonic()
        self.unanswered: Counter[Path] = Counter()
        self.failures: dict[tuple[Path, str], _Failure] = {}

    def failure(self, folder: Path, ticker: str) -> _Failure | None:
        """The ticker's own last failure, unless one that concerns every ticker is in force."""
        general = self.failures.get((folder, _EVERY_TICKER))
        return general if general and general.pausing else self.failures.get((folder, ticker))

    def fail(self, folder: Path, ticker: str, cause: Cause) -> None:
        with self.changed:
            general = cause == "rate limit" or self.unanswered[folder] >= _MOST_UNANSWERED
            for key in [(folder, ticker), *[(folder, _EVERY_TICKER)] * general]:
                last = self.failures.pop(key, None)
                count = last.count + (not last.pausing) if last else 1
                self.failures[key] = _Failure(cause, time.time(), count)
            for oldest in list(self.failures)[:-_MOST_FAILURES]:
                del self.failures[oldest]

    def start(self, folder: Path, ticker: str) -> None:
        yahoo.library()  # before the clock starts
        with self.changed:
            if (folder, ticker) in self.running:
                return
            self.running[folder, ticker] = time.monotonic()
        # A daemon, so that a request that hangs cannot keep the process from ending.
        threading.Thread(target=self._run, args=(folder, ticker, time.time()), daemon=True).start()

    def _run(self, folder: Path, ticker: str, asked: float) -> None:
        try:
            with self.slots:
                general = self.failures.get((folder, _EVERY_TICKER))
                if general and general.at > asked:
                    self.fail(folder, ticker, general.cause)
                else:
                    self._try(folder, ticker, asked)
        finally:
            with self.changed:
                del self.running[folder, ticker]
                self.changed.notify_all()

    def _try(self, folder: Path, ticker: str, asked: float) -> None:
        cause = None
        try:
            _update(folder, ticker, asked)
        except YahooError as error:
            cause = error.cause
        with self.changed:
            if cause in _NO_ANSWER:
                self.unanswered[folder] += 1
            else:
                self.unanswered[folder], self.last_answer = 0, time.monotonic()
            if cause:
                self.fail(folder, ticker, cause)
            else:
                self.failures.pop((folder, ticker), None)
                self.failures.pop((folder, _EVERY_TICKER), None)

    def under_way(self, folder: Path, tickers: Sequence[str]) -> dict[str, float]:
        with self.changed:
            return {t: self.running[folder, t] for t in tickers if (folder, t) in self.running}

    def wait(self, folder: Path, tickers: Sequence[str]) -> None:
        """Downloads that miss the deadline go on, and are used when they arrive."""
        began = time.monotonic()
        with self.changed:
            while waiting := self.under_way(folder, tickers):
                left = max(began, self.last_answer) + DEADLINE_SECONDS - time.monotonic()
                if left <= 0:
                    for ticker in waiting:
                        self.fail(folder, ticker, "slow")
                    return
                self.changed.wait(left)

    def wait_briefly(self, folder: Path, tickers: Sequence[str]) -> None:
        with self.changed:
            began = self.under_way(folder, tickers).values()
            seconds = BRIEF_SECONDS if len(began) <= _AT_ONCE else QUEUE_SECONDS
            left = min(began, default=0) + seconds - time.monotonic()
            self.changed.wait_for(lambda: not self.under_way(folder, tickers), left)


downloads = _Downloads()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=downloads.reset)


def _update(folder: Path, ticker: str, asked: float) -> None:
    """Downloads, unless another process did so, or failed to, while this one awaited its turn."""
    turn = f"yahoo-{zlib.crc32(ticker.encode()) % _LOCKS}"
    note = histories.path_of(folder, ticker).with_suffix(".failed")
    with disk.locked(turn, DEADLINE_SECONDS):
        entry = histories.cached(folder, ticker)
        fetched = entry.fetched.timestamp() if entry and not entry.guessed else 0
        if asked - SHORTEST_PAUSE_SECONDS <= fetched <= time.time():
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
        histories.store(folder, ticker, histories.completed(new, old) if old else new)


def is_offline() -> bool:
    return os.environ.get("TAILSIGHT_OFFLINE", "").lower() not in ("", "0", "false", "no")


def _is_fresh(entry: Cached) -> bool:
    return abs(time.time() - entry.fetched.timestamp()) < FRESH_SECONDS


def _why(folder: Path, ticker: str) -> Message:
    failure = downloads.failure(folder, ticker)
    cause = "offline" if is_offline() else failure.cause if failure else "slow"
    return _WHY[cause].reworded(_WHY[cause].format(ticker), ticker=ticker)


def obtain(tickers: Sequence[str]) -> dict[str, tuple[Cached, tuple[Message, ...]]]:
    """What is held for each ticker, brought up to date if need be, and notices if it is not."""
    folder = data_folder()
    held = {ticker: histories.cached(folder, ticker) for ticker in tickers}
    due = [name for name, each in held.items() if not each or each.guessed or not _is_fresh(each)]
    awaited = []
    for ticker in [] if is_offline() else due:
        failure = downloads.failure(folder, ticker)
        if failure is None or not failure.pausing:
            downloads.start(folder, ticker)
            # With old prices to show, only the first try is worth keeping a user waiting.
            if failure is None or held[ticker] is None:
                awaited.append(ticker)
    pending = _await(folder, tickers, awaited)
    held |= {ticker: histories.cached(folder, ticker) for ticker in awaited}
    if missing := [ticker for ticker, entry in held.items() if entry is None]:
        if not (failed := [ticker for ticker in missing if ticker not in pending]):
            text = "Prices are on their way from Yahoo. This page shows them when they are in."
            raise DataError(text, code="downloading")
        why = _why(folder, failed[0])
        sample = Remedy("Use the S&P 500 sample", {"sources": ["sample:sp500"], "weights": None})
        raise DataError(why.reworded(f"{why} Nothing is cached for it."), [sample])
    entries = filter(None, held.values())
    return {each.ticker: (each, tuple(_notices(folder, each, pending))) for each in entries}


def _await(folder: Path, tickers: Sequence[str], awaited: Sequence[str]) -> set[str]:
    """Waits as long as the caller can. Returns the tickers that it is to ask for again."""
    if (tally := _tally.get()) is None:
        downloads.wait(folder, awaited)
        return set()
    downloads.wait_briefly(folder, awaited)
    pending = set(downloads.under_way(folder, awaited))
    tally.asked.update(tickers)
    tally.pending |= pending
    return pending


def _notices(folder: Path, entry: Cached, pending: set[str]) -> Iterator[Message]:
    if (ticker := entry.ticker) in pending:
        text = "Newer prices are on their way from Yahoo. Until they are in, cached ones are used."
        yield Message(text, code="downloading")
        return
    if entry.guessed:
        yield Message(
            f"The rates of {ticker} were cached by an earlier release, without their opening "
            f"quotes. Yahoo's have been a day late since about {rates.EARLY_SINCE}, so those are "
            "moved back a day. That is a guess until they are downloaded again.",
            code="rate_days_guessed",
            ticker=ticker,
        )
    if not _is_fresh(entry):
        why = _why(folder, ticker)
        text = f"The cached prices of {ticker} are {entry.age} old, and end on {entry.last}. {why}"
        yield Message(text, code="stale_cache", ticker=ticker, last=entry.last, cause=why.code)
    elif not entry.on_disk:
        text = "Prices cannot be saved in the data folder, so they are only kept until a restart."
        yield Message(text, code="storage_failed")


def refresh(tickers: Sequence[str]) -> None:
    """Asks Yahoo now, however fresh the cache. A failure leaves the cache as it was."""
    folder, asked = data_folder(), time.time()
    for ticker in [] if is_offline() else tickers:
        failure = downloads.failure(folder, ticker)
        if failure is None or failure.at < asked - SHORTEST_PAUSE_SECONDS:
            downloads.start(folder, ticker)
    downloads.wait(folder, tickers)
    for ticker in tickers:
        if is_offline() or downloads.failure(folder, ticker):
            raise DataError(_why(folder, ticker))
