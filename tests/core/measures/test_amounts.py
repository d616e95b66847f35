"""The settings that stand between a model and the figure reported."""

import math

import pytest
from scipy import stats

from core import Analysis
from tests.reference import sample_returns


def test_es_in_money_is_the_mean_of_the_money_lost_and_not_of_the_log_loss():
    losses = sample_returns().losses
    mean, deviation = 20 * losses.mean(), 20**0.5 * losses.std(ddof=1)
    value_left = stats.lognorm(deviation, scale=math.exp(-mean))
    expected = 1 - value_left.expect(ub=value_left.ppf(0.01), conditional=True)
    risk = Analysis("sample:sp500", horizon=20, value=500).risk("gaussian")
    assert risk.es_amount == pytest.approx(500 * expected, rel=1e-5)


def test_the_seed_reaches_the_simulation():
    one, other = (Analysis("sample:sp500", seed=seed).risk("gbm") for seed in (1, 2))
    assert 0 < abs(one.var - other.var) < 6 * one.var_error
