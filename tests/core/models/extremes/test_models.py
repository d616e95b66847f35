import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.distributions.pareto import GeneralisedPareto
from core.errors import FitError, SettingError
from core.market.returns import Frequency, Returns
from core.measures.risk import estimation_interval, measure
from core.models.extremes.gev import Gev
from core.models.extremes.pot import Pot
from core.models.registry import parse_model
from tests.reference import sample_returns

MODELS = [
    "gev",
    "gev:block=10,extremal_index=auto",
    "pot",
    "pot:quantile=0.9",
    "tail-index",
    "tail-index:estimator=moments",
    "tail-index:estimator=pickands",
]


def risk(name, returns, confidence=0.99):
    fit = parse_model(name).fit(returns)
    return measure(fit, fit.distribution(), confidence, 1, 1.0)


@pytest.mark.parametrize("name", MODELS)
def test_the_true_figures_of_a_long_sample_are_found_at_any_scale(name):
    returns = np.random.default_rng(2).standard_t(4, 100_000) / 100
    found = risk(name, returns)
    assert found.var == pytest.approx(stats.t.ppf(0.99, 4) / 100, rel=0.03)
    assert found.es == pytest.approx(0.052206, rel=0.08)
    assert risk(name, 100 * returns).es == pytest.approx(100 * found.es, rel=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_awkward_samples_give_a_whole_distribution_or_a_named_error(name):
    random, fitted = np.random.default_rng(0), 0
    for size in (50, 260, 1000):
        plain = random.standard_normal(size) / 100
        stale = np.where(random.random(size) < 0.9, 0, plain)
        spike = np.append(plain, -5)
        for values in (
            plain,
            plain.round(2),
            stale,
            spike,
            abs(plain),
            -abs(plain),
            np.sign(plain),
        ):
            try:
                distribution = pickle.loads(
                    pickle.dumps(parse_model(name).fit(values))
                ).distribution()
            except FitError:
                continue
            fitted += 1
            quantiles = distribution.quantile(np.linspace(0.001, 0.999, 999))
            assert np.isfinite(quantiles).all()
            assert np.all(np.diff(quantiles) >= 0)
            assert np.all(distribution.cdf(quantiles) >= np.linspace(0.001, 0.999, 999) - 1e-9)
            for confidence in (0.6, 0.9, 0.999):
                assert distribution.expected_shortfall(confidence) >= distribution.quantile(
                    confidence
                )
    assert fitted >= 6


@pytest.mark.parametrize("name", ["gev", "pot", "tail-index"])
def test_intervals_cover_the_true_var_and_follow_the_horizon(name):
    distribution, held = GeneralisedPareto(0.04, 0.01, 0.25), []
    for seed in range(30):
        fit = parse_model(name).fit(
            -distribution.sample(1000, np.random.default_rng(seed)), seed=seed
        )
        low, high = estimation_interval(fit, 0.99).var
        held.append(low < distribution.quantile(0.99) < high)
    assert np.mean(held) > 0.75
    assert high / low < 1.5
    assert estimation_interval(fit, 0.99, 4).var == pytest.approx((2 * low, 2 * high))


def test_the_daily_var_is_the_block_quantile_at_a_lower_probability():
    returns = sample_returns()
    for theta in (1, 0.5):
        fit = Gev(extremal_index=theta).fit(returns)
        xi, location, scale = (fit.parameters[name] for name in ("xi", "location", "scale"))
        probability = 0.99 ** (theta * len(returns) / 240)
        expected = stats.genextreme.ppf(probability, -xi, location, scale)
        assert fit.distribution().quantile(0.99) == pytest.approx(expected)


def test_monthly_returns_get_longer_blocks_and_a_notice():
    months = pd.date_range("1990-01-31", periods=360, freq="ME").to_numpy("datetime64[D]")
    values = np.random.default_rng(0).standard_t(5, 360) / 30
    fit = Gev().fit(Returns(values, months, "log", Frequency("monthly", "month", 12)))
    assert fit.parameters["blocks"] == 120
    assert "each block is a quarter" in fit.warnings[-1]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pot:threshold=0.5", "above the worst loss"),
        ("pot:threshold=0.07", "leaves only"),
        ("gev:block=2000", "at least 10 blocks"),
        ("tail-index:k=4000", "Lower k"),
    ],
)
def test_impossible_options_name_their_cause(name, message):
    with pytest.raises(FitError, match=message):
        parse_model(name).fit(sample_returns())


def test_a_threshold_and_a_quantile_exclude_each_other():
    with pytest.raises(SettingError, match="not both"):
        Pot(threshold=0.02, quantile=0.9)


@pytest.mark.parametrize("name", ["gev", "pot", "tail-index"])
def test_a_tail_with_no_mean_has_an_infinite_es(name):
    losses = GeneralisedPareto(0, 1e-6, 1.5).sample(3000, np.random.default_rng(0))
    found = risk(name, -losses)
    assert found.es == np.inf
    assert any("ES is infinite" in warning for warning in found.warnings)
