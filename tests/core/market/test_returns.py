import numpy as np
import pandas as pd
import pytest
from arch.data import frenchdata, sp500, vix, wti

from core import MODELS, DataError, parse_model
from core.market.returns import Returns
from tests.reference import reference_file, sample_returns

CLOSES = sp500.load()["Adj Close"]
LOGS = sample_returns().values
RANDOM = np.random.default_rng(0)

PRICES = {
    "an index": CLOSES,
    "fifty days": CLOSES.to_numpy()[-50:].tolist(),
    "below 1": 0.85 * np.exp(np.cumsum(LOGS[:500] / 2)),
    "with a negative one": np.insert(wti.load().dropna().to_numpy()[:, 0], 4_000, -36.98),
    "a volatility index": vix.load().dropna()["vix"],
    "monthly and wild": 100 * np.exp(np.cumsum(0.2 * RANDOM.standard_normal(120))),
    "a money fund": 100 * 1.0001 ** np.arange(500),
    "a straight line": np.linspace(1, 200, 300),
    "growth factors": np.exp(LOGS),
}
RETURNS = {
    "in percent": 100 * LOGS,
    "a gain of 150%": np.append(LOGS[:60], 1.5),
    "monthly, in percent": frenchdata.load()["Mkt-RF"].to_numpy(),
    "sizes of moves": np.abs(100 * LOGS),
    "claims": RANDOM.lognormal(8, 0.5, 300),
    "claims over a threshold": 10 + RANDOM.exponential(2, 300),
    "claims in order": np.sort(1 + RANDOM.pareto(2, 300)),
}


@pytest.mark.parametrize("name", PRICES)
def test_prices_are_refused_with_what_to_do(name):
    with pytest.raises(DataError, match=r"look like prices.*numpy\.diff"):
        parse_model("historical").fit(PRICES[name])


@pytest.mark.parametrize("name", RETURNS)
def test_returns_and_losses_pass_unchanged(name):
    fit = parse_model("historical").fit(RETURNS[name])
    np.testing.assert_array_equal(fit.returns.values, RETURNS[name])


def test_returns_on_cash_pass_with_a_word_about_small_prices():
    with pytest.warns(UserWarning, match="taken as returns on cash. If they are small prices"):
        parse_model("historical").fit(0.003 * np.exp(np.cumsum(LOGS[:300])))


def test_the_danish_fire_losses_pass_with_either_sign():
    losses = pd.read_csv(reference_file("benchmarks/danish.csv")).iloc[:, -1].to_numpy()
    for values in (losses, -losses, np.sort(losses)):
        assert len(Returns.of(values)) == 2_167


def test_every_model_refuses_prices():
    for kind in MODELS.values():
        with pytest.raises(DataError, match="look like prices"):
            kind().fit(CLOSES)


@pytest.mark.parametrize("method", ["advance", "forecasts"])
def test_later_prices_are_refused_however_few(method):
    carry = getattr(parse_model("ewma").fit(LOGS), method)
    for prices in (CLOSES[-1:], PRICES["below 1"]):
        with pytest.raises(DataError, match="look like prices"):
            carry(prices)
    for returns in ([1.5], [0.03, 0.031, 0.03], []):
        assert carry(returns) is not None
