import numpy as np
import pytest
from statsmodels import api as sm
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

from core.errors import FitError
from core.statistics.autocorrelation import (
    autocorrelations,
    engle_test,
    fit_ar1,
    ljung_box,
    partial_autocorrelations,
    sign_bias_tests,
)
from tests.reference import sample_returns


@pytest.fixture
def values():
    return sample_returns().values[:1_500]


def test_correlations_are_those_of_statsmodels(values):
    assert autocorrelations(values, 30) == pytest.approx(sm.tsa.acf(values, nlags=30)[1:])
    expected = sm.tsa.pacf(values, nlags=30, method="ywm")[1:]
    assert partial_autocorrelations(values, 30) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("lags", [1, 10])
def test_ljung_box_and_engle_are_those_of_statsmodels(values, lags):
    for found, expected in (
        (ljung_box(values, lags), acorr_ljungbox(values, [lags]).iloc[0]),
        (ljung_box(values, lags, squared=True), acorr_ljungbox(values**2, [lags]).iloc[0]),
        (engle_test(values, lags), het_arch(100 * values, nlags=lags)),
    ):
        assert [found.statistic, found.p_value] == pytest.approx(list(expected)[:2])


def test_sign_bias_is_engle_and_ngs_regression(values):
    last, standardised = values[:-1], values / values.std()
    regressors = np.column_stack([last < 0, last * (last < 0), last * (last > 0)])
    expected = sm.OLS(standardised[1:] ** 2, sm.add_constant(regressors)).fit()
    *single, joint = sign_bias_tests(standardised, values)
    assert [each.statistic for each in single] == pytest.approx(expected.tvalues[1:])
    assert [each.p_value for each in single] == pytest.approx(expected.pvalues[1:])
    assert joint.statistic == pytest.approx(expected.nobs * expected.rsquared)


def test_the_exact_autoregression_is_the_maximum_of_statsmodels_likelihood(values):
    smoothed = 100 * (values[1:200] + 0.8 * values[:199])
    found, model = fit_ar1(smoothed), sm.tsa.ARIMA(smoothed, order=(1, 0, 0))
    ours, theirs = [found.mean.value, found.slope.value, found.volatility.value**2], model.fit()
    assert ours == pytest.approx(theirs.params, abs=1e-3)
    assert model.loglike(np.array(ours)) >= theirs.llf - 1e-9
    assert found.residuals == pytest.approx(theirs.resid, abs=1e-3)
    assert found.slope.error == pytest.approx(theirs.bse[1], rel=0.2)


@pytest.mark.parametrize("values", [np.full(200, 0.01), np.array([0.01, -0.02, 0.03])])
def test_too_few_or_constant_values_are_turned_down_in_words(values):
    for outcome in (ljung_box(values, 10), engle_test(values, 5), *sign_bias_tests(values, values)):
        assert outcome.p_value is None
        assert outcome.verdict.startswith("Does not apply")
    with pytest.raises(FitError, match=r"constant|needs"):
        fit_ar1(values)
