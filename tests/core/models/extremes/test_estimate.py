import numpy as np
import pytest
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from core.errors import FitError
from core.models.extremes import likelihood
from core.models.extremes.estimate import estimate_extreme_value, estimate_pareto


def excesses(xi, size, seed=0):
    return np.sort(stats.genpareto.rvs(xi, size=size, random_state=seed))


@pytest.mark.parametrize("size", [30, 400])
@pytest.mark.parametrize("xi", [-0.4, 0, 0.3, 1.2])
def test_the_pareto_fit_reaches_scipys_maximum(xi, size):
    values = excesses(xi, size)
    ours, peer = estimate_pareto(values, 0.0), stats.genpareto.fit(values, floc=0)
    assert (ours.xi, ours.scale) == pytest.approx((peer[0], peer[2]), abs=2e-3)
    assert ours.log_likelihood == pytest.approx(
        stats.genpareto.logpdf(values, ours.xi, 0, ours.scale).sum()
    )
    assert ours.log_likelihood >= stats.genpareto.logpdf(values, *peer).sum() - 1e-7


@pytest.mark.parametrize("size", [30, 400])
@pytest.mark.parametrize("xi", [-0.4, 0, 0.3])
def test_the_extreme_value_fit_reaches_scipys_maximum(xi, size):
    values = stats.genextreme.rvs(-xi, size=size, random_state=0)
    ours, peer = estimate_extreme_value(values), stats.genextreme.fit(values)
    assert (-ours.xi, ours.location, ours.scale) == pytest.approx(peer, abs=2e-3)
    assert ours.log_likelihood >= stats.genextreme.logpdf(values, *peer).sum() - 1e-7
    gumbel = estimate_extreme_value(values, gumbel=True)
    assert (gumbel.location, gumbel.scale) == pytest.approx(stats.gumbel_r.fit(values), abs=1e-4)


@pytest.mark.parametrize("kind", [likelihood.EXCESSES, likelihood.MAXIMA, likelihood.PROCESS])
@pytest.mark.parametrize("xi", [-0.1, 0, 2e-4, 0.4])
def test_the_derivatives_match_finite_differences(kind, xi):
    values, point = excesses(0, 40), np.array([-0.1, 0.2, xi])
    slope, curvature = np.empty(3), np.empty((3, 3))
    likelihood.cost(values, kind, 3.0, point, slope, curvature)

    def cost(at):
        return likelihood.cost(values, kind, 3.0, at, np.empty(3), np.empty((3, 3)))

    assert slope == pytest.approx(approx_fprime(point, cost, centered=True), rel=1e-5, abs=1e-5)
    assert curvature == pytest.approx(approx_hess(point, cost, 2e-4), rel=1e-3, abs=1e-2)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_fits_follow_the_unit(unit):
    values = excesses(0.2, 200)
    for fit in (lambda data: estimate_pareto(data, 0.0), estimate_extreme_value):
        plain, scaled = fit(values), fit(values * unit)
        assert (scaled.xi, scaled.scale / unit) == pytest.approx((plain.xi, plain.scale), rel=1e-9)


def test_the_standard_errors_are_those_of_the_theory():
    errors = estimate_pareto(3 * excesses(0.2, 20_000), 0.0).standard_errors
    expected = {"scale": 3 * np.sqrt(2 * 1.2 / 20_000), "xi": 1.2 / np.sqrt(20_000)}
    assert errors == pytest.approx(expected, rel=0.03)


def test_ten_values_always_give_a_distribution_that_holds_them():
    for seed in range(200):
        values = excesses(seed % 5 * 0.4 - 0.8, 10, seed)
        for fit in (estimate_pareto(values, 0.0), estimate_extreme_value(values)):
            assert np.isfinite(fit.log_likelihood)
            assert np.all(1 + fit.xi * (values - fit.location) / fit.scale > 0)


def test_an_estimate_on_its_limit_warns_and_gives_no_interval():
    fit = estimate_pareto(np.linspace(0.01, 1, 50), 0.0)
    assert "stopped at its limit" in fit.warnings[0]
    assert fit.standard_errors == {}
    with pytest.raises(FitError, match="too near its limits"):
        fit.plausible(10, np.random.default_rng(0))


def test_equal_values_are_refused():
    with pytest.raises(FitError, match="too much alike"):
        estimate_pareto(np.ones(20), 0.0)
    with pytest.raises(FitError, match="stale values"):
        estimate_extreme_value(np.append(np.zeros(30), [1.0, 2.0]))
