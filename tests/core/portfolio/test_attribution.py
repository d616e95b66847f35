import numpy as np
import pytest
from scipy import stats

from core.distributions.empirical import Empirical
from core.portfolio.attribution import parametric_attribution, scenario_attribution
from core.statistics.covariance import estimate_covariance
from tests.portfolios import WEIGHTS, held, student_rows

NAMES = ("A0", "A1", "A2")


def test_parametric_figures_follow_from_revaluing_the_portfolio():
    rows, weights = student_rows(500), np.array([0.9, -0.4, 0.3])

    def var(weights):
        returns = rows @ weights
        return stats.norm.ppf(0.975, -10 * returns.mean(), 10**0.5 * returns.std(ddof=1))

    found = parametric_attribution(estimate_covariance(held(rows).assets), weights, 0.975, 10).var
    assert found.total == pytest.approx(var(weights))
    for at, unit in enumerate(np.eye(3)):
        slope = (var(weights + 1e-6 * unit) - var(weights - 1e-6 * unit)) / 2e-6
        assert found.marginal[at] == pytest.approx(slope)
        assert found.incremental[at] == pytest.approx(var(weights) - var(weights * (1 - unit)))
        assert found.standalone[at] == pytest.approx(var(weights * unit))


@pytest.mark.parametrize("seed", range(12))
def test_components_add_up_even_with_shorts_and_ties(seed):
    random = np.random.default_rng(seed)
    rows = student_rows(int(random.integers(15, 700)), seed=seed).round(2 + seed % 4)
    weights, level = random.normal(0.3, 0.6, 3).round(1), random.choice([0.9, 0.975, 0.99])
    scenarios = scenario_attribution(NAMES, rows, weights, level)
    normal = parametric_attribution(estimate_covariance(held(rows).assets), weights, level)
    for each in (scenarios.var, scenarios.es, normal.var, normal.es):
        assert each.component.sum() == pytest.approx(each.total, abs=1e-12)
    distribution, without_first = (
        Empirical.of(-rows @ weights),
        Empirical.of(-rows[:, 1:] @ weights[1:]),
    )
    assert scenarios.var.total == pytest.approx(distribution.quantile(level))
    assert scenarios.es.total == pytest.approx(distribution.expected_shortfall(level))
    fall = distribution.expected_shortfall(level) - without_first.expected_shortfall(level)
    assert scenarios.es.incremental[0] == pytest.approx(fall)
    assert scenarios.es.diversification >= -1e-12


def test_normal_scenarios_give_the_parametric_split():
    rows = student_rows(200_000, nu=None)
    exact = parametric_attribution(estimate_covariance(held(rows).assets), WEIGHTS, 0.99)
    found = scenario_attribution(NAMES, rows, WEIGHTS, 0.99)
    np.testing.assert_allclose(found.var.component, exact.var.component, atol=3e-4)
    np.testing.assert_allclose(found.es.component, exact.es.component, atol=3e-4)
