import numpy as np
import pytest
from scipy import integrate, stats

from core.distributions.empirical import Empirical
from core.distributions.extreme_value import ExtremeValue
from core.distributions.pareto import GeneralisedPareto
from core.models.extremes.peaks import peaks_of

LEVELS = np.array([0.001, 0.2, 0.5, 0.9, 0.99, 0.99999])
SHAPES = [-0.7, -0.1, -1e-12, 0, 1e-9, 0.3, 0.7]
PAIRS = [(GeneralisedPareto(1, 2, xi), stats.genpareto(xi, 1, 2)) for xi in SHAPES] + [
    (ExtremeValue(1, 2, xi), stats.genextreme(-xi, 1, 2)) for xi in SHAPES
]


@pytest.mark.parametrize(("distribution", "peer"), PAIRS)
def test_the_distributions_match_scipy_inside_and_outside_their_support(distribution, peer):
    losses = np.array([-50, -3, 1.5, 3, 10, 100.0])
    assert distribution.quantile(LEVELS) == pytest.approx(peer.ppf(LEVELS), rel=1e-9)
    assert distribution.cdf(losses) == pytest.approx(peer.cdf(losses), abs=1e-12)
    assert distribution.density(losses) == pytest.approx(peer.pdf(losses), abs=1e-12)


@pytest.mark.parametrize(("distribution", "peer"), PAIRS)
def test_the_shortfall_is_the_mean_of_the_quantiles(distribution, peer):
    nodes, weights = np.polynomial.laguerre.laggauss(60)
    for confidence in (0.5, 0.99):
        expected = weights @ peer.isf((1 - confidence) * np.exp(-nodes))
        assert distribution.expected_shortfall(confidence) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("kind", [GeneralisedPareto, ExtremeValue])
def test_the_shortfall_is_infinite_from_a_tail_index_of_one(kind):
    assert kind(0, 1, 1.0).expected_shortfall(0.99) == np.inf


def test_a_powered_distribution_has_the_powered_cdf():
    distribution, losses = ExtremeValue(1, 2, 0.2), np.linspace(0, 20, 9)
    assert distribution.powered(1 / 21).cdf(losses) == pytest.approx(
        distribution.cdf(losses) ** (1 / 21)
    )


def test_a_spliced_distribution_is_empirical_below_its_threshold_and_says_so():
    losses = np.random.default_rng(1).standard_t(4, 1000)
    distribution = peaks_of(Empirical.of(losses), np.sort(losses)[899]).distribution
    assert distribution.quantile(0.8) == np.sort(losses)[799]
    assert distribution.cdf(0.0) == np.mean(losses <= 0)
    assert "read from the empirical distribution" in distribution.warnings(0.8)[0]
    assert distribution.warnings(0.99) == ()
    assert "fitted shape of the tail alone" in distribution.warnings(0.9999)[0]
    assert np.all(np.diff(distribution.quantile(np.linspace(0.001, 0.9999, 5000))) >= 0)
    tail, _ = integrate.quad(distribution.quantile, 0.9, 1)
    expected = (np.sort(losses)[800:900].sum() / 1000 + tail) / 0.2
    assert distribution.expected_shortfall(0.8) == pytest.approx(expected)
