import numpy as np
import pytest
from scipy import stats

from core.distributions.cornish_fisher import Expansion
from core.models.parametric.cornish_fisher import CornishFisher
from tests.reference import sample_returns

NORMAL = stats.norm.ppf((np.arange(400_000) + 0.5) / 400_000)


def textbook(z, skew, excess):
    bend = (z**2 - 1) * skew / 6 + (z**3 - 3 * z) * excess / 24
    return z + bend - (2 * z**3 - 5 * z) * skew**2 / 36


@pytest.mark.parametrize("horizon", [1, 10])
def test_var_is_the_expansion_with_the_cumulants_of_the_horizon(horizon):
    values, root = sample_returns().values, np.sqrt(horizon)
    z = textbook(stats.norm.ppf(0.01), stats.skew(values) / root, stats.kurtosis(values) / horizon)
    expected = -(values.mean() * horizon + z * values.std(ddof=1) * root)
    distribution = CornishFisher().fit(values).distribution(horizon)
    assert distribution.quantile(0.99) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("skew", "excess", "monotone"),
    [
        (0, 0, True),
        (0.3, 5, True),
        (0.05, -0.05, True),
        (0.5, 25, False),
        (0, -1.5, False),
        (-2, 1, False),
        (3, 12, False),
        (15, 300, False),
    ],
)
def test_the_distribution_is_the_expansion_sorted_into_order(skew, excess, monotone):
    distribution, ordered = Expansion(skew, excess), np.sort(textbook(NORMAL, skew, excess))
    assert (distribution.warnings(0.99) == ()) == monotone
    for level in (0.01, 0.3, 0.55, 0.9, 0.99):
        rank, var = round(level * len(ordered)), distribution.quantile(level)
        assert var == pytest.approx(ordered[rank], rel=1e-3, abs=1e-3)
        assert distribution.cdf(var) == pytest.approx(level, abs=1e-6)
        shortfall = distribution.expected_shortfall(level)
        assert shortfall == pytest.approx(ordered[rank:].mean(), rel=2e-3, abs=1e-3)
    assert distribution.tail_mean(lambda loss: loss, 0.975) == pytest.approx(
        distribution.expected_shortfall(0.975), rel=1e-4
    )
    point = np.array([distribution.quantile(0.8)])
    slope = (distribution.cdf(point + 1e-6) - distribution.cdf(point - 1e-6)) / 2e-6
    assert distribution.density(point) == pytest.approx(slope, rel=1e-4)
