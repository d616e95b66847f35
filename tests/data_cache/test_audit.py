"""Splits, crashes and changes of unit, told apart."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from data_cache.audit import audit
from data_cache.providers.samples import load_sample
from data_cache.series import Series
from tests.reference import reference_file

RATIOS = [ratio**sign for ratio in (1.5, 2, 3, 4, 5, 10, 20) for sign in (1, -1)]
DAYS = pd.bdate_range("2020-01-06", periods=400).to_numpy("datetime64[D]")
PRICES = 50 * np.exp(np.random.default_rng(0).normal(0, 0.012, 400).cumsum())


@cache
def real(path):
    """Without its name, which may say that it cannot split."""
    closes = pd.read_csv(path, index_col=0, parse_dates=True).rename(columns=str.title)["Close"]
    closes = closes[closes > 0]
    return Series("x", closes.index.to_numpy("datetime64[D]"), closes.to_numpy())


def divided(prices, at, ratio):
    return np.concatenate([prices[:at], prices[at:] / ratio])


def found(name="x", days=DAYS, prices=PRICES, **fields):
    return {each.title: each for each in audit(Series(name, days, prices, **fields))}


def splits(series):
    return [str(each.days[0]) for each in audit(series) if each.code == "possible_split"]


def test_no_real_crash_is_called_a_split():
    paths = [p for folder in ("prices", "ohlc") for p in reference_file(folder).rglob("*.csv")]
    called = {path.stem: splits(real(path)) for path in [*paths, reference_file("market/VIX.csv")]}
    # That file of XLE does halve and stay there, on a day when its sector hardly moved.
    assert {name: days for name, days in called.items() if days} == {"XLE": ["2025-11-17"]}


def test_the_crash_in_the_sample_of_oil_is_a_large_move():
    (oil,) = load_sample("wti").series
    kinds = found("x", oil.days, oil.values)
    assert "Possible split" not in kinds
    assert "-33.4% on 1991-01-17" in kinds["Jump"].message


def test_splits_planted_in_real_stocks_are_found():
    random, hits = np.random.default_rng(1), []
    for stock in map(real, sorted(reference_file("ohlc/stocks").glob("*.csv"))):
        for ratio in RATIOS * 5:
            at = random.integers(1, len(stock.days))
            planted = Series("x", stock.days, divided(stock.values, at, ratio))
            hits.append(splits(planted) == [str(stock.days[at])])
    print(f"{sum(hits)} of {len(hits)} planted splits were found.")
    assert np.mean(hits) > 0.995


def test_every_split_of_a_long_history_is_named_with_its_terms():
    prices = PRICES
    for at, ratio in zip(range(40, 400, 50), (2, 1.5, 0.1, 3, 2, 7, 2, 2), strict=True):
        prices = divided(prices, at, ratio)
    terms = [
        each.message.split(" split")[0].split()[-1] for each in audit(Series("x", DAYS, prices))
    ]
    assert terms[:4] == ["2-for-1", "3-for-2", "1-for-10", "3-for-1"]
    assert len(terms) == 8


@pytest.mark.parametrize("name", ["^FCHI", "EURUSD=X", "CL=F", "usd_try", "SPX Index", "SI_FUT"])
def test_indices_currencies_and_futures_do_not_split(name):
    assert list(found(name, prices=divided(PRICES, 200, 2))) == ["Jump"]


def test_what_trades_on_all_seven_days_does_not_split_but_what_is_filled_over_weekends_does():
    prices, every_day = divided(PRICES, 200, 2), DAYS[0] + np.arange(400).astype("timedelta64[D]")
    assert list(found(days=every_day, prices=prices)) == ["Jump"]
    filled = pd.Series(prices, DAYS).asfreq("D").ffill()
    days = filled.index.to_numpy("datetime64[D]")
    assert "Possible split" in found(days=days, prices=filled.to_numpy())


@pytest.mark.parametrize("ratio", RATIOS)
def test_adjusted_prices_are_never_told_to_use_adjusted_prices(ratio):
    (finding,) = found(prices=divided(PRICES, 200, ratio), adjusted=True).values()
    assert "adjusted prices" not in finding.message
    assert finding.serious


@pytest.mark.parametrize(
    ("ratio", "words"),
    [(100, "falls about 100 times"), (0.01, "rises about 100 times"), (1000, "1,000 times")],
)
@pytest.mark.parametrize("back", [None, 201, 300])
def test_a_change_of_unit_is_said_to_be_one(ratio, words, back):
    prices = divided(PRICES, 200, ratio)
    (finding,) = found(prices=divided(prices, back, 1 / ratio) if back else prices).values()
    assert (finding.title, finding.serious) == ("Unit change", True)
    assert words in finding.message
    assert "a real move or a change of unit" in finding.message
    assert finding.days == tuple(DAYS[[200, back] if back else [200]].tolist())


def test_a_collapse_that_misses_the_ratio_is_no_change_of_unit():
    assert list(found(prices=divided(PRICES, 200, 1 / 0.012))) == ["Jump"]


@pytest.mark.parametrize("loss", [1, 0.99, 1 / 3, 0.5])
def test_returns_have_no_unit_and_no_adjusted_prices(loss):
    returns = np.append(np.diff(PRICES) / PRICES[:-1], -loss)
    (finding,) = found(prices=returns, kind="simple").values()
    assert finding.title == ("Possible split" if loss == 0.5 else "Jump")
    assert "adjusted" not in finding.message
