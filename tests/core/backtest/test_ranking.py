from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS

from benchmarks.backtest_power import evaluation_of, right
from core.backtest.comparison import confidence_set, diebold_mariano
from core.backtest.ranking import rank
from core.backtest.result import Backtest, Refits
from core.backtest.specification import BacktestSpecification
from core.distributions.forecasts import ScaledForecasts
from core.distributions.normal import Normal
from core.distributions.student import UnscaledStudent
from core.errors import FitError, SettingError
from core.models.registry import parse_model


def backtests(days, factors, distributions=None, seed=4):
    """Models whose volatility is the true one times a factor."""
    losses, volatility = right(np.random.default_rng(seed), days)
    results = {}
    for name, factor in factors.items():
        distribution = (distributions or {}).get(name, Normal())
        forecasts = ScaledForecasts(distribution, np.zeros(days), factor * volatility)
        history, model = evaluation_of(losses, forecasts, 0.975).history, parse_model(name)
        how = {"specification": BacktestSpecification(), "refits": Refits(1, (), (), False)}
        results[model] = Backtest(history, model=model, **how)
    return results


def reject(backtest, key):
    rejected = replace(backtest.tests[key], exact_p_value=0.001)
    vars(backtest)["tests"] = {**backtest.tests, key: rejected}


def test_diebold_mariano_is_a_hac_t_ratio():
    shocks = np.random.default_rng(1).standard_normal((601, 3))
    scores = shocks[1:] + 0.7 * shocks[:-1] + [0, 0.1, 0.3]
    pairs = diebold_mariano(scores)
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": 5, "use_correction": False}}
    peer = sm.OLS(scores[:, 2] - scores[:, 0], np.ones(600)).fit(**hac)
    assert pairs.statistics[2, 0] == pytest.approx(peer.tvalues[0])
    assert pairs.statistics[0, 2] == -pairs.statistics[2, 0]
    assert pairs.p_values[0, 2] == pytest.approx(peer.pvalues[0])


def test_diebold_mariano_has_its_nominal_size():
    draw = np.random.default_rng(2)
    p_values = [diebold_mariano(draw.standard_normal((400, 2))).p_values[0, 1] for _ in range(400)]
    assert np.mean(np.array(p_values) < 0.05) == pytest.approx(0.05, abs=0.03)


def test_batching_gives_the_confidence_set_of_the_daily_scores():
    scores = np.random.default_rng(3).standard_normal((2_000, 4)) + np.array([0, 0.02, 0.07, 0.3])
    peer = MCS(scores, 0.1, seed=7)
    peer.compute()
    expected = peer.pvalues["Pvalue"].sort_index()
    np.testing.assert_allclose(confidence_set(scores, seed=1), expected, atol=0.06)


@pytest.mark.filterwarnings("error")
def test_twins_and_steady_gaps_do_not_break_the_comparison():
    scores = np.ones((50, 3)) + np.array([0, 0, 1])
    assert confidence_set(scores, seed=1).tolist() == [1, 1, 0]
    assert diebold_mariano(scores).p_values[0].tolist() == [1, 1, 0]


def test_the_true_model_wins_a_long_backtest():
    ranking = rank(backtests(4_000, {"gaussian": 0.7, "garch": 1, "historical": 1.6}))
    assert [each.in_set for each in ranking.standings] == [True, False, False]
    assert ranking.recommendation.headline == "Use GARCH."
    assert ranking.recommendation.decisive
    gaps = [each.score - ranking.standings[0].score for each in ranking.standings]
    np.testing.assert_allclose(ranking.cumulative[-1] / 4_000, gaps)


def test_sarma_is_withheld_from_a_model_that_overstates():
    best, padded = rank(backtests(2_000, {"garch": 1, "historical": 1.6})).standings
    assert padded.backtest.scores["sarma"] < best.sarma
    assert padded.sarma is None


def test_a_close_contest_is_called_close():
    advice = rank(backtests(300, {"garch": 1, "ewma": 1.01, "ewma:lambda=0.9": 1})).recommendation
    assert "cannot tell it apart from 2 others that pass" in advice.headline
    assert not advice.decisive
    assert any("evidence is thin" in reason for reason in advice.reasons)


def test_it_says_when_no_model_passes_or_data_is_short():
    failing = rank(backtests(2_000, {"garch": 0.6, "ewma": 0.5})).recommendation
    assert failing.headline == "No model passes the tests on this data. GARCH scores best."
    short = rank(backtests(10, {"garch": 1, "ewma": 1.2})).recommendation
    assert "too little data" in short.headline


def test_a_leader_that_fails_a_test_is_passed_over():
    results = backtests(2_000, {"garch": 1, "ewma": 1.02})
    leader, second = (each.backtest for each in rank(results).standings)
    reject(leader, "kupiec")
    advice = rank(results).recommendation
    assert advice.model == second.model
    assert f"{leader.model.title} scored lower but did not pass" in advice.reasons[0]


def test_the_recommendation_owns_up_to_every_test_that_rejects_its_choice():
    results = backtests(2_000, {"garch": 1})
    (run,) = results.values()
    reject(run, "weibull")
    assert any("Weibull duration" in reason for reason in rank(results).recommendation.reasons)


def test_a_model_that_fails_or_has_no_score_leaves_the_others_standing():
    results = backtests(
        500, {"student": 1, "garch": 1}, distributions={"student": UnscaledStudent(0.9)}
    )
    ranking = rank({parse_model("pot"): FitError("Too few."), **results})
    assert [(each.label, each.score is None) for each in ranking.standings] == [
        ("GARCH", False),
        ("Student", True),
    ]
    assert ranking.errors == {parse_model("pot"): "Too few."}
    assert rank(results, "quantile_loss").standings[1].score is not None


def test_what_cannot_be_ranked_says_why():
    with pytest.raises(FitError, match=r"No model could be tested\. Too few"):
        rank({parse_model("pot"): FitError("Too few.")})
    with pytest.raises(SettingError, match="same losses"):
        rank(backtests(50, {"garch": 1}) | backtests(60, {"ewma": 1}))
    with pytest.raises(SettingError, match="fz0 or quantile_loss"):
        rank(backtests(50, {"garch": 1}), "sarma")
