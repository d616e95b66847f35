from datetime import date

import numpy as np
import pytest

from core.analysis.portfolio import Portfolio
from core.analysis.study import Analysis
from core.errors import DataError, FitError, SettingError
from tests.portfolios import SAMPLES, WEIGHTS, price_file, student_rows
from tests.reference import sample_returns


def test_totals_are_those_of_the_models_on_simple_returns():
    analysis = Analysis(*SAMPLES, weights=WEIGHTS, returns="simple", split="2015-01-02")
    portfolio = Portfolio(analysis)
    for model, found in {
        "gaussian": portfolio.attribution(),
        "historical": portfolio.scenario_attribution(),
        "t-copula": portfolio.scenario_attribution("t-copula"),
    }.items():
        risk = analysis.risk(model)
        assert (found.var.total, found.es.total) == pytest.approx((risk.var, risk.es))
    assert portfolio.frontier() is Portfolio(analysis.with_settings(value=5)).frontier()


def test_a_single_series_can_be_stressed():
    portfolio = Portfolio(Analysis("sample:sp500", value=500))
    returns = sample_returns()
    crash = returns[returns.position(date(2008, 9, 13)) : returns.position(date(2009, 3, 10))]
    assert list(portfolio.crises()) == ["2000", "2008", "2011", "2018"]
    assert portfolio.crises()["2008"].loss == pytest.approx(-np.expm1(crash.values.sum()))
    assert portfolio.shock("S&P -20%").loss == pytest.approx(0.2)
    assert portfolio.reverse_stress(50).asset_returns == pytest.approx([-0.1])
    assert portfolio.stressed_risk().first.year == 2008


def test_a_crisis_that_the_period_cuts_is_not_replayed():
    def covered(start):
        return list(Portfolio(Analysis("sample:sp500", start=start, end="2011-09-01")).crises())

    assert (covered("2008-09-12"), covered("2008-09-15")) == (["2008"], [])


def test_r_and_minus_r_held_half_and_half_have_no_risk(tmp_path):
    rows = student_rows(300)[:, :1] * [1, -1]
    analysis = Analysis(price_file(tmp_path, rows), columns=["A0", "A1"], weights=[0.5, 0.5])
    for model in ("historical", "gaussian", "mc-normal", "mc-student", "t-copula"):
        risk = analysis.risk(model)
        assert risk.var == pytest.approx(0, abs=1e-9)
        assert any("cancel out" in text for text in risk.warnings)
    for found in (Portfolio(analysis).attribution(), Portfolio(analysis).scenario_attribution()):
        assert found.var.total == pytest.approx(0, abs=1e-12)
        assert found.var.undiversified > 0.02
        assert "cancel out" in found.warnings[-1]


def test_the_asset_that_cut_the_history_is_named_with_the_length_of_the_cut(tmp_path):
    days = np.arange("2010-01-04", "2024-01-01", dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    prices = 100 * np.cumprod(1 + student_rows(len(days)), axis=0)
    late = int(np.searchsorted(days, np.datetime64("2022-01-03")))
    for at, (name, first) in enumerate({"old": 0, "young": late}.items()):
        lines = [f"{day},{price:.4f}" for day, price in zip(days, prices[:, at], strict=True)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["Date,Close", *lines[first:]]))
    notices = Analysis(tmp_path / "old.csv", tmp_path / "young.csv").data.notices
    assert any("young" in text and f"{late:,}" in text for text in notices)


def test_bad_input_is_named():
    portfolio = Portfolio(Analysis(*SAMPLES))
    with pytest.raises(SettingError, match="does not simulate each asset"):
        portfolio.scenario_attribution("gaussian")
    with pytest.raises(SettingError, match="There is no asset 'Gold'"):
        portfolio.pair("mc-normal", "Gold", "S&P 500")
    with pytest.raises(SettingError, match="above zero"):
        portfolio.reverse_stress(-5)
    with pytest.raises(DataError, match="other assets"):
        portfolio.attribution(Portfolio(Analysis("sample:sp500")).covariance())
    with pytest.raises(FitError, match="two assets or more"):
        Portfolio(Analysis("sample:sp500")).simulation("t-copula")
