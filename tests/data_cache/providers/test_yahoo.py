import errno
import json
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import requests

from core.analysis import cached_tickers, storage, suggestions
from core.analysis.dataset import load_dataset
from core.analysis.settings import Settings
from core.errors import DataError
from data_cache import fetching
from tests.data_cache.fake_yahoo import chart, load, walk, yahoo  # noqa: F401
from tests.reference import reference_file

pytestmark = pytest.mark.usefixtures("yahoo")
forks = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
FAILURES = {
    "does not know the ticker": (404, '{"chart":{"result":null,"error":{"description":"No"}}}'),
    "rate limit": (429, "Too Many Requests"),
    "outage": (200, "<html>Will be right back</html>"),
    "having an outage": (500, "<html>Internal error</html>"),
    "proxy or a filter": (403, "<html>Blocked by policy</html>"),
    "HTTPS_PROXY": (407, "Proxy Authentication Required"),
    "cannot be reached": requests.ConnectionError("no route"),
    "did not answer in time": requests.Timeout(),
}


@pytest.fixture
def server(request):
    return request.getfixturevalue("yahoo")


def cache_file(data_dir, ticker="ACME"):
    return data_dir / "yahoo" / f"prices-{ticker}.csv"


def age(data_dir, days):
    header, rest = cache_file(data_dir).read_text().split("\n", 1)
    then = (pd.Timestamp.now("UTC") - pd.Timedelta(days=days, minutes=1)).isoformat()
    about = json.loads(header[2:]) | {"fetched": then}
    cache_file(data_dir).write_text(f"# {json.dumps(about)}\n{rest}")


@pytest.mark.parametrize(
    ("ticker", "file", "currency", "first"),
    [
        ("MSFT", "MSFT", "USD", "2021-02-01"),
        ("TSLA", "TSLA", "USD", "2010-06-29"),
        ("WSU.DE", "WSU.DE", "EUR", "2023-08-04"),
    ],
)
def test_recorded_replies_give_their_adjusted_closes(server, ticker, file, currency, first):
    reply = json.loads(reference_file(f"yahoo/{file}.json").read_text())
    server.replies[ticker] = reply
    data = load(ticker.lower())
    adjusted = reply["chart"]["result"][0]["indicators"]["adjclose"][0]["adjclose"]
    assert data.prices[ticker].tolist() == adjusted
    assert (data.currency, str(data.available[0])) == (currency, first)


def test_one_download_serves_every_period_and_then_offline(server, monkeypatch, data_dir):
    server.replies["ACME"] = chart(closes := walk(50))
    assert load("ACME").prices["ACME"].tolist() == closes
    assert len(load("ACME", end="2020-01-10").prices) == 5
    monkeypatch.setenv("TAILSIGHT_OFFLINE", "1")
    assert load("ACME").title == "Invented Corp"
    assert server.downloads == ["ACME"]
    assert [(each.ticker, each.rows) for each in cached_tickers()] == [("ACME", 50)]
    plain = pd.read_csv(cache_file(data_dir), comment="#")
    assert plain["close"].tolist() == pytest.approx(closes, rel=1e-14)
    with pytest.raises(DataError, match="offline"):
        load("OTHER")
    assert "OTHER" not in server.requests


def test_tokyo_keeps_its_dates_pence_stay_pence_and_a_gap_is_reported(server):
    server.replies["X.T"] = chart([100, 101, None, 120], zone="Asia/Tokyo", currency="GBp")
    data = load("X.T")
    assert list(data.prices.index.day) == [6, 7, 9]
    assert data.constituents[0].currency == "GBp"
    assert "1 row without a value: 2020-01-08" in data.audit[0].message


@pytest.mark.parametrize(("ends_in_hours", "kept"), [(1, 4), (-1, 5)])
def test_todays_bar_counts_only_once_the_session_is_over(server, ends_in_hours, kept):
    zone = f"Etc/GMT{pd.Timestamp.now('UTC').hour - 12:+d}"  # where it is now past noon
    today = pd.Timestamp.now(zone).tz_localize(None).normalize()
    reply = chart(walk(5), zone=zone, days=pd.date_range(end=today, periods=5))
    session = reply["chart"]["result"][0]["meta"]["currentTradingPeriod"]["regular"]
    session["end"] = int(time.time()) + 3600 * ends_in_hours
    server.replies["ACME"] = reply
    assert len(load("ACME").prices) == kept


@pytest.mark.parametrize("message", FAILURES)
def test_each_failure_has_its_message_and_is_not_retried_at_every_move(server, message):
    server.replies["ACME"] = FAILURES[message]
    with pytest.raises(DataError, match=message):
        load("ACME")
    asked = len(server.requests)
    for horizon in range(1, 5):
        with pytest.raises(DataError, match=message):
            load("ACME", horizon=horizon)
    assert len(server.requests) == asked
    server.replies["ACME"] = chart(walk(9))
    storage.refresh(["ACME"])
    assert len(load("ACME").prices) == 9


