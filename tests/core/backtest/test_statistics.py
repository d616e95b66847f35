"""Each statistic against a plain, dense or library computation of the same thing."""

from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from benchmarks.backtest_power import evaluation_of
from core.backtest import basel, counts, durations, dynamic, markov, pit
from core.backtest.drift import monitor
from core.backtest.nulls import shuffled_sequences
from core.distributions.forecasts import ScaledForecasts
from core.distributions.normal import Normal


def hits(days, positions):
    return np.isin(np.arange(days), positions)


def random_hits(seed, days=300, rate=0.08):
    exceeded = np.random.default_rng(seed).random(days) < rate
    exceeded[[0, 1, -1]] = seed % 2
    return exceeded


def kupiec_ratio(count, days, rate):
    return 2 * (
        stats.binom.logpmf(count, days, count / days) - stats.binom.logpmf(count, days, rate)
    )


@pytest.mark.parametrize("count", [0, 1, 3, 7, 250])
def test_exact_count_p_values_are_binomial_sums(count):
    every = np.arange(251)
    extreme = kupiec_ratio(every, 250, 0.01) >= kupiec_ratio(count, 250, 0.01)
    expected = stats.binom.pmf(every[extreme], 250, 0.01).sum()
    assert counts.kupiec(count, 250, 0.01).exact_p_value == pytest.approx(expected)
    tails = stats.binom.cdf(count, 250, 0.01), stats.binom.sf(count - 1, 250, 0.01)
    assert counts.binomial(count, 250, 0.01).exact_p_value == pytest.approx(min(1, 2 * min(tails)))


def test_the_exact_p_value_decides():
    outcome = counts.kupiec(0, 250, 0.01)
    assert outcome.p_value < 0.05 < outcome.exact_p_value
    assert not outcome.rejected


@pytest.mark.parametrize(("days", "rate"), [(250, 0.01), (479, 0.025), (20_000, 0.1), (3, 0.5)])
def test_band_and_power(days, rate):
    distribution = counts.count_distribution(days, rate)
    assert distribution.band == stats.binom.interval(0.9, days, rate)
    many = [k for k in range(int(days * rate) + 1, days + 1) if distribution.p_values[k] < 0.05]
    assert distribution.power == pytest.approx(stats.binom.pmf(many, days, 2 * rate).sum())


@pytest.mark.parametrize("rate", [0.001, 0.01, 0.05])
def test_the_days_said_to_give_80_percent_power_about_do(rate):
    assert counts.count_distribution(counts.days_for_power(rate), rate).power == pytest.approx(
        0.8, abs=0.06
    )


def test_the_exact_independence_p_value_counts_every_arrangement():
    outcomes = [markov.independence(hits(11, each)) for each in combinations(range(11), 4)]
    ratios = np.array([each.statistic for each in outcomes])
    for each in outcomes:
        assert each.exact_p_value == pytest.approx(np.mean(ratios >= each.statistic - 1e-9))


def test_shuffled_histories_are_equally_likely():
    _, seen = np.unique(shuffled_sequences(6, 2, seed=1).positions, axis=0, return_counts=True)
    assert len(seen) == 15
    assert stats.chisquare(seen).pvalue > 0.01


@pytest.mark.parametrize("seed", range(4))
def test_independence_is_the_g_test_of_the_transitions(seed):
    exceeded = random_hits(seed, rate=0.2)
    table = stats.contingency.crosstab(exceeded[:-1], exceeded[1:]).count
    expected = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert markov.independence(exceeded).statistic == pytest.approx(expected.statistic)


@pytest.mark.parametrize("seed", range(2))
def test_haas_adds_a_geometric_ratio_for_each_wait(seed):
    exceeded = random_hits(seed)
    waits = np.diff(np.flatnonzero(exceeded), prepend=-1)
    ratio = 2 * (stats.geom.logpmf(waits, 1 / waits) - stats.geom.logpmf(waits, 0.05)).sum()
    ratio += kupiec_ratio(len(waits), 300, 0.05)
    outcome = durations.haas(exceeded, 0.05, seed=1)
    assert outcome.statistic == pytest.approx(ratio)
    assert outcome.p_value == pytest.approx(stats.chi2.sf(ratio, len(waits) + 1))


@pytest.mark.parametrize(
    "exceeded", [random_hits(0), random_hits(1), hits(900, [400, 401, 403, 404, 409, 800])]
)
def test_weibull_is_the_censored_likelihood_ratio(exceeded):
    days = np.flatnonzero(exceeded) + 1
    censored = [days[0]] * int(days[0] > 1) + [len(exceeded) - days[-1]]

    def misfit(log_scale, shape):
        distribution = {"c": shape, "scale": np.exp(log_scale)}
        complete = stats.weibull_min.logpdf(np.diff(days), **distribution).sum()
        return -complete - stats.weibull_min.logsf(censored, **distribution).sum()

    free = optimize.minimize(lambda x: misfit(x[0], np.exp(x[1])), [3, 0]).fun
    memoryless = optimize.minimize_scalar(misfit, args=(1,), bounds=(0, 9)).fun
    expected = 2 * (memoryless - free)
    assert durations.weibull(exceeded, seed=1).statistic == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "exceeded", [random_hits(0), random_hits(1), hits(300, []), hits(300, [298])]
)
@pytest.mark.parametrize("moving", [0, 1])
def test_dynamic_quantile_is_a_regression(exceeded, moving):
    var = 0.02 + moving * np.random.default_rng(5).random(300) / 100
    centred = exceeded - 0.05
    design = np.column_stack([np.ones(296), var[4:], *(centred[4 - k : -k] for k in range(1, 5))])
    coefficients, _, rank, _ = np.linalg.lstsq(design, centred[4:], rcond=1e-10)
    expected = np.square(design @ coefficients).sum() / (0.05 * 0.95)
    outcome = dynamic.dynamic_quantile(exceeded, var, 0.05, seed=1)
    assert outcome.statistic == pytest.approx(expected)
    assert outcome.p_value == pytest.approx(stats.chi2.sf(expected, rank))


