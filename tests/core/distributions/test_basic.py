import numpy as np
import pytest
from arch.univariate import SkewStudent as ArchSkewStudent
from scipy import integrate, stats

from core.distributions.empirical import Empirical, Simulated
from core.distributions.normal import Normal
from core.distributions.skew_student import SkewStudent
from core.distributions.student import Student, UnscaledStudent

INNOVATIONS = [Normal(), Student(5), SkewStudent(5, -0.3), SkewStudent(3.5, 0.6)]


def integral(distribution, function, low=-np.inf):
    def integrand(x):
        return function(x) * distribution.density(np.array([x]))[0]

    return integrate.quad(integrand, low, np.inf, limit=400)[0]


@pytest.mark.parametrize("distribution", INNOVATIONS, ids=repr)
def test_innovations_have_mean_zero_and_variance_one(distribution):
    moments = [integral(distribution, lambda x, power=power: x**power) for power in range(3)]
    assert moments == pytest.approx([1, 0, 1], abs=1e-6)


@pytest.mark.parametrize("distribution", INNOVATIONS, ids=repr)
@pytest.mark.parametrize("level", [0.1, 0.6, 0.99])
def test_quantile_cdf_and_shortfall_agree_with_integration(distribution, level):
    var = distribution.quantile(level)
    assert integral(distribution, lambda x: 1, var) == pytest.approx(1 - level, rel=1e-6)
    assert distribution.cdf(var) == pytest.approx(level)
    shortfall = integral(distribution, lambda x: x, var) / (1 - level)
    assert distribution.expected_shortfall(level) == pytest.approx(shortfall, rel=1e-5)


@pytest.mark.parametrize("distribution", INNOVATIONS, ids=repr)
def test_tail_mean_matches_the_closed_form(distribution):
    assert distribution.tail_mean(lambda x: x, 0.975) == pytest.approx(
        distribution.expected_shortfall(0.975)
    )


@pytest.mark.parametrize("distribution", INNOVATIONS, ids=repr)
def test_samples_follow_the_distribution(distribution):
    assert (
        stats.kstest(distribution.sample(20_000, np.random.default_rng(1)), distribution.cdf).pvalue
        > 0.01
    )


def test_skew_student_is_hansens():
    levels = np.array([0.001, 0.3, 0.5, 0.99])
    expected = ArchSkewStudent().ppf(levels, [4.5, -0.2])
    assert SkewStudent(4.5, -0.2).quantile(levels) == pytest.approx(expected)
    assert SkewStudent(4.5, -0.2).mirrored().quantile(1 - levels) == pytest.approx(-expected)


def test_published_values():
    assert Normal().expected_shortfall(0.975) == pytest.approx(2.337803, abs=5e-7)
    assert UnscaledStudent(3).expected_shortfall(0.975) == pytest.approx(5.039583, abs=5e-7)
    assert Student(5).quantile(0.01) == pytest.approx(-2.606, abs=5e-4)
    assert UnscaledStudent(1).expected_shortfall(0.99) == np.inf


def test_empirical_conventions_survive_rounding():
    distribution = Empirical.of(np.arange(1.0, 101))
    assert distribution.expected_shortfall(0.95) == pytest.approx(98)
    assert [distribution.quantile(k / 100) for k in range(1, 100)] == list(range(1, 100))


def test_simulation_errors_match_the_spread_over_seeds():
    generator = np.random.default_rng(2)
    distributions = [Simulated.of(generator.standard_normal(10_000)) for _ in range(300)]
    spread = np.std(
        [
            (distribution.quantile(0.99), distribution.expected_shortfall(0.99))
            for distribution in distributions
        ],
        axis=0,
    )
    stated = np.mean(
        [distribution.simulation_errors(0.99) for distribution in distributions], axis=0
    )
    assert stated == pytest.approx(spread, rel=0.15)
