from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from benchmarks.arch_twin import arch_twin
from core.distributions.empirical import Empirical
from core.measures.risk import estimation_interval
from core.models.garch.model import Garch
from core.models.garch.simulation import simulate_losses
from core.models.garch.variances import VARIANCES
from core.models.registry import parse_model
from core.numerics import streams
from tests.reference import sample_returns


def fixed_twin(fit):
    values = [each.value for each in fit.coefficients(unit=100).values()]
    return arch_twin(fit.model, fit.returns.values).fix(values)


@pytest.mark.parametrize("options", ["p=2,q=2", "variance=gjr", "p=3,q=0"])
def test_the_term_structure_is_archs(options):
    fit = parse_model(f"garch:{options}").fit(sample_returns())
    expected = fixed_twin(fit).forecast(horizon=30).residual_variance.to_numpy()[-1]
    assert 100 * fit.process.term_structure(30) == pytest.approx(np.sqrt(expected))
    assert fit.process.term_structure(5_000)[-1] == pytest.approx(fit.process.long_run_volatility)


@pytest.mark.parametrize("variance", ["garch", "gjr", "egarch", "aparch"])
def test_paths_are_archs_given_the_same_innovations(variance):
    fit = Garch(variance=variance, p=2).fit(sample_returns())
    draws = np.random.default_rng(1).standard_normal((50, 6))
    twin = fixed_twin(fit).forecast(
        horizon=6, method="simulation", simulations=50, rng=lambda _: draws
    )
    assert pytest.approx(twin.simulations.values[-1]) == 100 * fit.process.paths(50).step(draws.T).T


@pytest.mark.parametrize("variance", VARIANCES)
@pytest.mark.parametrize("mean", ["arma,ar=2,ma=2", "in-mean"])
def test_filtering_a_path_gives_back_its_innovations(variance, mean):
    process = parse_model(f"garch:mean={mean},variance={variance}").fit(sample_returns()).process
    draws, paths = np.random.default_rng(2).standard_normal((40, 3)), process.paths(3)
    returns = np.array([paths.step(day) for day in draws])[:, 1]
    means, volatilities, _ = process.follow(returns)
    assert (returns - means) / volatilities == pytest.approx(draws[:, 1])


def test_a_shock_has_halved_after_the_half_life():
    process = Garch().fit(sample_returns()).process
    excess = process.term_structure(200) ** 2 - process.long_run_volatility**2
    assert np.interp(process.half_life, range(200), excess) == pytest.approx(excess[0] / 2, 1e-3)
    integrated = Garch(variance="igarch").fit(sample_returns()).process
    assert (integrated.half_life, integrated.long_run_volatility) == (None, None)


def test_news_impact_is_the_gjr_equation_at_the_sample_variance():
    fit, shocks = Garch(variance="gjr").fit(sample_returns()), np.array([-0.03, 0, 0.03])
    omega, alpha, gamma, beta = (fit.parameters[k] for k in ("omega", "alpha", "gamma", "beta"))
    expected = omega + (alpha + gamma * (shocks < 0)) * shocks**2 + beta * fit.returns.values.var()
    assert fit.process.news_impact(shocks) == pytest.approx(np.sqrt(expected))


@pytest.mark.parametrize("tail", ["model", "empirical", "pot"])
def test_simulated_losses_have_the_variance_of_the_term_structure(tail):
    fit = Garch(mean="zero", innovation="skew-ged", tail=tail).fit(sample_returns())
    losses = fit.distribution(10).ordered
    assert losses.var() == pytest.approx((fit.process.term_structure(10) ** 2).sum(), rel=0.04)
    assert ((losses - losses.mean()) ** 3).mean() > 0


def test_simulation_does_not_depend_on_the_threads(monkeypatch):
    fit, found = Garch(tail="empirical", paths=40_001).fit(sample_returns()), []
    for threads in (1, 3):
        monkeypatch.setattr(streams, "thread_count", lambda threads=threads: threads)
        found.append(fit.distribution(3).ordered)
    assert np.array_equal(*found)


@pytest.mark.parametrize(
    ("kind", "daily", "loss"), [("log", 0.1, 0.3), ("simple", 0.1, 0.271), ("simple", 1.5, 1)]
)
def test_log_returns_add_and_simple_ones_compound(kind, daily, loss):
    unmoved = SimpleNamespace(scale=1, paths=lambda _: SimpleNamespace(step=lambda draws: draws))
    distribution = simulate_losses(unmoved, Empirical.of(np.array([daily])), kind, 3, 1_001, 1)
    assert distribution.ordered == pytest.approx(np.full(1_001, loss))


@pytest.mark.parametrize(
    ("tail", "horizon", "samples"), [("model", 1, 120), ("pot", 1, 40), ("empirical", 10, 30)]
)
def test_intervals_cover_the_true_var(tail, horizon, samples):
    model = Garch(innovation="student", paths=10_000)
    truth = model.fit(sample_returns("nasdaq"))
    draws = truth.process.innovation.sample(1_000 * samples, np.random.default_rng(6))
    covered, widths = 0, []
    for values in truth.process.paths(samples).step(draws.reshape(-1, samples)).T:
        var = truth.advance(values).distribution(horizon).quantile(0.99)
        low, high = estimation_interval(replace(model, tail=tail).fit(values), 0.99, horizon).var
        covered += low < var < high
        widths.append(high / low)
    assert covered >= stats.binom.ppf(0.005, samples, 0.9)
    assert np.median(widths) < 1.6