def test_the_pause_doubles_with_each_failure(server, monkeypatch):
    server.replies["ACME"] = FAILURES["outage"]
    now, tries = time.time(), []
    for seconds in (0, 29, 31, 90, 92, 211, 213):
        monkeypatch.setattr(time, "time", lambda seconds=seconds: now + seconds)
        before = len(server.requests)
        with pytest.raises(DataError):
            load("ACME")
        tries.append(len(server.requests) > before)
    assert tries == [True, False, True, False, True, False, True]


def test_a_rate_limit_pauses_other_tickers_too(server):
    server.replies["ACME"] = FAILURES["rate limit"]
    for ticker in ("ACME", "OTHER"):
        with pytest.raises(DataError, match="rate limit"):
            load(ticker)
    assert "OTHER" not in server.requests


def test_a_hanging_download_meets_the_deadline_and_is_used_when_it_arrives(server, monkeypatch):
    server.replies["ACME"], answer = chart(walk(9)), threading.Event()
    server.before_download = lambda: answer.wait(30)
    with monkeypatch.context() as patch:
        patch.setattr(fetching, "DEADLINE_SECONDS", 0.05)
        with pytest.raises(DataError, match="did not answer in time"):
            load("ACME")
    answer.set()
    storage.refresh(["ACME"])
    assert len(load("ACME").prices) == 9


@pytest.mark.parametrize("message", FAILURES)
def test_a_stale_cache_is_served_with_its_age(server, data_dir, message):
    server.replies["ACME"] = chart(closes := walk(50))
    load("ACME")
    age(data_dir, 3)
    server.replies["ACME"] = FAILURES[message]
    data = load("ACME")
    assert data.prices["ACME"].tolist() == closes
    assert "3 days old" in data.notices[0]
    assert message in data.notices[0]


@pytest.mark.parametrize(
    "reply",
    [
        chart([None] * 50),
        chart(walk(10), "2020-03-02"),
        chart(walk(20)),
        chart([*walk(10), *[None] * 30, *walk(10)]),
    ],
)
def test_an_empty_or_truncated_reply_never_replaces_good_history(server, data_dir, reply):
    server.replies["ACME"] = chart(closes := walk(50))
    load("ACME")
    before = cache_file(data_dir).read_bytes()
    server.replies["ACME"] = reply
    with pytest.raises(DataError, match="empty or incomplete"):
        storage.refresh(["ACME"])
    assert cache_file(data_dir).read_bytes() == before
    assert load("ACME").prices["ACME"].tolist() == closes


def test_a_rescaled_history_replaces_the_old_one_whole(server, data_dir):
    server.replies["ACME"] = chart(walk(50))
    load("ACME")
    age(data_dir, 1)
    server.replies["ACME"] = chart(halved := walk(52, start=50))
    data = load("ACME")
    assert (data.prices["ACME"].tolist(), data.notices) == (halved, ())


def test_many_threads_cause_one_download(server):
    server.replies["ACME"] = chart(walk(50))
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: len(load("ACME").prices), range(8))) == {50}
    assert server.downloads == ["ACME"]


@forks
def test_many_processes_cause_one_download(server, monkeypatch):
    context = multiprocessing.get_context("fork")
    downloads, together = context.Value("i", 0), context.Barrier(3)
    monkeypatch.setattr(fetching, "SHORTEST_PAUSE_SECONDS", 60)

    def count():
        with downloads.get_lock():
            downloads.value += 1

    def work():
        together.wait(30)
        assert len(load("ACME").prices) == 50

    server.replies["ACME"], server.before_download = chart(walk(50)), count
    workers = [context.Process(target=work) for _ in range(3)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join(60)
    assert ([worker.exitcode for worker in workers], downloads.value) == ([0, 0, 0], 1)


@forks
def test_a_kill_in_the_middle_of_a_write_loses_nothing(server):
    server.replies["ACME"] = chart(closes := walk(50))
    load("ACME")
    server.replies["ACME"] = chart(walk(60, seed=1))

    def work():
        os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
        storage.refresh(["ACME"])

    worker = multiprocessing.get_context("fork").Process(target=work)
    worker.start()
    worker.join(60)
    assert worker.exitcode == -signal.SIGKILL
    assert load("ACME").prices["ACME"].tolist() == closes
    storage.refresh(["ACME"])
    assert len(load("ACME").prices) == 60


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b[:-40],
        lambda b: b"",
        lambda b: b"\x80\x04junk",
        lambda b: b.replace(b",1", b",7"),
    ],
)
def test_a_corrupt_file_is_fetched_again_and_spoils_no_other(server, data_dir, damage):
    server.replies |= {"ACME": chart(closes := walk(50)), "GOOD": chart(walk(50, 1))}
    load("ACME", "GOOD")
    cache_file(data_dir).write_bytes(damage(cache_file(data_dir).read_bytes()))
    assert [each.ticker for each in cached_tickers()] == ["GOOD"]
    assert load("ACME", "GOOD").prices["ACME"].tolist() == closes
    assert sorted(server.downloads) == ["ACME", "ACME", "GOOD"]


