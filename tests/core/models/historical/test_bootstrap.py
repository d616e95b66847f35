from itertools import product

import numpy as np
import pytest
from scipy import stats

from core.measures.risk import estimation_interval
from core.models.historical.bootstrap import Bootstrap, resample
from core.models.historical.resampling import mean_resample
from tests.reference import sample_returns

RETURNS = sample_returns()[:430]


def test_the_mean_resample_is_the_mean_of_all_of_them():
    values = np.array([-2.0, 0.5, 0.5, 1.0, 7.0])
    every = np.sort(list(product(values, repeat=5)), axis=1)
    assert mean_resample(values) == pytest.approx(every.mean(axis=0))


def test_the_mean_resample_weighs_a_long_sample_by_the_beta_distribution():
    ordered = np.sort(sample_returns().losses)
    count, found = len(ordered), mean_resample(ordered)
    for rank in (1, 2, 50, count // 2, count - 50, count):
        weights = np.diff(stats.beta.cdf(np.arange(count + 1) / count, rank, count + 1 - rank))
        assert found[rank - 1] == pytest.approx(weights @ ordered, rel=1e-8)


@pytest.mark.parametrize("level", [0.6, 0.99, 0.9999])
def test_drawing_only_the_tail_is_like_drawing_whole_resamples(level):
    whole = np.random.default_rng(1).choice(RETURNS.losses, (3_000, len(RETURNS)))
    var = np.quantile(whole, level, axis=1, method="inverted_cdf")
    es = var + (whole - var[:, None]).clip(0).mean(axis=1) / (1 - level)
    distribution = Bootstrap().fit(RETURNS).distribution()
    exact = distribution.quantile(level), distribution.expected_shortfall(level)
    drawn = resample(RETURNS, level, 1, 20_000, 1)
    for ours, theirs, mean in zip(drawn, (var, es), exact, strict=True):
        assert stats.ks_2samp(ours.figures, theirs).pvalue > 0.01
        assert abs(ours.mean - mean) < 4 * ours.deviation / np.sqrt(20_000)


def test_the_interval_option_sets_the_interval():
    interval = estimation_interval(Bootstrap(interval=0.5).fit(RETURNS, seed=4), 0.95, 4)
    _, es = resample(RETURNS, 0.95, 1, 10_000, 4)
    assert interval.level == 0.5
    assert interval.es == pytest.approx(2 * np.quantile(es.figures, [0.25, 0.75]), rel=1e-3)


def test_an_interval_that_the_sample_or_the_resamples_cannot_reach_is_named():
    distribution = Bootstrap().fit(RETURNS).distribution()
    assert (
        f"with a chance of {stats.binom.pmf(0, 430, 0.001):.1%}" in distribution.warnings(0.999)[-1]
    )
    assert "interval" not in " ".join(distribution.warnings(0.99))
    assert "at least 1,999" in Bootstrap(interval=0.999, resamples=100).fit(RETURNS).warnings[0]
    assert Bootstrap(interval=0.999, resamples=1_999).fit(RETURNS).warnings == ()
