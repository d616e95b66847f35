from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.backtest.blend_parts import coming_quarter
from core.market.returns import Frequency, Returns
from core.models.blend.model import Blend


def share_with_results(days):
    """Four times the volatility on every 13th Thursday."""
    results = (days - pd.Timestamp("2015-01-29")).days % 91 == 0
    shocks = np.random.default_rng(3).standard_normal(len(days))
    return Returns.of(pd.Series(0.01 * shocks * np.where(results, 4, 1), days)), results


def test_the_days_of_results_are_learnt_whatever_the_holidays():
    days = pd.bdate_range("2012-01-02", periods=2500)
    holidays = (np.random.default_rng(0).random(len(days)) < 0.1) & (days.day_of_week < 2)
    returns, results = share_with_results(days[~holidays])
    fit = Blend().fit(returns[:1500])
    var, later = fit.forecasts(returns[1500:]).quantile(0.99), results[1500:]
    assert var[later].mean() > 1.6 * var[~later].mean()
    coming, factors = coming_quarter(fit)
    assert coming[factors.argmax()] == returns.days[1500:][later][0]


@pytest.mark.parametrize(("weekmask", "count"), [("1111111", 91), ("1111001", 65)])
def test_the_coming_days_follow_the_assets_own_week(weekmask, count):
    days = pd.bdate_range("2015-01-01", periods=900, freq="C", weekmask=weekmask)
    returns, _ = share_with_results(days)
    coming, _ = coming_quarter(Blend().fit(returns[:800]))
    np.testing.assert_array_equal(coming, returns.days[800:][:count])


def test_returns_without_dates_are_laid_on_the_coming_days():
    returns, _ = share_with_results(pd.bdate_range("2012-01-02", periods=1200))
    fit = Blend().fit(returns[:1000])
    dated, bare = (fit.forecasts(each) for each in (returns[1000:], returns.values[1000:]))
    np.testing.assert_array_equal(dated.quantile(0.99), bare.quantile(0.99))


def test_a_horizon_that_holds_results_is_riskier_than_one_that_does_not():
    returns, results = share_with_results(pd.bdate_range("2012-01-02", periods=2100))
    day = np.flatnonzero(results)[-1]
    fit = Blend(paths=20_000).fit(returns[: day - 2])
    two, three = (fit.distribution(horizon).quantile(0.99) for horizon in (2, 3))
    assert three > 1.25 * two * np.sqrt(3 / 2)


def test_there_is_no_calendar_when_off_undated_or_weekly():
    returns, _ = share_with_results(pd.bdate_range("2012-01-02", periods=600))
    weekly = replace(returns, frequency=Frequency("weekly", "week", 52))
    off, undated = Blend(calendar="off").fit(returns), Blend().fit(returns.values)
    assert off.volatility == undated.volatility
    for fit in (off, undated, Blend().fit(weekly)):
        assert coming_quarter(fit) is None
        assert "calendar" not in fit.parameters
