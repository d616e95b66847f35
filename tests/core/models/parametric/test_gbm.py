import pickle

import numpy as np
import pytest
from scipy import stats

from core.errors import FitError
from core.market.returns import Returns
from core.models.parametric.diffusion import log_paths, path_ends
from core.models.parametric.gbm import Gbm
from core.numerics import streams
from tests.reference import sample_returns

LOGS = sample_returns().values


@pytest.mark.parametrize("horizon", [1, 250])
def test_the_simulation_meets_the_normal_distribution_within_its_error(horizon):
    distribution = Gbm().fit(LOGS, seed=3).distribution(horizon)
    exact = stats.norm(-horizon * LOGS.mean(), np.sqrt(horizon) * LOGS.std(ddof=1))
    var, (var_error, es_error) = exact.ppf(0.99), distribution.simulation_errors(0.99)
    assert var_error == pytest.approx(np.sqrt(0.0099 / 100_000) / exact.pdf(var), rel=0.25)
    assert abs(distribution.quantile(0.99) - var) < 3 * var_error
    assert abs(distribution.expected_shortfall(0.99) - exact.expect(lb=var) / 0.01) < 3 * es_error


def test_simple_returns_follow_the_same_paths():
    logs, simple = Gbm().fit(LOGS), Gbm().fit(Returns.of(np.expm1(LOGS), "simple"))
    log_losses = logs.distribution(60).base.ordered * logs.distribution(60).scale
    shares = -np.expm1(-log_losses - logs.distribution(60).location)
    distribution = simple.distribution(60)
    assert distribution.quantile(0.99) == pytest.approx(shares[98_999])
    assert distribution.expected_shortfall(0.99) == pytest.approx(shares[99_000:].mean())
    assert distribution.cdf(np.array([distribution.quantile(0.5) + 1e-12, 2.0])) == pytest.approx(
        [0.5, 1]
    )
    growth = stats.lognorm(np.sqrt(60) * LOGS.std(ddof=1), scale=np.exp(60 * LOGS.mean()))
    assert simple.closed_form(60).density(np.array([0.1])) == pytest.approx(growth.pdf(0.9))


def test_a_total_loss_is_refused():
    with pytest.raises(FitError, match="loses everything"):
        Gbm().fit(Returns.of(np.append(LOGS, -1.2), "simple"))


def test_paths_depend_on_the_seed_and_not_on_the_threads(monkeypatch):
    spread = path_ends(300_000, 5)
    monkeypatch.setattr(streams, "thread_count", lambda: 1)
    assert np.array_equal(path_ends(300_000, 5), spread)
    assert not np.array_equal(path_ends(10, 6), spread[:10])


def test_bridged_paths_have_independent_steps_and_reach_their_ends():
    paths = log_paths(0.1, 2.0, 4, 20_000, 1)
    steps = np.diff(paths, axis=0)
    assert steps.mean(axis=1) == pytest.approx(np.full(4, 0.1), abs=0.05)
    assert np.cov(steps) == pytest.approx(4 * np.eye(4), abs=0.15)
    assert paths[-1] == pytest.approx(0.4 - 4 * path_ends(20_000, 1))


def test_refits_share_their_paths_and_do_not_store_them():
    first = Gbm().fit(LOGS[:100]).distribution()
    for seed in range(2, 6):
        Gbm(paths=100).fit(LOGS, seed=seed).distribution()
    assert Gbm().fit(LOGS).distribution().base is first.base
    stored = pickle.dumps(first)
    assert len(stored) < 1_000
    assert pickle.loads(stored).quantile(0.99) == first.quantile(0.99)
