"""Downloads in number, and the ways in which Yahoo and the network let one down."""

import json
import logging
import threading
import time

import numpy as np
import pytest
import requests
from curl_cffi.requests import exceptions as curl

from core.analysis import cached_tickers, storage, without_waiting
from core.errors import DataError
from data_cache import fetching
from tests.data_cache.fake_yahoo import chart, load, walk, yahoo  # noqa: F401

THIRTY = [f"T{number}" for number in range(30)]


@pytest.fixture
def server(request):
    fake = request.getfixturevalue("yahoo")
    fake.replies |= {ticker: chart(walk(20, seed)) for seed, ticker in enumerate(THIRTY)}
    return fake


def test_a_symbol_with_no_first_trade_date_is_asked_for_under_a_century(server):
    def reply(params):
        if params.get("period2", 0) - params.get("period1", 0) < 100 * 365 * 86_400:
            return chart(walk(9))
        said = "Only 100 years worth of day granularity data are allowed to be fetched per request."
        return 422, json.dumps({"chart": {"result": None, "error": {"description": said}}})

    server.replies["ACME"] = reply
    assert len(load("ACME").prices) == 9


def test_a_history_of_over_a_century_comes_whole(server):
    days = ["1920-01-05", "1990-01-05", "2020-01-06"]

    def reply(params):
        asked = [
            day for day in days if np.datetime64(day, "s").astype(int) > params.get("period1", 0)
        ]
        return chart(walk(len(asked)), days=asked)

    server.replies["ACME"] = reply
    assert len(load("ACME").prices) == 3


def test_a_typo_is_named_and_pauses_nothing_else(server):
    server.quote = (401, '{"finance":{"error":{"description":"Invalid Crumb"}}}')
    with pytest.raises(DataError, match="does not know the ticker TYPO"):
        load("TYPO")
    assert len(load("T0").prices) == 20


@pytest.mark.parametrize("error", [requests.ConnectionError("reset"), curl.IncompleteRead("cut")])
def test_a_broken_connection_is_tried_again(server, error):
    errors, good = [error, error], server.replies["T3"]
    server.replies["T3"] = lambda _: errors.pop() if errors else good
    assert load(*THIRTY).prices.shape == (20, 30)


def test_one_ticker_that_never_comes_leaves_the_queue_standing(server):
    server.replies["T0"] = requests.ConnectionError("reset")
    with pytest.raises(DataError, match="cannot be reached for T0"):
        load(*THIRTY)
    assert len(cached_tickers()) == 29


@pytest.mark.parametrize("error", [requests.ConnectionError(), requests.Timeout()])
def test_a_lost_network_ends_the_queue(server, error):
    server.replies = dict.fromkeys(THIRTY, error)
    with pytest.raises(DataError, match=r"cannot be reached|in time"):
        load(*THIRTY)
    assert 3 <= len(set(server.requests)) <= 9


def test_a_caller_waits_for_as_long_as_downloads_keep_coming(server, monkeypatch):
    """By a clock on which each takes a third of the deadline."""
    clock, ahead, turn = time.monotonic, [0.0], threading.Lock()

    def take_long():
        with turn:
            ahead[0] += fetching.DEADLINE_SECONDS / 3

    monkeypatch.setattr(time, "monotonic", lambda: clock() + ahead[0])
    monkeypatch.setattr(fetching.downloads, "slots", threading.Semaphore(1))
    monkeypatch.setattr(fetching.downloads, "last_answer", clock())
    server.before_download = take_long
    assert load(*THIRTY).prices.shape == (20, 30)


def test_a_long_transfer_has_far_more_time_than_a_connection_and_is_waited_for(server):
    load("T0")
    ((connect, read),) = server.timeouts
    assert 10 * connect <= read < fetching.DEADLINE_SECONDS - connect


