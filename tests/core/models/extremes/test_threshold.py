import numpy as np
import pytest
from scipy import stats

from core.distributions.empirical import Empirical
from core.distributions.pareto import GeneralisedPareto
from core.models.extremes.goodness import anderson_darling
from core.models.extremes.peaks import peaks_of
from core.models.extremes.stability import mean_excess, scan_thresholds
from core.models.extremes.threshold import forward_stop, search_threshold


def pareto(xi, size, seed):
    return GeneralisedPareto(0, 1, xi).sample(size, np.random.default_rng(seed))


def test_the_statistic_is_the_textbook_one():
    peaks = peaks_of(Empirical.of(pareto(0.2, 80, 0)), 0.0)
    below = stats.genpareto.cdf(peaks.beyond, peaks.estimate.xi, 0, peaks.estimate.scale)
    expected = -80 - np.mean(np.arange(1, 160, 2) * np.log(below * (1 - below[::-1])))
    assert anderson_darling(peaks).statistic == pytest.approx(expected)


@pytest.mark.parametrize("xi", [-0.2, 0.1, 0.6])
def test_p_values_are_uniform_when_the_distribution_is_true(xi):
    samples = (Empirical.of(pareto(xi, 300, seed)) for seed in range(1000))
    p_values = np.array([anderson_darling(peaks_of(each, 0.0)).p_value for each in samples])
    assert np.mean(p_values < 0.05) == pytest.approx(0.05, abs=0.02)
    assert np.mean(p_values < 0.5) == pytest.approx(0.5, abs=0.05)


def test_forward_stop_looks_past_one_lucky_test():
    assert forward_stop(np.array([0.001, 0.001, 0.1, 0.001, 0.6, 0.01])) == 4
    assert forward_stop(np.array([0.3, 0.01, 1.0])) == 0


def test_the_search_finds_where_the_pareto_tail_starts():
    shares = []
    for seed in range(20):
        body = np.random.default_rng(seed).uniform(-6, 1, 4750)
        losses = np.append(body, 1 + pareto(0.2, 250, seed))
        shares.append(search_threshold(Empirical.of(losses)).peaks.share)
    assert 0.04 <= np.median(shares) <= 0.075


def test_the_search_keeps_a_low_threshold_when_the_distribution_holds_throughout():
    shares = [search_threshold(Empirical.of(pareto(0.2, 2000, s))).peaks.share for s in range(40)]
    assert np.mean(np.array(shares) == 0.15) > 0.8


def test_the_search_warns_when_no_threshold_will_do():
    coarse = np.random.default_rng(0).standard_t(3, 20_000).round()
    assert "every threshold tried" in search_threshold(Empirical.of(coarse)).warnings[0]


def test_the_mean_excess_and_its_band():
    losses = pareto(0.1, 500, 0)
    curve = mean_excess(Empirical.of(losses), 0.9)
    for at in (0, 57, -1):
        excesses = losses[losses > curve.places[at]] - curve.places[at]
        assert curve.values[at] == pytest.approx(excesses.mean())
        margin = stats.norm.ppf(0.95) * stats.sem(excesses)
        assert curve.high[at] - curve.values[at] == pytest.approx(margin)


def test_the_scan_agrees_with_single_fits_and_its_bands_cover():
    held = []
    for seed in range(100):
        sample = Empirical.of(pareto(0.2, 2000, seed))
        scan = scan_thresholds(sample)
        curves = [scan.xi(0.9), scan.modified_scale(0.9), scan.var(0.99, 0.9)]
        truths = [0.2, 1, stats.genpareto.ppf(0.99, 0.2)]
        held.append([c.low[2] < true < c.high[2] for c, true in zip(curves, truths, strict=True)])
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.08)
    single = peaks_of(sample, scan.thresholds[2])
    assert curves[2].values[2] == pytest.approx(single.distribution.quantile(0.99))
    assert np.isnan(scan.var(0.9, 0.9).values[-1])
