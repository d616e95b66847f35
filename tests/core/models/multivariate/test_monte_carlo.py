import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from core.errors import FitError
from core.measures.risk import estimation_interval, measure
from core.models.multivariate import simulation
from core.models.multivariate.copula import fit_copula, joint_tail_shares, tail_dependence
from core.models.multivariate.draws import step_variances, student_divisors
from core.models.multivariate.pairs import compare_pair
from core.models.multivariate.simulation import asset_scenarios, path_returns
from core.models.registry import parse_model
from core.numerics import streams
from tests.portfolios import CORRELATION, WEIGHTS, factor_rows, held, samples, student_rows

FILTERED = "t-copula:filter=garch"
MODELS = [
    "mc-normal",
    "mc-student",
    "t-copula",
    "t-copula:margins=empirical",
    FILTERED,
    f"{FILTERED},margins=empirical",
]
ROWS = student_rows(2_000)


def fitted(text, returns, paths=20_000, seed=1):
    return parse_model(text).with_options({"paths": paths}).fit(returns, seed=seed)


@pytest.mark.parametrize(
    ("model", "shape"),
    [("mc-normal", stats.norm()), ("mc-student:nu=4", stats.t(4, scale=0.5**0.5))],
)
def test_one_day_agrees_with_the_closed_form_within_its_error(model, shape):
    returns = held(ROWS, [0.9, -0.4, 0.3])
    mean, deviation = returns.values.mean(), returns.values.std(ddof=1)
    var = deviation * shape.ppf(0.99) - mean
    es = deviation * shape.expect(lb=shape.ppf(0.99), conditional=True) - mean
    fits = [fitted(model, returns, seed=seed) for seed in range(40)]
    risks = [measure(fit, fit.distribution(), 0.99, 1, 1) for fit in fits]
    scores = np.array([((r.var - var) / r.var_error, (r.es - es) / r.es_error) for r in risks])
    assert np.abs(scores.mean(axis=0)).max() < 0.5
    np.testing.assert_allclose(scores.std(axis=0), 1, atol=0.3)
    assert fits[0].closed_form_var(0.99) == pytest.approx(var)


def test_student_scenarios_have_the_covariance_and_not_the_scale_matrix():
    scenarios = asset_scenarios(fitted("mc-student:nu=8", held(ROWS)).joint, 3, 200_000, 1)
    np.testing.assert_allclose(np.cov(scenarios.T), np.cov(ROWS.T), rtol=0.04)


def test_a_longer_horizon_compounds_independent_days():
    returns, random = held(ROWS, WEIGHTS, "log"), np.random.default_rng(1)
    days = random.multivariate_normal(ROWS.mean(axis=0), np.cov(ROWS.T), (50_000, 10)) @ WEIGHTS
    distribution = fitted("mc-normal", returns, 50_000).distribution(10)
    assert stats.ks_2samp(distribution.ordered, -np.log1p(days).sum(axis=1)).pvalue > 0.01


@pytest.mark.parametrize("nu", [2.1, 5, 100])
def test_the_divisors_are_roots_of_a_scaled_chi_square(nu):
    divisors = student_divisors(streams.generator(1), 50_000, float(nu))
    assert stats.kstest(nu * divisors**2, stats.chi2(nu).cdf).pvalue > 0.01


@pytest.mark.parametrize("nu", [3, 8])
def test_known_parameters_are_recovered(nu):
    rows = student_rows(8_000, nu)
    copula = fit_copula(np.column_stack([np.exp(50 * rows[:, 0]), rows[:, 1] ** 3, rows[:, 2]]))
    assert copula.nu == pytest.approx(nu, rel=0.15)
    np.testing.assert_allclose(copula.correlation, CORRELATION, atol=0.025)
    assert fitted("mc-student", held(rows)).parameters["nu"] == pytest.approx(nu, rel=0.15)