def test_a_caller_that_will_ask_again_is_told_how_far_the_downloads_are(server, monkeypatch):
    load(*THIRTY[:10])
    monkeypatch.setattr(fetching, "SHORTEST_PAUSE_SECONDS", 60)
    monkeypatch.setattr(fetching, "QUEUE_SECONDS", 0)
    answer = threading.Event()
    server.before_download = lambda: answer.wait(60)
    with without_waiting() as progress, pytest.raises(DataError, match="on their way"):
        load(*THIRTY)
    assert (progress.asked, progress.pending) == (set(THIRTY), set(THIRTY[10:]))
    answer.set()
    assert load(*THIRTY).prices.shape == (20, 30)
    assert sorted(server.downloads) == sorted(THIRTY)


def test_meanwhile_old_prices_are_shown_under_one_notice(server, monkeypatch):
    load(*THIRTY)
    monkeypatch.setattr(fetching, "QUEUE_SECONDS", 0)
    monkeypatch.setattr(fetching, "FRESH_SECONDS", 0)
    answer = threading.Event()
    server.before_download = lambda: answer.wait(60)
    with without_waiting() as progress:
        notices = load(*THIRTY).notices
    answer.set()
    assert progress.pending == set(THIRTY)
    assert ["on their way" in each for each in notices if "Yahoo" in each] == [True]


@pytest.mark.parametrize("end", [[None], []], ids=["blank", "absent"])
def test_a_reply_without_the_last_close_is_used_and_that_days_return_stays(server, end):
    closes = np.array(load("T0").prices["T0"])
    server.replies["T0"] = chart([*(0.9 * closes[:-1]).tolist(), *end])  # as after a dividend
    storage.refresh(["T0"])
    data = load("T0")
    np.testing.assert_allclose(data.prices["T0"], 0.9 * closes)
    assert data.warnings == ()


def test_a_blank_close_does_not_hold_back_the_days_after_it(server):
    closes = load("T0").prices["T0"].tolist()
    server.replies["T0"] = chart([*closes[:-1], None, 99.0])
    storage.refresh(["T0"])
    assert load("T0").prices["T0"].tolist() == [*closes[:-1], 99.0]


# As curl_cffi words them.
@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (curl.CertificateVerifyError("SSL certificate OpenSSL verify result"), "CURL_CA_BUNDLE"),
        (curl.SSLError("error adding trust anchors from locations"), "CURL_CA_BUNDLE"),
        (curl.ConnectionError("CONNECT tunnel failed, response 407"), "HTTPS_PROXY"),
        (curl.ConnectionError("Failed to connect to host:443 over proxy gate"), "HTTPS_PROXY"),
        (curl.ProxyError("Unsupported proxy syntax in 'http://me:sesame@gate:x'"), "HTTPS_PROXY"),
    ],
)
def test_certificate_and_proxy_faults_name_their_setting_and_are_logged(
    server, caplog, error, advice
):
    server.replies["ACME"] = error
    with caplog.at_level(logging.INFO, "tailsight"), pytest.raises(DataError, match=advice):
        load("ACME")
    assert str(error)[:25] in caplog.text and "sesame" not in caplog.text


@pytest.mark.parametrize("factor", [0.01, 0.25])
def test_a_jump_in_yahoos_adjusted_prices_is_never_told_to_use_adjusted_ones(server, factor):
    closes = np.array(walk(200)) * np.repeat([1, factor], 100)
    server.replies["B.L"] = chart(closes.tolist(), currency="GBp")
    (found,) = load("B.L").audit
    assert found.serious and "use adjusted" not in found.message.lower()
    assert (found.title == "Unit change") == (factor == 0.01)


@pytest.mark.parametrize(("ticker", "warned"), [("^TNX", True), ("^IRX", True), ("^VIX", False)])
def test_yahoos_yields_come_with_a_warning(server, ticker, warned):
    server.replies[ticker] = chart(walk(200, start=4.0))
    assert ("look like yields" in " ".join(load(ticker).notices)) == warned
