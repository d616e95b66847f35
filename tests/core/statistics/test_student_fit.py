import numpy as np
import pytest
from arch.univariate import SkewStudent as ArchSkewStudent
from scipy import optimize, stats

from core.distributions.skew_student import SkewStudent, UnscaledSkewStudent
from core.errors import FitError
from core.measures.risk import measure
from core.models.parametric.student import IidStudent
from core.statistics.student_fit import fit_student, skew_test
from tests.reference import sample_returns

VALUES = sample_returns().values[:1500]


@pytest.mark.parametrize("nu", [0.8, 1.6, 4, 12])
def test_the_symmetric_fit_is_scipys(nu):
    values = 3 + 2 * np.random.default_rng(1).standard_t(nu, 800)
    ours, theirs = fit_student(values), stats.t.fit(values, nu, loc=3, scale=2)
    assert (ours.nu, ours.location, ours.scale) == pytest.approx(theirs, rel=2e-3)
    assert ours.log_likelihood == pytest.approx(stats.t.logpdf(values, *theirs).sum(), abs=1e-4)


def test_the_skewed_fit_is_the_maximum_of_archs_likelihood():
    def cost(point):
        mu, sigma, *shape = point
        variances = np.full(len(VALUES), (sigma / 100) ** 2)
        return -ArchSkewStudent().loglikelihood(shape, VALUES - mu / 100, variances)

    ours = fit_student(VALUES, skewed=True)
    point = [ours.parameters[name] for name in ("mu", "sigma", "nu", "lambda")]
    point = np.multiply(point, [100, 100, 1, 1])
    assert -cost(point) == pytest.approx(ours.log_likelihood)
    assert -optimize.minimize(cost, point, method="Nelder-Mead").fun < ours.log_likelihood + 1e-5


def test_standard_errors_match_the_spread_over_samples():
    generator, distribution = np.random.default_rng(2), SkewStudent(6, -0.4)
    fits = [fit_student(distribution.sample(2_000, generator), skewed=True) for _ in range(300)]
    for name, truth in {"mu": 0, "sigma": 1, "nu": 6, "lambda": -0.4}.items():
        estimates = [fit.parameters[name] for fit in fits]
        stated = np.median([fit.standard_errors[name] for fit in fits])
        assert stated == pytest.approx(np.std(estimates), rel=0.15)
        assert abs(np.median(estimates) - truth) < stated / 3


@pytest.mark.parametrize("skewed", [False, True])
def test_neither_the_unit_nor_the_start_moves_the_answer(skewed):
    plain, far = fit_student(VALUES, skewed=skewed), fit_student(VALUES**3 * 1e9, skewed=skewed)
    scaled = fit_student(VALUES * 1e6, skewed=skewed, start=far)
    assert scaled.loss_distribution.quantile(0.99) == pytest.approx(
        1e6 * plain.loss_distribution.quantile(0.99), 1e-4
    )


def test_a_skewed_distribution_without_a_variance_is_recovered():
    distribution = UnscaledSkewStudent(1.5, 0.3)
    fit = fit_student(distribution.sample(5_000, np.random.default_rng(3)), skewed=True)
    assert (fit.nu, fit.skew, fit.scale) == pytest.approx((1.5, 0.3, 1), abs=0.08)
    assert "sigma" not in fit.parameters
    assert "no variance" in fit.warnings[0]
    for confidence in (0.2, 0.99):
        assert distribution.expected_shortfall(confidence) == pytest.approx(
            distribution.tail_mean(lambda loss: loss, confidence), rel=1e-3
        )


def test_es_is_said_to_be_infinite_without_a_mean():
    fit = IidStudent().fit(1e-4 * np.random.default_rng(4).standard_t(0.8, 2_000))
    risk = measure(fit, fit.distribution(), 0.99, 1, 1.0)
    assert risk.es == np.inf
    assert any("ES is infinite" in warning for warning in risk.warnings)


def test_bounds_and_ties_are_named():
    generator = np.random.default_rng(5)
    light = fit_student(generator.uniform(size=500))
    assert "no heavier than the normal" in light.warnings[0]
    assert "nu" not in light.standard_errors
    one_sided = fit_student(generator.exponential(size=500), skewed=True)
    assert any("only one tail" in warning for warning in one_sided.warnings)
    assert "17% of the returns are identical" in fit_student(np.r_[VALUES, [0] * 300]).warnings[-1]
    with pytest.raises(FitError, match="50% of the returns are identical"):
        fit_student(np.r_[VALUES, [0] * 1500])


def test_the_skew_test_keeps_its_size_and_finds_a_real_skew():
    generator = np.random.default_rng(6)

    def outcome(skew):
        values = SkewStudent(5, skew).sample(1_000, generator)
        return skew_test(fit_student(values), fit_student(values, skewed=True))

    assert stats.kstest([outcome(0).p_value for _ in range(200)], "uniform").pvalue > 0.01
    assert "losses have the longer tail" in outcome(-0.3).verdict