def test_the_copulas_nu_maximises_scipys_pseudo_likelihood():
    copula, levels = fit_copula(ROWS), stats.rankdata(ROWS, axis=0) / (len(ROWS) + 1)

    def log_likelihood(nu):
        scores = stats.t.ppf(levels, nu)
        joint = stats.multivariate_t(shape=copula.correlation, df=nu).logpdf(scores)
        return joint.sum() - stats.t.logpdf(scores, nu).sum()

    assert log_likelihood(copula.nu) > max(log_likelihood(k * copula.nu) for k in (0.97, 1.03))


def test_the_copula_simulates_its_margins_and_its_rank_correlation():
    fit = fitted("t-copula", samples())
    scenarios = asset_scenarios(fit.joint, 3, 100_000, 1)
    for column, margin in zip(scenarios.T, fit.margins, strict=True):
        distribution = stats.t(*(margin.parameters[name] for name in ("nu", "mu", "scale")))
        assert stats.kstest(column, distribution.cdf).pvalue > 0.001
        assert np.mean(column < distribution.ppf(0.002)) == pytest.approx(0.002, rel=0.25)
    tau = stats.kendalltau(*scenarios[:30_000, :2].T).statistic
    assert np.sin(np.pi / 2 * tau) == pytest.approx(fit.joint.copula.correlation[0, 1], abs=0.005)


def test_empirical_margins_stay_within_what_was_seen():
    scenarios = asset_scenarios(
        fitted("t-copula:margins=empirical", held(ROWS)).joint, 3, 50_000, 1
    )
    assert (scenarios.min(axis=0) >= ROWS.min(axis=0)).all()
    assert min(stats.ks_2samp(scenarios, ROWS).pvalue) > 0.5


def test_tail_dependence_is_the_limit_of_the_joint_tail():
    # McNeil, Frey and Embrechts tabulate 0.25 for ν = 4 and ρ = 0.5.
    assert tail_dependence(0.5, 4) == pytest.approx(0.25, abs=0.005)
    assert [tail_dependence(*each) for each in [(0.9, None), (1, None), (-1, 4)]] == [0, 1, 0]
    pair = compare_pair(fitted("mc-student:nu=3", held(ROWS)), 0, 1)
    assert pair.simulated_shares[3] == pytest.approx(pair.tail_dependence, abs=0.07)
    assert pair.simulated.shape == pair.observed.shape
    ranks = np.array([[0.0, 1], [1, 3], [2, 0], [3, 2]])
    assert joint_tail_shares(ranks, np.array([0.25, 0.5, 1])).tolist() == [0, 0.5, 1]


@pytest.mark.parametrize("model", MODELS)
def test_the_answer_depends_on_the_seed_and_not_on_the_threads(model, monkeypatch):
    fit = fitted(model, samples()[-500:], 40_000)
    losses = fit.distribution(2).ordered
    monkeypatch.setattr(streams, "thread_count", lambda: 1)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(fit)).distribution(2).ordered, losses)
    assert fitted(model, samples()[-500:], 40_000, 2).distribution(2).ordered[0] != losses[0]
    by_asset = asset_scenarios(fit.joint, 3, 1_000, 1) @ WEIGHTS
    np.testing.assert_allclose(path_returns(fit.joint, WEIGHTS, 1_000, 1, 1), by_asset, atol=1e-14)


