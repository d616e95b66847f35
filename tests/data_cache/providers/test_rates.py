"""Yahoo's exchange rates, whose recent bars close at the start of their day."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core import Analysis
from core.analysis import storage
from core.errors import DataError
from data_cache.store import disk, histories
from tests.data_cache.fake_yahoo import chart, load, pair_chart, walk, yahoo  # noqa: F401
from tests.reference import reference_file, reference_prices

PAIR, LINEAR = "EURUSD=X", "historical:interpolation=linear"


@pytest.fixture
def server(request):
    return request.getfixturevalue("yahoo")


def market(name):
    return pd.read_csv(reference_file(f"market/{name}.csv"), index_col=0, parse_dates=True)


@pytest.fixture
def euro(server):
    bars = market("EURUSD_YAHOO_BARS").drop(columns="Volume")
    server.replies[PAIR] = pair_chart(bars)
    return bars


def invented(days, early=True, seed=0):
    """Bars, of which those marked `early` close at their open; and each day's true close."""
    quotes = np.array(walk(len(days) + 1, seed, start=1.2))
    opens, closes = quotes[:-1], quotes[1:]
    bars = {
        "Open": opens,
        "High": 1.001 * np.maximum(opens, closes),
        "Low": 0.999 * np.minimum(opens, closes),
        "Close": np.where(early, opens * (1 + 1e-9), closes),
    }
    return pd.DataFrame(bars, pd.DatetimeIndex(days)), pd.Series(closes, pd.DatetimeIndex(days))


def assert_rates(expected):
    found = load(PAIR).prices[PAIR]
    assert list(found.index.date) == list(expected.index.date)
    np.testing.assert_allclose(found, expected, rtol=1e-8)


def cac_in_dollars():
    period = {"start": "2022-01-01", "end": "2023-12-31"}
    path = reference_file("prices/CAC40.csv")
    return Analysis(path, currencies="EUR", currency="USD", **period)


def test_the_cac_in_dollars_and_the_euro_after_the_brexit_vote(euro):
    assert cac_in_dollars().risk(LINEAR).var == pytest.approx(0.0418, abs=5e-5)
    assert cac_in_dollars().data.notices == ()
    moves = np.log(load(PAIR).prices[PAIR]).diff()
    assert moves["2016-06-24"] == pytest.approx(-0.0258, abs=5e-5)


def test_true_closes_stay_even_in_bars_that_hold_only_the_days_last_quotes(euro):
    """Those of July to October 2009 close at their open too."""
    true = slice("2010-08-03")
    assert load(PAIR).prices[PAIR][true].tolist() == euro["Close"][true].tolist()


def test_the_ecbs_midday_rate_moves_with_ours_and_never_ahead_of_it(euro):
    both = pd.concat([market("EURUSD_ECB").iloc[:, 0], load(PAIR).prices[PAIR]], axis=1, sort=True)
    for year, moves in np.log(both.dropna()).diff()["2009":"2024"].resample("YE"):
        ecb, ours = moves.iloc[:, 0], moves.iloc[:, 1]
        assert ecb.corr(ours.shift(1)) > 0.35 and ecb.corr(ours.shift(-1)) < 0.2, year


def test_a_recorded_reply(server):
    server.replies[PAIR] = reply = json.loads(reference_file("yahoo/EURUSD.json").read_text())
    quote = reply["chart"]["result"][0]["indicators"]["quote"][0]
    days = pd.to_datetime(["2020-01-01", "2020-01-02"])
    np.testing.assert_allclose(load(PAIR).prices[PAIR], quote["open"][1:], rtol=2e-4)
    assert list(load(PAIR).prices.index) == list(days)


@pytest.mark.parametrize("start", ["2004-01-05", "2021-01-04"])
@pytest.mark.parametrize("runs", ["E", "T", "TE", "ET", "ETE"])
def test_the_bars_decide_and_not_their_dates(server, start, runs):
    early = np.repeat([run == "E" for run in runs], 30)
    bars, closes = invented(pd.bdate_range(start, periods=len(early)), early)
    server.replies[PAIR] = pair_chart(bars)
    assert_rates(closes[:-1] if early[-1] else closes)


def test_only_pairs_are_moved(server):
    bars, _ = invented(pd.bdate_range("2021-01-04", periods=30))
    server.replies["GC=F"] = pair_chart(bars)
    assert load("GC=F").prices["GC=F"].tolist() == bars["Close"].tolist()


@pytest.mark.parametrize(
    "lack", [lambda bars, day: bars.drop(day), lambda b, d: b.drop(d).reindex(b.index)]
)
def test_a_missing_bar_costs_the_close_before_it_and_says_so(server, lack):
    bars, closes = invented(pd.bdate_range("2021-03-01", periods=30))
    server.replies[PAIR] = pair_chart(lack(bars, pd.Timestamp("2021-03-17")))
    assert_rates(closes[:-1].drop(pd.Timestamp("2021-03-16")))
    assert "without a value: 2021-03-16 and 2021-04-09" in load(PAIR).audit[0].message


