import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from core.distributions.empirical import Empirical
from core.distributions.normal import Normal
from core.distributions.pareto import GeneralisedPareto
from core.distributions.student import UnscaledStudent
from core.errors import FitError, SettingError
from core.measures.distortion import (
    Exponential,
    Mixed,
    Power,
    TailValueAtRisk,
    ValueAtRisk,
    WangTransform,
    distortions,
    measures,
)
from core.measures.subadditivity import added_risk, failing_chances, two_bonds
from core.models.extremes.peaks import peaks_of


@pytest.mark.parametrize("shift", [-1, 0, 0.5, 3])
def test_the_wang_transform_moves_a_normal_mean(shift):
    assert WangTransform(shift).measure(Normal().scaled(1, 2)) == pytest.approx(1 + 2 * shift, 1e-5)


@pytest.mark.parametrize(("xi", "exponent"), [(-0.3, 0.2), (0, 0.125), (0.3, 0.31), (0.9, 2)])
def test_the_power_measure_of_a_pareto_distribution_is_exact_up_to_the_edge_of_infinity(
    xi, exponent
):
    found = Power(exponent).measure(GeneralisedPareto(1, 2, xi))
    assert found == pytest.approx(1 + 2 / (exponent - xi), rel=1e-5)


def test_the_exponential_measure_of_an_exponential_distribution():
    expected = (np.euler_gamma + math.log(6) + special.exp1(6)) / -math.expm1(-6)
    assert Exponential(6).measure(GeneralisedPareto(0, 1, 0)) == pytest.approx(expected)


@pytest.mark.parametrize("aversion", [-0.5, 1])
@pytest.mark.parametrize(
    ("distribution", "beyond"),
    [(UnscaledStudent(4), lambda x: special.stdtr(4, -x)), (Normal(), lambda x: special.ndtr(-x))],
)
def test_the_measures_are_the_integral_of_the_distorted_survival(distribution, beyond, aversion):
    for each in distortions(aversion, 0.99)[2:]:
        losses, _ = integrate.quad(lambda x, g=each: g.weight(beyond(x)), 0, np.inf)
        gains, _ = integrate.quad(lambda x, g=each: 1 - g.weight(beyond(x)), -np.inf, 0)
        assert each.measure(distribution) == pytest.approx(losses - gains, rel=1e-5)


def test_the_wang_transform_of_a_tail_whose_weight_lies_past_any_float_level():
    def by_score(z):
        return math.exp(stats.norm.logpdf(z - 2) - 0.8 * special.log_ndtr(-z))

    expected = (integrate.quad(by_score, -10, 60, points=[2, 10])[0] - 1) / 0.8
    assert WangTransform(2).measure(GeneralisedPareto(0, 1, 0.8)) == pytest.approx(expected, 1e-4)


@pytest.mark.parametrize("size", [7, 20_001])
def test_a_sample_gives_the_weighted_sum_of_its_losses(size):
    distribution = Empirical.of(np.random.default_rng(0).standard_t(3, size))
    chosen, chances = distortions(1.5, 0.95), np.arange(size + 1) / size
    expected = [np.diff(each.weight(chances)) @ distribution.ordered[::-1] for each in chosen]
    assert measures(chosen, distribution) == pytest.approx(expected, rel=1e-6)


def test_a_spliced_distribution_adds_its_fitted_tail_to_its_sample():
    peaks = peaks_of(Empirical.of(np.random.default_rng(0).standard_t(5, 1000)), 1.3)
    chances = np.arange(peaks.count, 1001) / 1000
    body = np.diff(chances**0.6) @ peaks.sample.ordered[::-1][peaks.count :]
    tail = peaks.share**0.6 * (1.3 + peaks.estimate.scale / (0.6 - peaks.estimate.xi))
    assert Power(0.6).measure(peaks.distribution) == pytest.approx(body + tail, rel=1e-6)


def test_too_heavy_a_tail_gives_infinity():
    finite = np.isfinite(measures(distortions(1, 0.99), GeneralisedPareto(0, 1, 0.5)))
    assert finite.tolist() == [True, True, True, False, True, False]
    finite = np.isfinite(measures(distortions(1, 0.99), UnscaledStudent(1)))
    assert finite.tolist() == [True] + 5 * [False]
    with pytest.raises(FitError, match="no mean"):
        Power(2).measure(UnscaledStudent(1))


def test_only_concave_distortions_are_coherent():
    assert [each.coherent for each in distortions(1, 0.99)] == [False] + 5 * [True]
    assert [each.coherent for each in distortions(-0.5, 0.99)] == [False, True] + 4 * [False]
    assert Mixed(Power(0.5), Power(2), 0.95).coherent
    assert not Mixed(TailValueAtRisk(0.9), ValueAtRisk(0.99)).coherent


def test_coherent_measures_are_subadditive_on_any_pair():
    random, chosen = np.random.default_rng(0), distortions(1, 0.9)[1:]
    for _ in range(20):
        first, second = random.standard_t(2, (2, 50)) * (random.random((2, 50)) < 0.2)
        one, other, both = (
            np.array(measures(chosen, Empirical.of(x))) for x in (first, second, first + second)
        )
        assert np.all(both <= one + other + 1e-6)


def test_var_fails_for_two_bonds_while_es_holds():
    var, es, *others = two_bonds(0.04, distortions(1, 0.95))
    assert (var.apart, var.together, var.subadditive) == (0, 0.5, False)
    assert (es.apart, es.together) == pytest.approx((0.8, 0.516))
    assert all(each.subadditive for each in (es, *others))
    assert all(each.subadditive for each in two_bonds(0.04, distortions(0, 0.95))[2:])


@pytest.mark.parametrize("confidence", [0.5, 0.99, 0.99999])
def test_var_fails_exactly_over_the_stated_range(confidence):
    chances, (var, es) = added_risk(distortions(1, confidence)[:2], confidence)
    low, high = failing_chances(confidence)
    clear = ~np.isclose(chances, high, rtol=1e-9, atol=0)
    assert np.array_equal((var > 0)[clear], ((low < chances) & (chances < high))[clear])
    assert np.all(es < 1e-9)


@pytest.mark.parametrize("kind", [ValueAtRisk, WangTransform, Power, Exponential])
def test_senseless_parameters_are_refused(kind):
    with pytest.raises(SettingError, match="must lie between"):
        kind(math.nan)
