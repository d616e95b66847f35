from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF
from scipy import stats

from core.market.returns import Frequency, Returns
from core.statistics.descriptive import describe
from core.statistics.normality import jarque_bera, shapiro_wilk
from core.statistics.outcome import Verdict
from core.statistics.seasonality import seasonal_effect
from core.statistics.stationarity import dickey_fuller, phillips_perron, unit_root_tests
from core.statistics.trend import drift_test, moving_average, price_trend
from tests.reference import sample_returns

RETURNS = sample_returns()[:900]
SERIES = pd.Series(RETURNS.values, pd.DatetimeIndex(RETURNS.days))


def test_the_description_is_scipys():
    ours, theirs = describe(RETURNS), stats.describe(RETURNS.values)
    assert (ours.mean, ours.deviation**2, ours.skewness, ours.excess_kurtosis) == pytest.approx(
        theirs[2:]
    )
    assert (ours.minimum, ours.maximum, ours.median) == (*theirs.minmax, SERIES.median())
    assert describe(RETURNS[:1]).deviation is None


def test_normality_tests_are_scipys():
    normal = np.random.default_rng(1).standard_normal(300)
    for ours, theirs in [(jarque_bera, stats.jarque_bera), (shapiro_wilk, stats.shapiro)]:
        outcome = ours(normal)
        assert (outcome.statistic, outcome.p_value) == pytest.approx(tuple(theirs(normal)))
        assert not ours(stats.norm.ppf(np.arange(1, 300) / 300)).rejected
        assert ours(RETURNS.values).verdict.startswith("Not normal")


def test_prices_have_a_unit_root_and_returns_do_not():
    assert [each.rejected for each in unit_root_tests(RETURNS)] == [False, False, True, True]
    verdicts = [each.verdict_code for each in unit_root_tests(RETURNS)]
    assert verdicts == [Verdict.NO_EFFECT_FOUND] * 2 + [Verdict.STATIONARY] * 2
    logs = RETURNS.values.cumsum()
    assert dickey_fuller(logs).verdict_code is Verdict.UNIT_ROOT
    ours = dickey_fuller(logs, prices=True)
    assert ours.statistic == pytest.approx(ADF(logs, trend="ct").stat)


@pytest.mark.parametrize("test", [jarque_bera, shapiro_wilk, dickey_fuller, phillips_perron])
@pytest.mark.parametrize("values", [np.zeros(100), np.full(100, 0.01), np.array([0.1, 0.2])])
def test_a_test_says_why_it_does_not_apply(test, values):
    outcome = test(values)
    assert outcome.statistic is None
    assert outcome.verdict.startswith("Does not apply")
    assert outcome.reason.code == ("too_few_returns" if len(values) == 2 else "constant_returns")


@pytest.mark.parametrize(("season", "code"), [("weekday", "%a"), ("month", "%b")])
def test_seasonal_effects_are_scipys_analysis_of_variance(season, code):
    effect, groups = seasonal_effect(RETURNS, season), SERIES.groupby(SERIES.index.strftime(code))
    expected = stats.f_oneway(*(group for _, group in groups))
    assert (effect.outcome.statistic, effect.outcome.p_value) == pytest.approx(tuple(expected))
    assert effect.means == pytest.approx(groups.mean()[list(effect.names)].to_numpy())
    first = stats.ttest_1samp(groups.get_group(effect.names[0]), 0).confidence_interval()
    assert effect.margins[0] == pytest.approx((first.high - first.low) / 2)


def test_seasons_need_dates_and_a_high_enough_frequency():
    weekly = replace(RETURNS, frequency=Frequency("weekly", "week", 52))
    assert "weekly" in seasonal_effect(weekly, "weekday").outcome.verdict
    assert "no dates" in seasonal_effect(Returns.of(RETURNS.values), "month").outcome.verdict
    assert "two months" in seasonal_effect(RETURNS[:10], "month").outcome.verdict


def test_trend_drift_and_moving_average():
    trend, logs = price_trend(RETURNS, 50), np.log(50) + RETURNS.values.cumsum()
    slope, intercept = np.polyfit(np.arange(900), logs, 1)
    assert trend.fitted == pytest.approx(np.exp(intercept + slope * np.arange(900)))
    assert trend.annual_growth == pytest.approx(np.expm1(252 * slope))
    assert drift_test(RETURNS).p_value == pytest.approx(stats.ttest_1samp(SERIES, 0).pvalue)
    rolling = pd.Series(trend.prices).rolling(20).mean().to_numpy()[19:]
    assert moving_average(trend.prices, 20) == pytest.approx(rolling)
    assert len(moving_average(trend.prices, 901)) == len(moving_average(trend.prices, 1000)) == 0


def test_a_total_loss_leaves_no_prices_to_test():
    ruined = Returns.of(np.append(RETURNS.values, -1.0), "simple")
    of_prices, *of_returns = unit_root_tests(ruined)
    assert of_prices.reason.code == "total_loss"
    assert [each.reason for each in of_returns] == [None, None]
