import numpy as np
import pytest
from arch.univariate import GeneralizedError
from scipy import integrate, stats

from core.distributions.ged import Ged
from core.distributions.skew_ged import SkewGed

DISTRIBUTIONS = [Ged(1.05), Ged(1.4), Ged(6), SkewGed(1.3, -0.25), SkewGed(2.5, 0.6)]


def expectation(distribution, power, above=-40):
    grid = np.linspace(above, 40, 400_001)
    return integrate.simpson(grid**power * distribution.density(grid), x=grid)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=repr)
def test_the_density_has_mean_zero_and_variance_one(distribution):
    assert [expectation(distribution, power) for power in range(3)] == pytest.approx(
        [1, 0, 1], abs=1e-6
    )


@pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=repr)
@pytest.mark.parametrize("level", [0.05, 0.55, 0.999])
def test_closed_forms_are_the_integrals_of_the_density(distribution, level):
    var = distribution.quantile(level)
    assert distribution.cdf(var) == pytest.approx(level)
    beyond = [expectation(distribution, power, var) / (1 - level) for power in range(2)]
    assert beyond == pytest.approx([1, distribution.expected_shortfall(level)], rel=1e-5)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=repr)
def test_draws_follow_the_distribution_and_its_mirror(distribution):
    draws = distribution.sample(20_000, np.random.default_rng(3))
    assert stats.kstest(draws, distribution.cdf).pvalue > 0.001
    assert stats.kstest(-draws, distribution.mirrored().cdf).pvalue > 0.001


def test_without_skew_it_is_archs_distribution():
    levels = np.array([0.001, 0.2, 0.99])
    assert SkewGed(1.3, 0).quantile(levels) == pytest.approx(GeneralizedError().ppf(levels, [1.3]))
