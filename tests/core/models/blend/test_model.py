import pickle
from dataclasses import replace

import numpy as np
import pytest
from arch.univariate import SkewStudent as ArchSkewStudent
from scipy import stats

from benchmarks.panel import PANEL, record
from core.errors import FitError
from core.market.returns import Returns
from core.measures.risk import estimation_interval
from core.models.blend import filters, posterior
from core.models.blend.model import Blend
from tests.reference import log_returns, reference_prices, sample_returns

GJR = "garch:mean=constant,variance=gjr,innovation=skew-student"


@pytest.fixture(scope="module")
def fit():
    return Blend(paths=20_000).fit(sample_returns()[:2000])


def noise(count, seed=0):
    return 0.01 * np.random.default_rng(seed).standard_normal(count)


def test_var_and_pit_are_those_of_archs_skewed_student_distribution(fit):
    later = sample_returns()[2000:2100]
    forecasts, distribution = fit.forecasts(later), [fit.parameters["nu"], fit.parameters["skew"]]
    quantile = ArchSkewStudent().ppf(0.01, distribution)
    np.testing.assert_allclose(forecasts.quantile(0.99), -forecasts.scale * quantile)
    pit = 1 - ArchSkewStudent().cdf(later.values / forecasts.scale, distribution)
    np.testing.assert_allclose(forecasts.cdf(later.losses), pit, atol=1e-9)


def test_forecasts_equal_advancing_day_by_day_over_holidays_and_flat_days(fit):
    later = sample_returns()[2000:2150]
    later = replace(later, values=np.where(np.arange(150) % 17 == 3, 0, later.values))
    stepped, var = fit, []
    for day in range(len(later)):
        var.append(stepped.distribution().quantile(0.99))
        stepped = stepped.advance(later[day : day + 1])
    np.testing.assert_allclose(fit.forecasts(later).quantile(0.99), var, rtol=1e-10)


def test_a_crash_moves_only_later_forecasts(fit):
    later = sample_returns()[2000:2200]
    crashed = replace(later, values=np.where(np.arange(200) == 120, -0.2, later.values))
    before, after = (fit.forecasts(each).quantile(0.99) for each in (later, crashed))
    np.testing.assert_array_equal(before[:121], after[:121])
    assert after[121] > 1.5 * before[121]


@pytest.mark.parametrize("factor", [1e-3, 100])
def test_figures_scale_with_the_returns(fit, factor):
    scaled = fit.model.fit(replace(fit.returns, values=factor * fit.returns.values))
    for horizon in (1, 5):
        expected = factor * fit.distribution(horizon).quantile(0.99)
        assert scaled.distribution(horizon).quantile(0.99) == pytest.approx(expected, rel=1e-6)
    ends = [estimation_interval(each, 0.99).var for each in (fit, scaled)]
    np.testing.assert_allclose(factor * np.array(ends[0]), ends[1], rtol=1e-4)


def test_a_warm_start_and_pickling_change_nothing(fit):
    returns = sample_returns()[500:2500]
    cold, warm = Blend().fit(returns), Blend().fit(returns, previous=fit)
    var = cold.distribution().quantile(0.99)
    assert warm.distribution().quantile(0.99) == pytest.approx(var, rel=1e-3)
    assert pickle.loads(pickle.dumps(cold)).distribution().quantile(0.99) == var


def test_a_simulated_path_is_one_that_the_filters_read_back(fit):
    innovations = fit.innovation.sample(40, np.random.default_rng(2))
    paths = fit.ensemble.paths(1)
    returns = np.concatenate([paths.step(part[:, None]) for part in np.split(innovations, 4)])[:, 0]
    np.testing.assert_allclose(returns / fit.forecasts(returns).scale, innovations, rtol=1e-9)


def test_independent_normal_returns_get_about_the_normal_figures():
    fit = Blend(paths=40_000).fit(noise(8000))
    for horizon in (1, 10):
        expected = stats.norm.ppf(0.99) * 0.01 * np.sqrt(horizon)
        assert fit.distribution(horizon).quantile(0.99) == pytest.approx(expected, rel=0.08)


def test_intervals_and_standard_errors_match_the_spread_of_refits():
    truth, covered, skews, errors = Blend().fit(sample_returns("nasdaq").values), [], [], []
    for seed in range(150):
        innovations = truth.innovation.sample(1200, np.random.default_rng(seed))
        returns = truth.ensemble.paths(1).step(innovations[:, None])[:, 0]
        distribution, refit = truth.advance(returns).distribution(), Blend().fit(returns[200:])
        interval = estimation_interval(refit, 0.99)
        covered.append(
            [
                interval.var[0] < distribution.quantile(0.99) < interval.var[1],
                interval.es[0] < distribution.expected_shortfall(0.99) < interval.es[1],
            ]
        )
        skews.append(refit.parameters["skew"])
        errors.append(refit.standard_errors["skew"])
    assert np.mean(covered, axis=0) == pytest.approx([0.9, 0.9], abs=0.07)
    assert np.mean(errors) == pytest.approx(np.std(skews), rel=0.3)


