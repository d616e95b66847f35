import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest

from core.analysis.memo import weigh
from core.analysis.study import Analysis
from core.backtest.engine import walk_forward
from core.backtest.result import Backtest
from core.backtest.specification import BacktestSpecification, estimated_seconds
from core.errors import FitError, SettingError
from core.market.returns import Assets, Returns
from core.models.parametric.ewma import Ewma
from core.models.registry import MODELS, parse_model
from tests.reference import sample_returns

PROTOCOLS = ("held", "filtered", "rolling", "expanding")


def returns_for(model, crash=None):
    """630 days of the S&P 500, or of a portfolio if the model needs one."""
    both = np.column_stack([sample_returns(name).values[-630:] for name in ("sp500", "nasdaq")])
    if crash is not None:
        both[crash] = np.log(0.8)
    days, weights = sample_returns().days[-630:], np.array([0.5, 0.5])
    alone = Returns(both[:, 0].copy(), days)
    if model.applies_to(alone):
        return alone
    assets = Assets(("sp500", "nasdaq"), weights, np.expm1(both))
    return Returns(np.log1p(assets.simple_returns @ weights), days, assets=assets)


@pytest.mark.parametrize("name", MODELS)
def test_a_crash_moves_no_forecast_up_to_its_own_day(name):
    model = MODELS[name]().preview(250)
    walks = [(protocol, 1, 610) for protocol in PROTOCOLS]
    walks += [("rolling", 1, 615), ("filtered", 10, 610), ("rolling", 10, 619)]
    for protocol, horizon, crash in walks:
        plan = BacktestSpecification(protocol=protocol, window=600, refit=10, horizon=horizon)
        calm, crashed = (
            Backtest(walk_forward(model, returns_for(model, day), plan), 0.99)
            for day in (None, crash)
        )
        period = (crash - 600) // horizon
        assert crashed.exceeded[period]
        np.testing.assert_array_equal(crashed.var[: period + 1], calm.var[: period + 1])
        np.testing.assert_array_equal(crashed.es[: period + 1], calm.es[: period + 1])
        if plan.refits:
            assert crashed.es[-1] != calm.es[-1]


@pytest.mark.parametrize("horizon", [1, 2, 10])
@pytest.mark.parametrize("text", [*MODELS, "t-copula:filter=garch", "historical:window=250"])
def test_the_first_forecast_is_the_figure_reported_at_the_split(text, horizon):
    analysis = Analysis(
        "sample:sp500", "sample:nasdaq", start="2012-01-01", split="2018-11-28", horizon=horizon
    )
    risk = analysis.risk(text)
    for protocol in ("held", "filtered", "expanding"):
        test = analysis.backtest(text, protocol, refit=20)
        assert [test.var[0], test.es[0]] == pytest.approx([risk.var, risk.es], rel=1e-5), protocol


def test_a_copula_without_a_filter_is_simulated_once():
    model = parse_model("t-copula")
    plan = BacktestSpecification(protocol="filtered", window=600, horizon=10)
    test = Backtest(walk_forward(model, returns_for(model), plan), 0.99)
    assert not test.walk.fewer_paths
    assert len(set(test.var)) == 1


@pytest.mark.parametrize("name", MODELS)
def test_tabulated_forecasts_keep_var_and_es_at_round_levels(name, monkeypatch):
    model = MODELS[name]().preview(250)
    returns, plan = returns_for(model), BacktestSpecification(window=627, level=0.8125)
    whole = walk_forward(model, returns, plan)
    monkeypatch.setattr("core.backtest.engine._BUDGET_BYTES", 0)
    small = pickle.loads(pickle.dumps(walk_forward(model, returns, plan)))
    np.testing.assert_array_equal(small.pit, whole.pit)
    for level in (0.8125, 0.9, 0.975, 0.99, 0.999):
        np.testing.assert_allclose(Backtest(small, level).var, Backtest(whole, level).var, 1e-12)
        np.testing.assert_allclose(Backtest(small, level).es, Backtest(whole, level).es, 2e-6)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize(("horizon", "refit"), [(1, 1), (1, 7), (5, 1), (5, 12)])