def test_the_basel_path_is_a_rolling_count():
    exceeded = random_hits(0, days=700, rate=0.02)
    light = basel.light(exceeded, 0.01)
    np.testing.assert_array_equal(light.path, np.convolve(exceeded, np.ones(250), "valid"))
    assert light.add_on is not None
    assert basel.light(exceeded, 0.025).add_on is None
    assert basel.light(exceeded, 0.01, horizon=10).add_on is None
    assert basel.light(exceeded, 0.01, daily=False).add_on is None


def test_a_basel_zone_needs_250_forecasts_and_its_add_on_names_its_rules():
    short = basel.light(hits(249, range(6)), 0.01)
    assert (short.zone, short.add_on, short.outcome.p_value) == (None, None, None)
    assert "for 250 forecasts, and this test has 249" in short.outcome.verdict
    outcome = basel.light(hits(250, range(6)), 0.01).outcome
    assert outcome.verdict == "Amber: 6 in the last 250, add-on 0.50"
    assert outcome.text == f"{outcome.verdict} (1996 rules)"


@pytest.mark.parametrize("seed", range(3))
def test_conditional_du_escanciano_from_dense_autocovariances(seed):
    levels = np.random.default_rng(seed).random(200)
    levels[[0, 2, 198, 199]] = 0.97
    centred = np.maximum(levels - 0.9, 0) / 0.1 - 0.05
    covariances = np.array([np.mean(centred[k:] * centred[: 200 - k]) for k in range(6)])
    expected = 200 * np.square(covariances[1:] / covariances[0]).sum()
    assert pit.du_escanciano_conditional(levels, 0.1, 1).statistic == pytest.approx(expected)


def test_berkowitz_against_statsmodels():
    scores = 0.1 + 1.3 * np.random.default_rng(3).standard_normal(400)
    free = sm.OLS(scores[1:], sm.add_constant(scores[:-1])).fit().llf
    outcome = pit.berkowitz(stats.norm.cdf(scores))
    assert outcome.statistic == pytest.approx(2 * (free - stats.norm.logpdf(scores[1:]).sum()))
    assert "too narrow" in outcome.verdict


def test_es_statistics_and_scores_from_their_definitions():
    draw = np.random.default_rng(2)
    volatility = 0.01 * np.exp(0.3 * draw.standard_normal(800))
    losses = volatility * draw.standard_t(6, 800)
    test = evaluation_of(losses, ScaledForecasts(Normal(), np.zeros(800), volatility), 0.975)
    var, es = 1.959964 * volatility, 2.337803 * volatility
    ratios = (losses / es)[losses > var]
    found = {key: outcome.statistic for key, outcome in test.tests.items()}
    assert found["acerbi_szekely_z1"] == pytest.approx(1 - ratios.mean(), abs=1e-6)
    assert found["acerbi_szekely_z2"] == pytest.approx(1 - ratios.sum() / 20, abs=1e-6)
    student = stats.ttest_1samp(ratios, 1, alternative="greater")
    assert test.tests["mcneil_frey"].p_value == pytest.approx(student.pvalue, rel=1e-4)
    flat = stats.chisquare(np.histogram(stats.norm.cdf(losses / volatility), 20, (0, 1))[0])
    assert test.tests["uniformity"].p_value == pytest.approx(flat.pvalue)
    excess = (losses - var).clip(0)
    assert test.scores == pytest.approx(
        {
            "quantile_loss": np.mean((0.975 - (losses <= var)) * (losses - var)),
            "fz0": np.mean(excess / (0.025 * es) + var / es + np.log(100 * es) - 1),
            "sarma": np.mean(excess**2),
        },
        rel=1e-5,
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_monitor_finds_the_most_unusual_final_sub_period(seed):
    exceeded = random_hits(seed, rate=0.02 * (1 + seed))
    left, lengths = np.cumsum(exceeded[::-1]), np.arange(1, 301)
    allowed = (left >= 2) | (left < 0.05 * lengths)
    found = monitor(exceeded, np.arange(1, 301), 0.05, seed=1)
    assert found.signal.statistic == pytest.approx(kupiec_ratio(left, lengths, 0.05)[allowed].max())
    table = [[each.exceptions, each.periods - each.exceptions] for each in found.sub_periods]
    assert np.sum(table, axis=0).tolist() == [exceeded.sum(), 300 - exceeded.sum()]
    assert found.homogeneity.p_value == pytest.approx(stats.chi2_contingency(table).pvalue)


def test_the_monitor_says_which_way_and_since_when():
    def signal(positions):
        return monitor(hits(2_000, positions), np.arange(1, 2_001), 0.01, seed=1).signal.verdict

    steady = list(range(49, 1_000, 100))
    assert signal(range(49, 2_000, 100)) == "No sign of drift"
    assert signal([*steady, *range(1_000, 2_000, 25)]) == "Too bold since row 1001"
    assert signal(steady) == "Too cautious since row 951"