def test_christmas_and_new_year_are_not_missing_bars(server):
    shut = pd.to_datetime(["2019-12-25", "2020-01-01"])
    bars, closes = invented(pd.bdate_range("2019-12-09", periods=30).drop(shut))
    server.replies[PAIR] = pair_chart(bars)
    assert_rates(closes[:-1])


def test_todays_unfinished_bar_closes_yesterday_by_its_open(server):
    today = pd.Timestamp.now("Europe/London").tz_localize(None).normalize()
    bars, closes = invented(pd.date_range(end=today, periods=30), np.arange(30) < 29)
    server.replies[PAIR] = reply = pair_chart(bars)
    session = reply["chart"]["result"][0]["meta"]["currentTradingPeriod"]["regular"]
    session["end"] = int((today + pd.Timedelta(days=1)).timestamp())
    assert_rates(closes[:-1])


@pytest.mark.parametrize(("quoted", "rows"), [("2021-04-09 21:59Z", 30), ("2021-04-12 09:00Z", 29)])
def test_the_last_quote_closes_the_last_bar_only_if_it_is_of_that_day(server, quoted, rows):
    bars, closes = invented(pd.bdate_range("2021-03-01", periods=30))
    server.replies[PAIR] = reply = pair_chart(bars)
    at = int(pd.Timestamp(quoted).timestamp())
    last = {"regularMarketTime": at, "regularMarketPrice": closes.iloc[-1]}
    reply["chart"]["result"][0]["meta"] |= last
    assert_rates(closes[:rows])


@pytest.mark.parametrize(
    ("subunit", "currency", "worth"),
    [
        ("USX", "USD", 0.01),
        ("KWF", "KWD", 0.001),
        ("GBp", "GBP", 0.01),
        ("ZAc", "ZAR", 0.01),
        ("ILA", "ILS", 0.01),
    ],
)
def test_a_subunit_is_converted_at_the_rate_of_its_currency(server, subunit, currency, worth):
    bars, closes = invented(pd.bdate_range("2020-01-06", periods=31))
    server.replies["ZC=F"] = chart(prices := walk(30, 1), currency=subunit)
    assert (load("ZC=F", currency=currency).currency, server.downloads) == (currency, ["ZC=F"])
    server.replies[f"{currency}EUR=X"] = pair_chart(bars, "EUR")
    data = load("ZC=F", currency="EUR")
    np.testing.assert_allclose(data.prices["ZC=F"], worth * closes[:30] * prices, rtol=1e-8)


def cache_as_version_1(data_dir, closes):
    """In the layout of stored_v1, for rates that may not be copied there."""
    rows = "".join(f"{day:%Y-%m-%d},{close!r}\n" for day, close in closes.items())
    about = {"ticker": PAIR, "name": "EUR/USD", "currency": "USD"}
    about["fetched"] = pd.Timestamp.now("UTC").isoformat()
    path = histories.path_of(data_dir, PAIR)
    disk.write(path, "tailsight-prices", 1, about, f"date,close\n{rows}".encode())
    return path


def test_rates_of_version_1_give_the_same_figures_offline_under_a_notice(data_dir):
    cache_as_version_1(data_dir, reference_prices("EURUSD"))
    assert cac_in_dollars().risk(LINEAR).var == pytest.approx(0.0418, abs=5e-5)
    (notice,) = cac_in_dollars().data.notices
    assert PAIR in notice and "a guess" in notice
    moves = np.log(load(PAIR).prices[PAIR]).diff()
    assert moves["2016-06-24"] == pytest.approx(-0.0258, abs=5e-5)


@pytest.mark.parametrize("early", [True, False])
def test_rates_of_version_1_are_replaced_at_once_and_not_moved_twice(
    server, data_dir, monkeypatch, early
):
    monkeypatch.setattr("data_cache.fetching.SHORTEST_PAUSE_SECONDS", 60)
    bars, closes = invented(pd.bdate_range("2021-03-01", periods=60), early)
    if not early:
        bars, closes = bars[::2], closes[::2]  # the guess then shares no day with the reply
        bars = bars.assign(Open=closes.shift(fill_value=1.2))
    path = cache_as_version_1(data_dir, bars["Close"])
    server.replies[PAIR] = pair_chart(bars)
    assert_rates(closes[:-1] if early else closes)
    assert (load(PAIR).notices, server.downloads) == ((), [PAIR])
    assert '"version": 2' in path.read_text()


def test_rates_of_version_1_outlive_a_truncated_reply(server, data_dir):
    shutil.copytree(Path(__file__).parents[1] / "stored_v1", data_dir, dirs_exist_ok=True)
    bars, _ = invented(pd.bdate_range("2021-03-01", periods=30))
    server.replies["EURCHF=X"] = pair_chart(bars, "CHF")
    with pytest.raises(DataError, match="empty or incomplete"):
        storage.refresh(["EURCHF=X"])
    assert len(load("EURCHF=X").prices) == 6