def test_a_file_in_a_later_format_is_left_alone(server, data_dir):
    cache_file(data_dir).parent.mkdir()
    cache_file(data_dir).write_text(later := '# {"format": "tailsight-prices", "version": 3}\n?')
    server.replies["ACME"] = chart(walk(9))
    assert len(load("ACME").prices) == 9
    assert cache_file(data_dir).read_text() == later


def test_a_full_disk_keeps_the_old_file_and_serves_the_new_prices(server, data_dir, monkeypatch):
    server.replies["ACME"] = chart(walk(50))
    load("ACME")
    before = cache_file(data_dir).read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    server.replies["ACME"] = chart(walk(60))
    storage.refresh(["ACME"])
    data = load("ACME")
    assert len(data.prices) == 60
    assert "cannot be saved" in data.notices[0]
    assert [path.read_bytes() for path in (data_dir / "yahoo").iterdir()] == [before]


def test_a_folder_that_cannot_be_written_costs_one_download(server, data_dir, monkeypatch):
    (data_dir / "file").touch()  # unlike permissions, this stops root too
    monkeypatch.setenv("TAILSIGHT_DATA_DIR", str(data_dir / "file" / "data"))
    server.replies["ACME"] = chart(walk(50))
    assert len(load("ACME").prices) == len(load("ACME", returns="simple").prices) == 50
    assert server.downloads == ["ACME"]


@pytest.mark.parametrize(
    "name", ["../A", "..", "A/B", "A\\B", "A?x=1", "A#", "A%2F", "A\0", "A" * 30]
)
def test_a_name_that_is_no_ticker_reaches_neither_yahoo_nor_the_disk(server, data_dir, name):
    with pytest.raises(DataError, match="is not a ticker"):
        load(name)
    assert (server.requests, list(data_dir.iterdir())) == ([], [])


def test_a_company_name_is_answered_with_its_ticker():
    with pytest.raises(DataError, match="does not know") as caught:
        load("airbus")
    assert caught.value.remedies[0].changes == {"sources": ["AIR.PA"]}
    assert ("GLE.PA", "Société Générale") in suggestions("societe gen")
    assert ("^FCHI", "CAC 40") in suggestions("cac40")


def test_assets_in_other_currencies_are_converted_at_yahoos_rates(server):
    euro, pence, rate = walk(30, 1), walk(30, 2), walk(30, 3, start=1.2)
    server.replies |= {
        "A.PA": chart(euro, currency="EUR", zone="Europe/Paris"),
        "B.L": chart(pence, currency="GBp", zone="Europe/London"),
        "GBPEUR=X": chart(rate, currency="EUR", zone="Europe/London"),
    }
    data = load("A.PA", "B.L", weights="0.5,0.5", returns="simple")
    expected = pd.DataFrame({"a": euro, "b": np.array(pence) / 100 * rate})
    np.testing.assert_allclose(data.prices, expected)
    np.testing.assert_allclose(data.returns.values, expected.pct_change().mean(axis=1)[1:])
    assert (data.currency, data.notices) == ("EUR", ())

    local = load("A.PA", "B.L", weights="0.5,0.5", currency="none")
    assert local.prices["B.L"].tolist() == pence
    assert "Currency risk is left out" in local.notices[0]
    without_rate = load("A.PA", currency="usd")
    assert (without_rate.prices["A.PA"].tolist(), without_rate.currency) == (euro, "EUR")
    assert "Currency risk is left out for EUR" in without_rate.notices[0]


def test_the_web_never_tries_a_source_as_a_path(server, tmp_path, monkeypatch):
    for name in ("ACME", "secret.csv"):
        (tmp_path / name).write_text("Date,Close\n2020-01-02,7\n2020-01-03,8\n")
    monkeypatch.chdir(tmp_path)
    probed, stat = [], os.stat
    monkeypatch.setattr(os, "stat", lambda p, **how: probed.append(p) or stat(p, **how))
    for source in ("ACME", "secret.csv", str(tmp_path / "secret.csv"), "upload:../secret.csv"):
        with pytest.raises(DataError):
            load(source)
    assert not {"ACME", "secret.csv"} & {Path(str(each)).name for each in probed}
    assert load_dataset(Settings(sources="ACME"), read_paths=True).prices["ACME"].tolist() == [7, 8]
