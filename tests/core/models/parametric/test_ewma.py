import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.models.parametric.ewma import Ewma
from core.statistics.ageing import age_weights, effective_count, half_life
from tests.reference import sample_returns

RETURNS = sample_returns()[:700]


@pytest.mark.parametrize("mean", ["zero", "weighted"])
def test_forecasts_are_pandas_moving_moments_of_the_day_before(mean):
    series, model = pd.Series(RETURNS.values), Ewma(decay=0.99, mean=mean)
    mu = series.ewm(alpha=0.01).mean() * (mean == "weighted")
    sigma = np.sqrt(((series**2).ewm(alpha=0.01).mean() - mu**2).clip(0))
    var = (stats.norm.ppf(0.99) * sigma - mu).to_numpy()
    fit = model.fit(RETURNS[:60])
    assert fit.forecasts(RETURNS[60:]).quantile(0.99) == pytest.approx(var[59:-1])
    assert model.volatility(RETURNS) == pytest.approx(sigma.to_numpy())
    advanced = fit.advance(RETURNS[60:])
    assert advanced.distribution(9).quantile(0.99) == pytest.approx(3 * var[-1])
    assert advanced.parameters["sigma"] == pytest.approx(sigma.iloc[-1])


def test_half_life_and_effective_count():
    assert 0.94 ** half_life(0.94) == pytest.approx(0.5)
    weights = age_weights(0.97, 60)
    assert effective_count(0.97, 1 / weights[0]) == pytest.approx(1 / np.sum(weights**2))


def test_a_short_sample_and_stale_prices_are_named():
    assert Ewma().fit(RETURNS).warnings == ()
    assert "looks back over about 2,995" in Ewma(decay=0.999).fit(RETURNS).warnings[0]
    assert "stale prices" in Ewma().fit(np.append(RETURNS.values, np.zeros(200))).warnings[0]
