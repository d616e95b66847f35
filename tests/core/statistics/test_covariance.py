import numpy as np
import pandas as pd
import pytest

from core.errors import FitError, SettingError
from core.statistics.covariance import estimate_covariance
from tests.portfolios import factor_rows, held, student_rows


def test_the_sample_estimate_is_numpys():
    rows = student_rows(300)
    found = estimate_covariance(held(rows).assets)
    np.testing.assert_allclose(found.matrix, np.cov(rows.T))
    np.testing.assert_allclose(found.root @ found.root.T, found.matrix)
    assert found.warnings == ()


def test_ewma_is_the_weighted_mean_of_cross_products():
    rows = student_rows(300)
    products = pd.DataFrame((rows[:, :, None] * rows[:, None, :]).reshape(-1, 9))
    expected = products.ewm(alpha=0.03).mean().iloc[-1].to_numpy().reshape(3, 3)
    np.testing.assert_allclose(
        estimate_covariance(held(rows).assets, "ewma", 0.97).matrix, expected
    )


def test_duplicates_are_named_and_leave_the_risk_as_it_is():
    rows = student_rows(300)[:, [0, 1, 0]]
    found = estimate_covariance(held(rows).assets)
    assert "singular: A0 and A2 are duplicates" in found.warnings[0]
    assert found.root.shape == (3, 2)
    np.testing.assert_allclose(found.root @ found.root.T, np.cov(rows.T))


@pytest.mark.parametrize(("count", "estimator"), [(60, "sample"), (1_000, "ewma")])
def test_more_assets_than_days_are_shrunk_without_hiding_the_market(count, estimator):
    returns = held(factor_rows(count, 200))
    found = estimate_covariance(returns.assets, estimator, 0.9)
    assert "shrunk" in found.warnings[0]
    assert np.linalg.eigvalsh(found.correlation)[0] > 1e-3
    own = estimate_covariance(held(returns.values[:, None]).assets, estimator, 0.9).volatility[0]
    assert found.deviation(returns.assets.weights) == pytest.approx(own, rel=0.05)


def test_an_asset_that_never_moves_is_riskless():
    found = estimate_covariance(held(student_rows(100) * [1, 0, 1]).assets)
    assert "No movement in A1" in found.warnings[0]
    assert np.isfinite(found.correlation).all()


def test_a_stress_reaches_perfect_and_no_correlation():
    base = estimate_covariance(held(student_rows(300)).assets)
    weights = np.array([0.5, 0.3, 0.2])
    exposures = weights * base.volatility
    assert base.stressed(2, 1).deviation(weights) == pytest.approx(2 * exposures.sum())
    assert base.stressed(1, -1).deviation(weights) == pytest.approx(np.linalg.norm(exposures))


def test_bad_input_is_named():
    assets = held(student_rows(50)).assets
    with pytest.raises(FitError, match="at least 10 returns"):
        estimate_covariance(held(student_rows(5)).assets)
    with pytest.raises(SettingError, match="lambda must be"):
        estimate_covariance(assets, "ewma", 1.0)
    with pytest.raises(SettingError, match="correlation must be"):
        estimate_covariance(assets).stressed(1, 2)
