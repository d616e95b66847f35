import numpy as np
import pytest
from arch import arch_model
from scipy import optimize, sparse, stats

from core.distributions.empirical import Empirical
from core.errors import DataError, FitError, SettingError
from core.portfolio.allocation import Mandate, allocate, find_optimum
from core.portfolio.frontier import trace_frontier
from core.portfolio.levered_run import run_at_limit, track_optimum
from tests.portfolios import factor_rows, held, samples, student_rows

RATE = 1.02 ** (1 / 252) - 1


def _pareto_quantile(returns):
    losses = np.sort(-returns)
    threshold, beyond = losses[-len(losses) // 10 - 1], losses[-len(losses) // 10 :]
    xi, _, scale = stats.genpareto.fit(beyond - threshold, floc=0)
    return -stats.genpareto.ppf(0.9, xi, threshold, scale)


def _garch_quantile(returns):
    fit = arch_model(100 * (returns - returns.mean()), mean="Zero", dist="t").fit(disp="off")
    nu, variance = fit.params["nu"], fit.forecast().variance.iloc[-1, 0]
    return returns.mean() + stats.t.ppf(0.01, nu) * np.sqrt(variance * (nu - 2) / nu) / 100


QUANTILES = {
    "empirical": lambda returns: -np.sort(-returns)[len(returns) * 99 // 100 - 1],
    "gaussian": lambda returns: returns.mean() - 2.3263478740408408 * returns.std(ddof=1),
    "gpd": _pareto_quantile,
    "garch": _garch_quantile,
}


def _grid(parts):
    cuts = [(a, b, parts - a - b) for a in range(parts + 1) for b in range(parts + 1 - a)]
    return np.array(cuts) / parts


def _assert_beats_the_grid(rows, method, parts, tolerance):
    def index(weights):
        returns = rows @ weights
        return (returns.mean() - RATE) / (RATE - QUANTILES[method](returns))

    found = allocate(find_optimum(held(rows), method, 0.02, 0.99), 0.02, 0.99)
    assert found.weights.min() >= 0
    assert found.weights.sum() == pytest.approx(1)
    assert found.performance == pytest.approx(index(found.weights), rel=tolerance)
    assert found.performance >= max(map(index, _grid(parts))) * (1 - tolerance)


@pytest.mark.parametrize(
    ("method", "parts", "tolerance"),
    [("empirical", 100, 1e-9), ("gaussian", 100, 1e-9), ("gpd", 6, 2e-3), ("garch", 5, 1e-2)],
)
def test_the_optimum_is_at_least_as_good_as_a_grid_search(method, parts, tolerance):
    rows = samples().assets.simple_returns[1_000:2_000]
    _assert_beats_the_grid(rows, method, parts, tolerance)


@pytest.mark.parametrize("seed", range(3))
def test_the_jagged_empirical_index_is_searched_between_the_grid_points(seed):
    _assert_beats_the_grid(student_rows(600, seed=seed, mean=0.002), "empirical", 137, 2e-3)


@pytest.mark.parametrize("limit", [0.005, 0.08])
def test_the_levered_position_has_the_var_of_its_limit(limit):
    rows = student_rows(1_000, mean=0.001)
    found = allocate(find_optimum(held(rows), "empirical", 0.02, 0.99), limit, 0.99)
    assert Empirical.of(-rows @ found.holdings).quantile(0.99) == pytest.approx(limit)
    assert (found.borrowed > 0) == (limit > 0.05)


def test_the_gaussian_limit_holds_over_a_longer_horizon():
    rows = student_rows(1_000, mean=0.001)
    found = allocate(find_optimum(held(rows), "gaussian", 0.02, 0.99), 0.05, 0.99, 10)
    losses = -rows @ found.holdings
    var = stats.norm.ppf(0.99, 10 * losses.mean(), 10**0.5 * losses.std(ddof=1))
    assert var == pytest.approx(0.05)


@pytest.mark.parametrize("method", QUANTILES)
@pytest.mark.parametrize("horizon", [1, 10])
def test_out_of_sample_the_first_position_is_the_one_advised_then(method, horizon):
    returns = held(student_rows(620, mean=0.001), kind="log")
    advised = allocate(find_optimum(returns[:600], method, 0.02, 0.99), 0.05, 0.99, horizon)
    run = run_at_limit(track_optimum(returns, 600, method, 0.02, 25, 0.99, horizon), 0.05)
    tolerance = 1e-6 if method == "empirical" else 0.03
    np.testing.assert_allclose(run.holdings[0], advised.holdings, tolerance)
    assert ("every 20 days, not every 25" in " ".join(run.warnings)) == (horizon == 10)


def test_everything_is_lent_when_no_asset_beats_the_risk_free_rate():
    returns = held(student_rows(400, mean=-0.005))
    found = allocate(find_optimum(returns, "gpd", 0.02, 0.99), 0.02, 0.99)
    assert (found.borrowed, found.holdings.any()) == (-1, False)
    assert "No asset beats the risk-free rate of 2.00%" in found.warnings[0]
    run = run_at_limit(track_optimum(returns, 300, "gpd", 0.02, 50, 0.99, 1), 0.02)
    assert run.path[-1] == pytest.approx((1 + RATE) ** 100 - 1)
    assert "nothing was ever invested" in run.verdict.verdict


def test_a_riskless_gain_above_the_rate_is_named():
    rows = student_rows(400)
    rows[:, 1] = 0.001
    with pytest.raises(FitError, match="Holding A1 beats the risk-free rate even at its VaR"):
        find_optimum(held(rows), "empirical", 0.02, 0.99)


def test_many_assets_do_no_worse_than_the_gaussian_optimum():
    returns = held(factor_rows(500, 60))
    guess, found = (find_optimum(returns, m, 0.02, 0.99) for m in ("gaussian", "empirical"))
    mixed = returns.assets.simple_returns @ guess.weights
    index = (mixed.mean() - RATE) / (RATE - QUANTILES["empirical"](mixed))
    assert allocate(found, 0.02, 0.99).performance >= index
    assert "Among 60 assets" in found.warnings[0]


def _least_es(rows, confidence, mean):
    count, size = rows.shape
    excess = sparse.hstack([-rows, -np.ones((count, 1)), -sparse.eye(count)])
    enough = np.concatenate([-rows.mean(axis=0), np.zeros(count + 1)])
    return optimize.linprog(
        np.concatenate([np.zeros(size), [1], np.full(count, 1 / (count * (1 - confidence)))]),
        A_ub=sparse.vstack([excess, 1e3 * enough[None]]),
        b_ub=np.append(np.zeros(count), -1e3 * mean),
        A_eq=[[1] * size + [0] * (count + 1)],
        b_eq=[1],
        bounds=[(0, None)] * size + [(None, None)] + [(0, None)] * count,
    ).fun


@pytest.mark.parametrize(("size", "confidence"), [(3, 0.99), (25, 0.95), (40, 0.999)])
def test_the_frontier_solves_the_whole_linear_programme(size, confidence):
    rows = factor_rows(500, size)
    found = trace_frontier(held(rows).assets, confidence)
    assert found.minimum_es.es == pytest.approx(_least_es(rows, confidence, -1), rel=1e-6)
    for mix in found.efficient[3::6]:
        assert mix.es == pytest.approx(_least_es(rows, confidence, mix.mean - 1e-12), rel=1e-5)
    assert found.efficient[-1].mean == pytest.approx(rows.mean(axis=0).max())


def test_out_of_sample_the_limit_is_passed_at_the_promised_rate():
    returns = held(student_rows(6_000, nu=None, mean=0.001))
    run = run_at_limit(track_optimum(returns, 1_000, "gaussian", 0.02, 100, 0.95, 1), 0.01)
    assert run.band[0] <= run.exceptions <= run.band[1]
    gains = (run.holdings * returns.assets.simple_returns[1_000:]).sum(axis=1)
    np.testing.assert_allclose(run.losses, (run.holdings.sum(axis=1) - 1) * RATE - gains)


@pytest.mark.parametrize(("method", "horizon"), [("gaussian", 1), ("garch", 1), ("garch", 5)])
def test_a_crash_moves_no_position_up_to_its_own_day(method, horizon):
    rows = samples().assets.simple_returns[1_000:1_600].copy()

    def holdings():
        track = track_optimum(held(rows), 500, method, 0.02, 40, 0.99, horizon)
        return run_at_limit(track, 0.02).holdings

    before = holdings()
    rows[550] = -0.2
    after, period = holdings(), 50 // horizon
    np.testing.assert_array_equal(after[: period + 1], before[: period + 1])
    assert after[-1].sum() < before[-1].sum()


def test_a_run_that_is_wiped_out_stops():
    rows = student_rows(400, mean=0.002)
    rows[350] = -0.2
    run = run_at_limit(track_optimum(held(rows), 300, "gaussian", 0.02, 100, 0.99, 1), 0.3)
    assert "wiped out" in run.warnings[0]
    assert run.periods_invested == 51


def test_bad_input_is_named():
    returns = held(student_rows(400, mean=0.005))
    with pytest.raises(SettingError, match="method must be empirical, gpd, gaussian or garch"):
        Mandate(method="best")
    with pytest.raises(DataError, match="shorter than the horizon"):
        track_optimum(returns, 395, "gaussian", 0.02, 21, 0.99, 10)
    with pytest.raises(FitError, match="no amount of borrowing reaches the limit"):
        allocate(find_optimum(returns, "gaussian", 0, 0.99), 0.02, 0.99, 250)