def test_a_longer_horizons_interval_surrounds_its_figure(fit):
    low, high = estimation_interval(fit, 0.99, 10).var
    assert low < fit.distribution(10).quantile(0.99) < high < 1.5 * low


def test_a_member_that_fails_is_dropped_with_a_warning(fit, monkeypatch):
    run, broken = filters.run_with_slopes, {filters.SQUARED}

    def failing(form, weights, state, shocks, volatilities, slopes):
        run(form, weights, state, shocks, volatilities, slopes)
        volatilities[0] = np.nan if form in broken else volatilities[0]

    monkeypatch.setattr(filters, "run_with_slopes", failing)
    pair = Blend(paths=2000).fit(fit.returns, previous=fit)
    assert [member.name for member in pair.ensemble.members] == ["score", "absolute"]
    assert "squared shocks member did not converge" in pair.warnings[0]
    assert pair.volatility == pytest.approx(fit.volatility, rel=0.1)
    assert np.isfinite(estimation_interval(pair, 0.99, 5).es).all()
    broken |= {filters.SCORE, filters.ABSOLUTE}
    with pytest.raises(FitError, match="No member of the blend converged"):
        Blend().fit(fit.returns)


def test_a_search_for_the_distribution_that_stops_early_is_reported(fit, monkeypatch):
    maximise = posterior.maximise

    def stopping(objective, region, point, tolerance):
        return maximise(objective, region, point, tolerance)._replace(converged=len(point) > 4)

    monkeypatch.setattr(posterior, "maximise", stopping)
    assert "stopped before it converged" in Blend().fit(fit.returns).warnings[0]


@pytest.mark.parametrize(
    ("returns", "warning"),
    [
        (noise(50), "Only 50 returns"),
        (np.concatenate([noise(500), [9, -9], noise(500, 1)]), None),
        (np.concatenate([[-5], noise(1000)]), None),
        (np.concatenate([100 * noise(500), noise(500, 1)]), None),
        (np.concatenate([noise(500) / 100, noise(500, 1)]), None),
        (np.concatenate([noise(700), np.zeros(300)]), "unchanged in 30%"),
        (noise(1000) * (np.arange(1000) % 4 == 0), "unchanged in 75%"),
    ],
    ids=["short", "bad tick", "first tick", "calmed", "woke", "stale", "illiquid"],
)
def test_awkward_series_that_end_at_one_percent_volatility(returns, warning):
    fit = Blend(paths=1000).fit(returns)
    assert 0.018 < fit.distribution().quantile(0.99) < 0.036
    assert 0.1 < fit.distribution(250).quantile(0.99) < 2
    assert [warning in each for each in fit.warnings] == ([True] if warning else [])


def test_a_tail_too_heavy_for_the_distribution_is_reported():
    returns = 0.01 * np.random.default_rng(0).standard_cauchy(1000)
    assert "tail is at its heaviest" in Blend().fit(returns).warnings[0]


def test_a_mean_counts_only_when_it_is_significant():
    assert Blend().fit(noise(1000) + 0.0005).parameters["mu"] == 0
    money_market = Blend().fit(1e-4 + noise(1000) / 1000)
    assert money_market.distribution().quantile(0.99) == pytest.approx(-7.7e-5, rel=0.05)


def test_too_few_or_equal_moves_are_refused():
    with pytest.raises(FitError, match="moves in 10 of 510 days"):
        Blend().fit(np.concatenate([np.zeros(500), noise(10)]))
    with pytest.raises(FitError, match="not all alike"):
        Blend().fit(np.tile([0, 0.01], 100))


def test_simple_returns_never_lose_more_than_everything():
    fit = Blend(paths=2000).fit(Returns.of(15 * noise(500), "simple"))
    assert 0.9 < fit.distribution(100).quantile(0.99) <= 1


def test_the_panel_targets_are_met():
    series = [log_returns(reference_prices(name))[-4000:] for name in PANEL]
    ours, theirs = ([record(model, each) for each in series] for model in ("blend", GJR))
    assert all(a.scores.mean() < b.scores.mean() for a, b in zip(ours, theirs, strict=True))
    assert np.mean([each.scores for each in ours]) < 1.005
    assert sum(each.not_rejected for each in ours) >= 7
    assert 0.009 < np.mean([each.rate for each in ours]) < 0.011
