"""What a fit says when it ends on a bound, and when its paths explode."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.backtest.engine import forecast_out_of_sample
from core.backtest.specification import BacktestSpecification
from core.market.returns import Returns
from core.models.blend.estimation import COMMON_PRIOR
from core.models.blend.model import Blend
from core.models.garch.innovations import INNOVATIONS
from core.models.garch.model import Garch
from core.models.garch.variances import VARIANCES
from core.models.registry import parse_model
from tests.reference import log_returns, reference_file, reference_prices, sample_returns


def stock(name):
    path = reference_file(f"ohlc/stocks/{name}.csv")
    return log_returns(pd.read_csv(path, index_col=0, parse_dates=True)["Close"])


def test_aparch_passes_alpha_plus_beta_of_one_while_it_is_stationary():
    model = Garch(mean="constant", variance="aparch", innovation="student", start="sample")
    fit = model.fit(stock("KMX")[-3_000:])
    alpha, gamma, beta, delta = (fit.parameters[k] for k in ("alpha", "gamma", "beta", "delta"))
    nu = fit.parameters["nu"]
    shocks = stats.t(nu, scale=np.sqrt((nu - 2) / nu))
    moment = shocks.expect(lambda z: (abs(z) - gamma * z) ** delta)
    assert beta + alpha * moment == pytest.approx(fit.process.persistence)
    assert fit.process.persistence < 1 < alpha + beta
    assert fit.warnings == ()


@pytest.mark.parametrize("variance", VARIANCES)
@pytest.mark.parametrize("innovation", INNOVATIONS)
def test_the_only_silent_bound_is_a_lone_alpha_at_zero(variance, innovation):
    for options in ({"mean": "arma"}, {"mean": "in-mean", "p": 2, "q": 2}):
        model = Garch(variance=variance, innovation=innovation, **options)
        silent = [(x.weights, x.floor) for x in model.specification.limits if not x.warning]
        assert silent in ([], [({"alpha": 1}, 0)])


def simulated(next_variance, seed=0, days=2_000):
    variance, values = 1.0, []
    for z in np.random.default_rng(seed).standard_normal(days):
        values.append(z * variance**0.5)
        variance = next_variance(variance, values[-1])
    return 0.01 * np.array(values)


@pytest.mark.parametrize(
    ("options", "returns", "words"),
    [
        ("variance=aparch", lambda: sample_returns(), "only losses raise volatility"),
        ("variance=aparch", lambda: -sample_returns().values, "only gains raise volatility"),
        ("variance=gjr", lambda: -sample_returns().values, "only gains raise volatility"),
        ("variance=qgarch", lambda: sample_returns()[-1_000:], "keeps the variance positive"),
        ("variance=gjr,p=3,q=3", lambda: sample_returns(), "without that term"),
        ("", lambda: simulated(lambda h, e: max(1 + 0.4 * e * e - 0.2 * h, 0.2)), "β is at its"),
        ("variance=igarch", lambda: simulated(lambda h, e: 0.998 * h), "ω is at its bound"),
        ("", lambda: simulated(lambda h, e: 0.1 + 0.6 * e * e + 0.55 * h), "Persistence is at"),
        (
            "variance=aparch",
            lambda: simulated(lambda h, e: 0.1 + 0.6 * e * e + 0.55 * h),
            "Persistence is 1.",
        ),
    ],
)
def test_a_bound_that_binds_is_named(options, returns, words):
    assert words in " ".join(parse_model(f"garch:{options}").fit(returns()).warnings)


def test_gjr_with_a_skew_warns_of_its_true_persistence_inside_the_bound():
    truth = Garch(mean="zero", variance="gjr", innovation="skew-student").fit(sample_returns())
    draws = replace(truth.process.innovation, skew=-0.6).sample(6_000, np.random.default_rng(0))
    variance, values = 1.0, []
    for z in draws:
        values.append(z * variance**0.5)
        variance = 0.02 + 0.36 * min(values[-1], 0) ** 2 + 0.78 * variance
    fit = truth.model.fit(0.01 * np.array(values))
    alpha, gamma, beta = (fit.parameters[name] for name in ("alpha", "gamma", "beta"))
    assert alpha + gamma / 2 + beta < 0.99
    assert f"Persistence is {fit.process.persistence:.4f}" in " ".join(fit.warnings)


@pytest.mark.parametrize("innovation", ["skew-student", "skew-ged"])
def test_the_quick_check_of_gjr_misses_no_persistence_above_one(innovation):
    chosen = Garch(mean="zero", variance="gjr", innovation=innovation).specification
    for nu, skew in product((2.05, 2.3, 3, 5, 8, 50), (-0.95, -0.3, -0.02, 0.02, 0.5)):
        values = {"alpha": 0.3, "gamma": -0.3 * np.sign(skew), "nu": 1 / nu, "skew": skew}
        table = chosen.table(chosen.point(values))
        slopes, _ = chosen.variance.expected_news(table, chosen.innovations.distribution(table))
        assert chosen.variance.may_explode(
            chosen.table(chosen.point(values | {"beta": 1 - slopes.sum()}))
        )


def test_the_blend_names_a_limit_that_holds_it():
    assert not COMMON_PRIOR.cuts_short(np.array([0.0, 0.0, 0.42, 0.0]))
    one_sided = 0.01 * (np.random.default_rng(0).exponential(size=5_000) - 1)
    assert "edge of the range" in " ".join(Blend().fit(one_sided).warnings)
    assert Blend().fit(sample_returns()).warnings == ()


def test_egarch_does_not_collapse_when_a_storm_follows_a_calm_sample():
    # Left free, α is -0.22 on the 1,000 days before March 2020.
    returns = log_returns(reference_prices("GOLD_FUT"))[-4_000:][1_650:2_700]
    model = Garch(mean="constant", variance="egarch", innovation="skew-student")
    test = forecast_out_of_sample(
        model, returns, BacktestSpecification(window=1_000, refit=50)
    ).backtest(0.975)
    assert test.es.min() > 0.01
    assert test.scores["fz0"] is not None


@cache
def coin(kind="log"):
    """An EGARCH series with a daily volatility and tails like a cryptocurrency's."""
    log_variance, values = 0.0, []
    for z in np.random.default_rng(0).standard_t(3, 3_000) / 3**0.5:
        values.append(0.035 * np.exp(log_variance / 2) * z)
        log_variance = 0.985 * log_variance + 0.4 * (abs(z) - 0.64)
    return Returns.of(values if kind == "log" else np.expm1(values), kind)


@pytest.mark.parametrize(
    ("options", "kind", "horizon"),
    [
        ("innovation=student", "log", 10),
        ("innovation=student", "log", 120),
        ("innovation=student", "log", 250),
        ("innovation=student", "simple", 250),
        ("tail=pot", "log", 250),
    ],
)
def test_exploding_paths_are_named_however_many_there_are(options, kind, horizon):
    fit = parse_model(f"garch:variance=egarch,{options}").fit(coin(kind))
    assert "Volatility explodes on" in " ".join(fit.distribution(horizon).warnings(0.99))


@pytest.mark.parametrize("text", ["garch:variance=egarch,innovation=student", "fhs", "blend"])
def test_sound_paths_are_not_said_to_explode(text):
    fit = parse_model(text).with_options({"paths": 10_000}).fit(sample_returns())
    assert fit.distribution(250).warnings(0.99) == ()
