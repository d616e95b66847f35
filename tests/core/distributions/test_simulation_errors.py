import numpy as np
import pytest
from scipy import stats

from core.analysis.study import Analysis
from core.distributions.empirical import Simulated


@pytest.mark.parametrize("truth", [stats.norm(), stats.t(5)], ids=["normal", "student"])
@pytest.mark.parametrize(
    ("paths", "level"), [(100, 0.999), (500, 0.999), (1_000, 0.999), (100, 0.99), (1_000, 0.9999)]
)
def test_the_claimed_error_is_near_the_true_one_at_the_edge_of_the_sample(truth, paths, level):
    var = truth.ppf(level)
    exact = var, truth.expect(lb=var) / (1 - level)
    runs = [Simulated.of(row) for row in truth.rvs((400, paths), random_state=0)]
    misses = np.subtract([(x.quantile(level), x.expected_shortfall(level)) for x in runs], exact)
    claimed = np.array([run.simulation_errors(level) for run in runs])
    ratios = claimed.mean(axis=0) / np.sqrt(np.square(misses).mean(axis=0))
    assert ratios.min() > 0.5
    assert ratios.max() < 1.7


@pytest.mark.parametrize(
    "text", ["gbm:paths=100", *(f"{n}:paths=1000" for n in ("garch", "fhs", "blend", "t-copula"))]
)
def test_no_simulation_claims_to_be_exact(text):
    analysis = Analysis(
        "sample:sp500", "sample:nasdaq", start="2015-01-01", confidence=0.9999, horizon=2
    )
    risk = analysis.risk(text)
    assert min(risk.var_error, risk.es_error) > 0.05 * risk.var
