"""What counts as an exception, and which ones the Basel light counts."""

import numpy as np
import pytest

from core import Analysis
from core.backtest.basel import light
from core.backtest.engine import forecast_out_of_sample
from core.backtest.specification import BacktestSpecification
from core.market.returns import Returns
from core.models.registry import parse_model


def test_a_loss_equal_to_the_var_is_no_exception():
    returns = Returns.of(np.append(np.tile([0.01, -0.02, 0.01, 0.0], 50), [-0.02, -0.021, 0.01]))
    made = forecast_out_of_sample(
        parse_model("historical"), returns, BacktestSpecification(protocol="held", start=200)
    )
    backtest = made.backtest(0.99)
    assert backtest.var.tolist() == [0.02] * 3
    assert backtest.exceeded.tolist() == [False, True, False]


@pytest.mark.parametrize(("days", "zone"), [(range(12), "green"), (range(488, 500), "red")])
def test_the_basel_light_is_that_of_the_last_250_days(days, zone):
    assert light(np.isin(np.arange(500), days), 0.01).zone == zone


def test_simple_returns_are_compounded_over_the_horizon():
    analysis = Analysis("sample:sp500", returns="simple", horizon=20, split="2008-01-02")
    prices = analysis.data.prices.iloc[len(analysis.train) :: 20, 0]
    expected = -prices.pct_change().iloc[1:]
    np.testing.assert_allclose(analysis.backtest("gaussian").losses, expected, atol=1e-12)