@pytest.mark.parametrize("model", MODELS)
def test_percent_returns_give_a_hundred_times_the_var(model):
    rows = samples().assets.simple_returns[-500:]
    small, large = (fitted(model, held(k * rows)).distribution().quantile(0.99) for k in (1, 100))
    assert large == pytest.approx(100 * small, rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_a_duplicate_or_a_still_asset_changes_nothing(model):
    rows = samples().assets.simple_returns[-700:]
    plain = fitted(model, held(rows[:, :2], [0.5, 0.3]), 50_000).distribution()
    padded = np.column_stack([rows[:, [0, 1, 0]], np.zeros(700)])
    fit = fitted(model, held(padded, [0.25, 0.3, 0.25, 0.2]), 50_000)
    assert fit.distribution().quantile(0.99) == pytest.approx(plain.quantile(0.99), rel=0.06)
    assert any("A3" in text and "riskless" in text for text in fit.warnings)


def test_simulated_variances_follow_the_fitted_recursion():
    fit = fitted(FILTERED, samples()[-1_000:])
    (dynamics, first), shocks = fit.joint.dynamics, np.array([[-2.0, 1.5, -0.5]])
    variances = first[None].copy()
    step_variances(shocks, variances, dynamics, -1.0)
    for at, process in fit.processes.items():
        volatility = process.follow(shocks[:, at].copy())[2].next_day()[1]
        assert variances[0, at] == pytest.approx(volatility**2)


@pytest.mark.parametrize("level", [0.95, 0.99, 0.9995])
def test_filtered_forecasts_are_those_of_the_fit_carried_forward(level):
    past, later = samples()[1_500:2_400], samples()[2_400:2_470]
    fit = fitted(FILTERED, past)
    forecasts = fit.forecasts(later)
    for day in (0, 69):
        distribution = fit.advance(later[:day]).distribution()
        assert forecasts.quantile(level)[day] == pytest.approx(distribution.quantile(level))
        shortfall = forecasts.expected_shortfall(level)[day]
        assert shortfall == pytest.approx(distribution.expected_shortfall(level))
        pit = forecasts.cdf(later.losses)[day]
        assert pit == pytest.approx(distribution.cdf(later.losses[day]), abs=0.005)
    assert forecasts.quantile(level)[69] > 1.5 * forecasts.quantile(level)[0]
    with pytest.raises(FitError, match="later returns of the same assets"):
        fit.forecasts(later.values)


def test_the_advised_paths_reach_the_promised_precision():
    needed = fitted("mc-student", held(ROWS), 400_000).distribution().paths_needed(0.995)
    fits = [fitted("mc-student", held(ROWS), needed, seed) for seed in range(30)]
    figures = [fit.distribution().quantile(0.995) for fit in fits]
    assert 1.96 * np.std(figures) / np.mean(figures) == pytest.approx(0.02, rel=0.35)
    assert "paths" in fitted("mc-student", held(ROWS), 2_000).distribution().warnings(0.99)[0]


def test_too_much_work_is_cut_with_a_notice(monkeypatch):
    monkeypatch.setattr(simulation, "MAX_DRAWS", 60_000)
    distribution = fitted("t-copula", held(ROWS)).distribution(10)
    assert "Simulated 2,000 paths, not 20,000" in distribution.warnings(0.9)[0]


def test_paths_that_lose_everything_are_reported_under_log_returns():
    distribution = fitted(
        "mc-student:nu=2.5", held(student_rows(300, None), [12, 0, 0], "log")
    ).distribution(20)
    assert np.isfinite(distribution.ordered).all()
    assert "wiped out" in distribution.warnings(0.99)[0]


@pytest.mark.parametrize("model", ["mc-normal", "mc-student", "t-copula"])
def test_two_hundred_assets_run_in_chunks(model):
    returns = held(factor_rows(150, 200))
    fit = fitted(model, returns, 30_000)
    tracemalloc.start()
    var = fit.distribution().quantile(0.95)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30_000 * 200 * 8 / 2
    assert var == pytest.approx(1.6 * returns.losses.std() + returns.losses.mean(), rel=0.2)
    assert any("shrunk" in text for text in fit.warnings)


@pytest.mark.parametrize(("model", "nu"), [("mc-normal", None), ("mc-student", 6), ("t-copula", 6)])
def test_the_interval_covers_the_true_var(model, nu):
    truth = np.quantile(-student_rows(500_000, nu, seed=999) @ WEIGHTS, 0.99)
    fits = (
        fitted(model, held(student_rows(400, nu, seed), WEIGHTS), seed=seed) for seed in range(50)
    )
    intervals = [estimation_interval(fit, 0.99).var for fit in fits]
    assert np.mean([low <= truth <= high for low, high in intervals]) >= 0.78