@pytest.mark.parametrize("text", ["ewma:mean=weighted", "historical", "historical:window=80"])
def test_the_walk_equals_a_plain_loop(text, protocol, horizon, refit):
    model, returns = parse_model(text), sample_returns()[:163]
    plan = BacktestSpecification(
        protocol=protocol, window=100, start=120, refit=refit, horizon=horizon
    )
    test = Backtest(walk_forward(model, returns, plan), 0.95)
    expected, fitted = [], 120
    for day in range(120, 164 - horizon, horizon):
        if plan.refits and day - fitted >= refit:
            fitted = day
        fit = model.fit(returns[fitted - 100 if protocol == "rolling" else 0 : fitted])
        distribution = (
            fit if protocol == "held" else fit.advance(returns[fitted:day])
        ).distribution(horizon)
        loss = -returns.values[day : day + horizon].sum()
        expected.append(
            [
                loss,
                distribution.quantile(0.95),
                distribution.expected_shortfall(0.95),
                distribution.cdf(loss),
            ]
        )
    np.testing.assert_allclose(np.transpose([test.losses, test.var, test.es, test.pit]), expected)
    np.testing.assert_array_equal(test.days, returns.days[120 : 164 - horizon : horizon])


@dataclass(frozen=True, kw_only=True)
class Flaky(Ewma):
    def _fit(self, returns, seed, previous):
        if len(returns) in (110, 120):
            raise FitError("No luck.")
        return super()._fit(returns, seed, previous)


def test_a_failed_refit_keeps_the_last_good_fit_and_is_counted():
    returns, plan = (
        sample_returns()[:140],
        BacktestSpecification(protocol="expanding", window=100, refit=10),
    )
    test = Backtest(walk_forward(Flaky(), returns, plan), 0.99)
    assert [each.day for each in test.failures] == [returns.day(110), returns.day(120)]
    assert "2 of the 4 fits failed" in test.warnings[0]
    assert "No luck." in test.warnings[0]
    carried = Ewma().fit(returns[:100]).forecasts(returns[100:130]).quantile(0.99)
    np.testing.assert_allclose(test.var[:30], carried)


def test_without_a_first_fit_there_is_no_walk():
    with pytest.raises(FitError, match="No luck"):
        walk_forward(Flaky(), sample_returns()[:140], BacktestSpecification(window=110))


@pytest.mark.parametrize(("text", "refit"), [("historical", 1), ("weighted-historical", 2)])
def test_frequent_refits_do_not_keep_their_windows(text, refit):
    returns, plan = sample_returns()[:3_000], BacktestSpecification(window=2_000, refit=refit)
    walk = walk_forward(parse_model(text), returns, plan)
    assert max(len(pickle.dumps(walk)), weigh(walk)) < 3_000 * len(walk.days)
    assert not walk.answers(0.9925)
    with pytest.raises(SettingError, match="round levels"):
        Backtest(walk, 0.9925)


def test_progress_rises_to_one():
    seen = []
    walk_forward(
        Ewma(), sample_returns()[:200], BacktestSpecification(window=100, refit=30), seen.append
    )
    assert seen == [0.3, 0.6, 0.9, 1.0]


def test_default_path_counts_are_cut_for_long_horizons_and_chosen_ones_are_not():
    returns, plan = (
        sample_returns()[:520],
        BacktestSpecification(protocol="filtered", window=500, horizon=10),
    )
    assert walk_forward(parse_model("garch"), returns, plan).fewer_paths
    assert not walk_forward(parse_model("garch:paths=20000"), returns, plan).fewer_paths
    assert not walk_forward(parse_model("garch"), returns, replace(plan, horizon=1)).fewer_paths


def test_the_estimate_grows_with_the_work():
    def seconds(**plan):
        return estimated_seconds(
            parse_model("garch"), sample_returns(), BacktestSpecification(**plan)
        )

    assert seconds(protocol="filtered") < seconds(refit=20) < seconds(refit=1)
    assert seconds(protocol="filtered") < seconds(protocol="filtered", horizon=10)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"window": 200}, "nothing is left to test"),
        ({"window": 195, "horizon": 10}, "less than one horizon"),
        ({"refit": 0}, "refit must be a whole number"),
        ({"protocol": "sliding"}, "held, filtered, rolling or expanding"),
    ],
)
def test_a_plan_that_cannot_be_followed_says_why(plan, message):
    with pytest.raises(SettingError, match=message):
        walk_forward(Ewma(), sample_returns()[:200], BacktestSpecification(**plan))
