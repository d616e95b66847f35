import numpy as np
import pytest

from benchmarks.extremes import clustered
from core.market.returns import Returns
from core.measures.risk import estimation_interval, measure
from core.models.registry import parse_model
from tests.reference import sample_returns

NOISE = np.random.default_rng(1).standard_normal(2_000)


def warnings(returns, horizon=1, model="gaussian"):
    fit = parse_model(model).fit(returns)
    return " ".join(measure(fit, fit.distribution(horizon), 0.99, horizon, 1.0).warnings)


def test_a_negative_var_is_explained():
    assert "mean return outweighs" in warnings(0.01 * NOISE + 0.003, horizon=250)
    assert "If the numbers are losses" in warnings(np.exp(NOISE), model="historical")
    assert warnings(0.01 * NOISE) == ""


def test_losing_more_than_an_unlevered_position_is_pointed_out():
    assert "more than the whole position" in warnings(Returns.of(0.04 * NOISE, "simple"), 250)
    assert warnings(Returns.of(0.04 * NOISE, "log"), 250) == ""


def test_a_round_window_less_its_lag_has_enough_tail_points():
    assert "too few points" not in warnings(sample_returns()[-1_000:], model="fhs")
    assert "too few points" in warnings(sample_returns()[-900:], model="fhs")


def test_intervals_allow_for_clustered_losses():
    samples, distribution = clustered(2_000, 40)
    ends = [estimation_interval(parse_model("historical").fit(-x), 0.99).var for x in samples]
    assert np.mean([low <= distribution.quantile(0.99) <= high for low, high in ends]) >= 0.7


@pytest.mark.parametrize(
    ("model", "widened"),
    [("historical", True), ("pot", True), ("bootstrap", False), ("ewma", False), ("garch", False)],
)
def test_only_figures_that_stay_put_are_widened(model, widened):
    interval = estimation_interval(parse_model(model).fit(sample_returns()), 0.99)
    assert ("widened" in interval.method) == widened
    assert 0 < interval.var[0] < interval.var[1]
