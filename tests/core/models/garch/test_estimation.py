import numpy as np
import pytest
from scipy import optimize

from benchmarks.arch_twin import fit_twin, log_likelihood
from benchmarks.volatility import SERIES, SPECIFICATIONS
from core.models.garch.estimation import forget_searches
from core.models.garch.evt import GarchEvt
from core.models.garch.fhs import Fhs
from core.models.garch.model import Garch
from core.models.registry import parse_model
from core.numerics import optimiser
from core.numerics.optimiser import Region
from tests.reference import log_returns, reference_prices, sample_returns


def assert_as_high_as_arch(text, returns):
    model = parse_model(text)
    fit = model.fit(returns)
    assert fit.estimate.optimum.converged
    gap = fit.log_likelihood - log_likelihood(fit_twin(model, returns.values))
    assert gap > -0.005, text
    # arch holds APARCH to α + β ≤ 1.
    passes = model.variance == "aparch" and fit.parameters["alpha"] + fit.parameters["beta"] > 1
    assert gap < 2 or passes, text


@pytest.mark.parametrize("text", SPECIFICATIONS[::11])
def test_the_likelihood_is_as_high_as_archs(text):
    assert_as_high_as_arch(text, sample_returns("nasdaq")[-2_000:])


@pytest.mark.parametrize("name", SERIES)
def test_it_is_as_high_on_each_reference_series(name):
    returns = log_returns(reference_prices(name))
    for text in SPECIFICATIONS[7 * SERIES.index(name) :: 67]:
        assert_as_high_as_arch(text, returns)


def test_a_moving_average_starts_as_archs_does():
    returns = log_returns(reference_prices("EURUSD"))
    assert_as_high_as_arch("garch:mean=arma,ar=0,variance=gjr,innovation=student", returns)


def test_standard_errors_and_criteria_are_archs():
    model, returns = Garch(innovation="skew-student"), sample_returns()
    fit, twin = model.fit(returns), fit_twin(model, returns.values)
    found = fit.coefficients(unit=100).values()
    assert [each.value for each in found] == pytest.approx(twin.params.to_numpy(), rel=2e-3)
    assert [each.error for each in found] == pytest.approx(twin.std_err.to_numpy(), rel=5e-3)
    units = 2 * twin.nobs * np.log(100)
    assert [fit.aic + units, fit.bic + units] == pytest.approx([twin.aic, twin.bic], abs=0.01)


@pytest.mark.parametrize(
    "options",
    [
        "variance=qgarch,innovation=student",
        "variance=igarch,innovation=ged",
        "variance=gjr,innovation=skew-ged",
        "mean=arma,innovation=student",
        "mean=in-mean,variance=aparch",
        "variance=egarch,innovation=skew-student,start=unconditional",
    ],
)
def test_parameters_are_recovered_from_simulated_returns(options):
    model = parse_model(f"garch:{options}")
    truth = model.fit(sample_returns("nasdaq"))
    draws = truth.process.innovation.sample(20_000, np.random.default_rng(4))
    fit = model.fit(truth.process.paths(1).step(draws[:, None])[:, 0])
    assert len(fit.standard_errors) >= len(fit.parameters) - 1
    for name, error in fit.standard_errors.items():
        assert abs(fit.parameters[name] - truth.parameters[name]) < 3.5 * error, name


def test_steps_under_constraints_are_scipys():
    generator = np.random.default_rng(5)
    for _ in range(30):
        root, target = generator.standard_normal((4, 4)), 3 * generator.standard_normal(4)
        curvature = root @ root.T + 0.1 * np.eye(4)
        region = Region(generator.standard_normal((7, 4)), -generator.random(7))
        expected = optimize.minimize(
            lambda x, c=curvature, t=target: (x - t) @ c @ (x - t),
            np.zeros(4),
            constraints=optimize.LinearConstraint(region.rows, region.floors),
            tol=1e-12,
        )
        assert region.towards(np.zeros(4), target, curvature) == pytest.approx(expected.x, abs=1e-4)


def test_the_higher_of_two_optima_is_found():
    returns = log_returns(reference_prices("MSFT"))
    model = Garch(mean="constant")
    starts = [[0.05, 0.02, 0.02, 0.97], [0.05, 1.0, 0.2, 0.3]]
    gaps = []
    for first in range(1_000, 3_000, 250):
        window = returns[first : first + 750]
        optima = [log_likelihood(fit_twin(model, window.values, np.array(s))) for s in starts]
        assert model.fit(window).log_likelihood > max(optima) - 0.005
        gaps.append(np.ptp(optima))
    assert max(gaps) > 0.5


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(optimiser, "_MOST_STEPS", 1)
    try:
        warnings = Garch(variance="gjr").fit(sample_returns()[7:1_007]).warnings
    finally:
        forget_searches()
    assert "The optimiser stopped early" in warnings[0]


@pytest.mark.parametrize("text", ["garch:innovation=student", "fhs", "garch:variance=egarch"])
def test_warm_starts_reach_the_same_answer(text):
    model, returns, fit = parse_model(text), sample_returns(), None
    for first in range(1_500, 2_500, 37):
        window = returns[first : first + 1_000]
        fit, cold = model.fit(window, previous=fit), model.fit(window)
        assert fit.log_likelihood == pytest.approx(cold.log_likelihood, abs=0.01)
        assert fit.process.next_day()[1] == pytest.approx(cold.process.next_day()[1], rel=5e-3)


def test_warm_starts_do_not_stay_on_an_optimum_that_was_overtaken():
    returns, fit, behind = log_returns(reference_prices("MSFT"))[-4_000:], None, 0
    for first in range(0, 3_000, 20):
        window = returns[first : first + 1_000]
        fit = Fhs().fit(window, previous=fit)
        behind += fit.log_likelihood < Fhs().fit(window).log_likelihood - 0.05
    assert behind <= 3


def test_an_unrelated_previous_fit_changes_nothing():
    returns = sample_returns()[:1_000]
    cold = Garch().fit(returns).parameters
    for other in (Garch().fit(100 * returns.values), Fhs().fit(returns)):
        assert Garch().fit(returns, previous=other).parameters == cold


def test_presets_share_one_search():
    returns = sample_returns()[:1_200]
    assert Fhs().fit(returns).estimate is GarchEvt().fit(sample_returns()[:1_200]).estimate


def test_igarch_fits_with_a_second_lagged_variance():
    returns = sample_returns()[:1_000]
    one, two = (Garch(variance="igarch", q=q).fit(returns) for q in (1, 2))
    assert two.log_likelihood > one.log_likelihood - 1e-6
