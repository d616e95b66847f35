import numpy as np
import pytest
from scipy import optimize, stats

from core.distributions.empirical import Empirical
from core.distributions.pareto import GeneralisedPareto
from core.errors import FitError
from core.models.extremes.maxima import fit_maxima
from core.models.extremes.peaks import peaks_of
from core.models.extremes.profile import var_profile
from core.models.extremes.return_periods import return_levels

LOSSES = np.random.default_rng(3).standard_t(4, 3000)
PEAKS, MAXIMA = peaks_of(Empirical.of(LOSSES), 1.8), fit_maxima(LOSSES, np.arange(0, 3000, 30))
CUTOFF = stats.chi2.ppf(0.9, 1)


def highest(log_likelihood, start):
    return -optimize.minimize(lambda at: -log_likelihood(*at), start, method="Nelder-Mead").fun


def test_the_ends_for_maxima_are_where_the_deviance_reaches_its_cutoff():
    profile = var_profile(MAXIMA, 0.99, 0.9)
    assert profile.var == pytest.approx(MAXIMA.distribution.quantile(0.99))
    for var in (profile.low, profile.high):

        def held(scale, xi, var=var):
            location = var - stats.genextreme.ppf(0.99**30, -xi, 0, scale)
            return stats.genextreme.logpdf(MAXIMA.maxima, -xi, location, scale).sum()

        best = highest(held, [MAXIMA.estimate.scale, MAXIMA.estimate.xi])
        assert 2 * (MAXIMA.estimate.log_likelihood - best) == pytest.approx(CUTOFF, abs=0.01)


def test_the_ends_for_peaks_allow_for_the_count_beyond_the_threshold():
    profile, count = var_profile(PEAKS, 0.995, 0.9), PEAKS.count
    top = PEAKS.estimate.log_likelihood + stats.poisson.logpmf(count, count)
    assert profile.var == pytest.approx(PEAKS.distribution.quantile(0.995))
    for var in (profile.low, profile.high):

        def held(expected, xi, var=var):
            scale = (var - 1.8) / stats.genpareto.isf(3000 * 0.005 / expected, xi)
            sizes = stats.genpareto.logpdf(PEAKS.beyond, xi, 1.8, scale).sum()
            return sizes + stats.poisson.logpmf(count, expected)

        best = highest(held, [count, PEAKS.estimate.xi])
        assert 2 * (top - best) == pytest.approx(CUTOFF, abs=0.01)


def test_the_interval_covers_a_far_quantile():
    distribution, held = GeneralisedPareto(0, 1, 0.25), []
    for seed in range(150):
        peaks = peaks_of(Empirical.of(distribution.sample(1000, np.random.default_rng(seed))), 3.0)
        profile = var_profile(peaks, 0.999, 0.9)
        held.append(profile.low < distribution.quantile(0.999) < profile.high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.06)


def test_there_is_no_profile_below_the_threshold():
    with pytest.raises(FitError, match="below the fitted tail"):
        var_profile(PEAKS, 0.9, 0.9)


def test_return_levels_are_quantiles_at_the_matching_probability():
    for tail, distribution, per_year in [
        (PEAKS, PEAKS.distribution, 252),
        (MAXIMA, MAXIMA.block_distribution, 252 / 30),
    ]:
        levels = return_levels(tail, 252, 0.9, seed=1)
        at = levels.round_periods
        assert at.values == pytest.approx(distribution.quantile(1 - 1 / (at.places * per_year)))
        assert np.all((at.low < at.values) & (at.values < at.high))
        assert levels.observed_years[-1] == pytest.approx(3000 / 252, rel=0.02)


def test_return_levels_are_finite_down_to_the_shortest_period():
    for tail in (PEAKS, MAXIMA):
        curve = return_levels(tail, 252, 0.9, seed=1).curve
        assert np.isfinite([curve.low, curve.values, curve.high]).all()
