import numpy as np
import pytest

from core.distributions.empirical import Empirical
from core.distributions.pareto import GeneralisedPareto
from core.errors import FitError
from core.models.extremes.estimators import ESTIMATORS, index_path, indexed_tail

SAMPLE = Empirical.of(np.random.default_rng(0).standard_t(3, 2000))
WORST = SAMPLE.ordered[::-1]


def test_each_estimator_and_its_quantile_follow_their_formulas():
    k, rarity = 80, 2000 * 0.005 / 80
    logs = np.log(WORST[:k] / WORST[k])
    hill, lower = logs.mean(), 1 - 0.5 / (1 - logs.mean() ** 2 / np.mean(logs**2))
    moments = hill + lower
    far, middle, near = WORST[[k - 1, 2 * k - 1, 4 * k - 1]]
    pickands = np.log2((far - middle) / (middle - near))
    expected = {
        "hill": (hill, WORST[k] * rarity**-hill),
        "moments": (
            moments,
            WORST[k] * (1 + hill * (1 - lower) * (rarity**-moments - 1) / moments),
        ),
        "pickands": (pickands, far + (far - middle) * (rarity**-pickands - 1) / (1 - 2**-pickands)),
    }
    for name, figures in expected.items():
        tail = indexed_tail(SAMPLE, name, k)
        assert (tail.tail_distribution.xi, tail.distribution.quantile(0.995)) == pytest.approx(
            figures
        )


@pytest.mark.parametrize(
    ("name", "xi"),
    [("hill", 0.4), ("moments", 0.4), ("pickands", 0.4), ("moments", -0.3), ("pickands", -0.3)],
)
def test_the_index_is_recovered_with_the_stated_error(name, xi):
    distribution = GeneralisedPareto(1 / xi if xi > 0 else 50, 1, xi)
    samples = (
        Empirical.of(distribution.sample(2000, np.random.default_rng(s))) for s in range(300)
    )
    tails = [indexed_tail(sample, name, 400) for sample in samples]
    found = [tail.tail_distribution.xi for tail in tails]
    assert np.mean(found) == pytest.approx(xi, abs=0.02)
    assert np.std(found) == pytest.approx(np.mean([t.standard_error for t in tails]), rel=0.12)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_path_over_k_agrees_with_single_fits(name):
    path, tail = index_path(SAMPLE, name, 200, 0.98, 0.9), indexed_tail(SAMPLE, name, 200)
    expected = (
        tail.tail_distribution.xi,
        tail.distribution.quantile(0.98),
        tail.distribution.expected_shortfall(0.98),
    )
    assert (path.xi[-1], path.var[-1], path.es[-1]) == pytest.approx(expected)
    assert np.isnan(path.var[0])


@pytest.mark.parametrize("name", ESTIMATORS)
def test_too_large_a_k_and_tied_losses_are_named(name):
    with pytest.raises(FitError, match="Lower k to"):
        indexed_tail(SAMPLE, name, 1500)
    with pytest.raises(FitError, match="alike"):
        indexed_tail(Empirical.of(np.tile([-0.01, 0.01], 200)), name, 20)
