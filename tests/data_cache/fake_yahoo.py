"""A stand-in for Yahoo's servers, under the real yfinance."""

import io
import json
import threading
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import pytest
import requests

from core.analysis.dataset import load_dataset
from core.analysis.settings import Settings
from data_cache import fetching
from data_cache.providers.yahoo import library

NOT_FOUND = {"chart": {"result": None, "error": {"code": "Not Found", "description": "No data"}}}


def chart(closes, start="2020-01-06", *, currency="USD", zone="America/New_York", days=None):
    """A reply with these adjusted closes. `closes` may hold None."""
    days = pd.bdate_range(start, periods=len(closes)) if days is None else pd.DatetimeIndex(days)
    opens = [int((day + pd.Timedelta(hours=9)).tz_localize(zone).timestamp()) for day in days]
    session = {"timezone": "X", "gmtoffset": 0, "start": opens[-1], "end": opens[-1] + 3600}
    meta = {
        "currency": currency,
        "instrumentType": "EQUITY",
        "exchangeTimezoneName": zone,
        "longName": "Invented Corp",
        "priceHint": 2,
        "validRanges": ["1d", "max"],
        "currentTradingPeriod": {part: dict(session) for part in ("pre", "regular", "post")},
    }
    raw = [close and 2 * close for close in closes]
    quote = dict.fromkeys(("open", "high", "low", "close"), raw) | {"volume": [1] * len(raw)}
    indicators = {"quote": [quote], "adjclose": [{"adjclose": list(closes)}]}
    result = {"meta": meta, "timestamp": opens, "indicators": indicators}
    return {"chart": {"result": [result], "error": None}}


def pair_chart(bars, currency="USD"):
    """A reply for an exchange rate, from a frame of Open, High, Low and Close by date."""
    cells = {key.lower(): [None if np.isnan(x) else x for x in bars[key]] for key in bars}
    reply = chart(cells["close"], currency=currency, zone="Europe/London", days=bars.index)
    result = reply["chart"]["result"][0]
    result["timestamp"] = [int(day.timestamp()) for day in bars.index.tz_localize("Europe/London")]
    result["meta"]["instrumentType"] = "CURRENCY"
    result["indicators"]["quote"][0] |= cells
    return reply


def load(*tickers, **settings):
    return load_dataset(Settings(sources=tickers, **settings), read_paths=False)


def walk(count, seed=0, start=100.0):
    return (start * np.exp(np.random.default_rng(seed).normal(0, 0.01, count).cumsum())).tolist()


class FakeYahoo(requests.Session):
    """`replies` holds, by ticker, a chart, a (status, text) pair or an exception.

    Or a function that gives one of those for the request's parameters.
    """

    def __init__(self):
        super().__init__()
        self.replies, self.requests, self.downloads = {}, [], []
        self.before_download = lambda: None
        self.quote = {"quoteResponse": {"result": [], "error": None}}
        self.timeouts = set()

    def request(self, method, url, params=None, timeout=None, **_):
        self.timeouts.add(timeout)
        reply = (200, "crumb")
        if "/v8/finance/chart/" in url:
            ticker = unquote(urlsplit(url).path.rsplit("/", 1)[1])
            self.requests.append(ticker)
            if "period1" in params:
                self.downloads.append(ticker)
                self.before_download()
            reply = self.replies.get(ticker, (404, json.dumps(NOT_FOUND)))
            reply = reply(params) if callable(reply) else reply
        elif "/v7/finance/quote" in url:
            reply = self.quote
        if isinstance(reply, Exception):
            raise reply
        status, text = reply if isinstance(reply, tuple) else (200, json.dumps(reply))
        response = requests.Response()
        response.status_code, response.raw, response.url = status, io.BytesIO(text.encode()), url
        return response


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    yfinance, fake = library(), FakeYahoo()
    monkeypatch.delenv("TAILSIGHT_OFFLINE")
    monkeypatch.setattr(fetching, "SHORTEST_PAUSE_SECONDS", 0)
    monkeypatch.setattr("data_cache.providers.yahoo.RETRY_SECONDS", (0, 0))
    monkeypatch.setattr(yfinance.base, "_tz_info_fetch_ctr", 0)  # as in a new process
    yfinance.set_tz_cache_location(str(tmp_path / "zones"))
    monkeypatch.setattr("yfinance.cache._TzCacheManager._tz_cache", None)  # it has no public reset
    yfinance.data.YfData.cache_get.cache_clear()
    monkeypatch.setattr(yfinance.data.YfData(), "_session", fake)
    before = set(threading.enumerate())
    yield fake
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
