import numpy as np
import pytest

from core.backtest.engine import forecast_out_of_sample
from core.backtest.specification import BacktestSpecification
from core.backtest.warnings import forecast_warnings
from core.errors import FitError
from core.models.registry import parse_model
from tests.reference import sample_returns


@pytest.mark.parametrize(
    ("var", "es", "words"),
    [
        (0.02, np.inf, "ES is infinite"),
        (-0.02, -0.01, "ES is not positive"),
        (-0.01, 0.01, "VaR is negative"),
        (0.001, 0.002, "broke down"),
        (2.0, 3.0, "broke down"),
    ],
)
def test_one_odd_forecast_is_named_with_its_day(var, es, words):
    days, usual = np.arange(1, 101), np.full((2, 100), [[0.02], [0.03]])
    assert not list(forecast_warnings(days, *usual))
    usual[:, 41] = var, es
    said = [text for text in forecast_warnings(days, *usual) if words in text]
    assert len(said) == 1 and "in 1 of the 100 forecasts, first for 42" in said[0]


def test_an_egarch_that_runs_away_after_its_fit_is_reported():
    # On a short window, a rise can lower volatility, so that the next rise counts for still more.
    model, specification = (
        parse_model("garch:variance=egarch"),
        BacktestSpecification(window=150, refit=100),
    )
    made = forecast_out_of_sample(model, sample_returns()[-2_000:], specification)
    assert any("broke down" in text for text in made.backtest(0.99).warnings)


def test_a_short_window_is_named_as_the_cause():
    with pytest.raises(FitError, match=r"the window has 30\. Choose a longer window"):
        forecast_out_of_sample(
            parse_model("gaussian"), sample_returns(), BacktestSpecification(window=30)
        )
