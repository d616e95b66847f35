"""A portfolio's figures beyond one day."""

import numpy as np
import pytest
from scipy import stats

from core import Analysis, Portfolio
from tests.reference import sample_returns

WEIGHTS = [0.6, 0.4]


@pytest.fixture
def portfolio():
    return Portfolio(Analysis("sample:sp500", "sample:nasdaq", weights=WEIGHTS, horizon=9))


def daily_returns():
    return WEIGHTS @ np.expm1([sample_returns(name).values for name in ("sp500", "nasdaq")])


def test_historical_contributions_add_up_to_the_var_by_the_square_root_rule(portfolio):
    var = np.quantile(-daily_returns(), 0.99, method="inverted_cdf")
    assert portfolio.scenario_attribution().var.component.sum() == pytest.approx(3 * var)


def test_the_chance_of_a_shock_is_that_over_the_horizon(portfolio):
    returns = daily_returns()
    expected = stats.norm.cdf(-0.1, 9 * returns.mean(), 3 * returns.std(ddof=1))
    assert portfolio.shock("all -10%").normal_probability == pytest.approx(expected)
