"""What every model promises."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from core.errors import FitError, TailsightError
from core.market.returns import Assets, Returns
from core.measures.risk import estimation_interval, measure
from core.models.registry import MODELS, parse_model
from tests.reference import sample_returns

LEVELS = (0.9, 0.95, 0.975, 0.99, 0.999)


def two_indices(rows=slice(-1300, None), factor=1.0):
    """A portfolio, so that the multi-asset models apply too."""
    simple = (
        factor * np.expm1([sample_returns(name).values[rows] for name in ("sp500", "nasdaq")]).T
    )
    simple, weights = np.ascontiguousarray(simple), np.array([0.6, 0.4])
    assets = Assets(("sp500", "nasdaq"), weights, simple)
    return Returns(simple @ weights, sample_returns().days[rows], "simple", assets=assets)


@pytest.fixture(params=MODELS, scope="module")
def model(request):
    return parse_model(request.param)


@pytest.fixture(scope="module")
def fit(model):
    return model.fit(two_indices()[:1200])


@pytest.mark.parametrize("horizon", [1, 10])
def test_es_exceeds_var_and_both_rise_with_the_level(fit, horizon):
    distribution = fit.distribution(horizon)
    risks = [measure(fit, distribution, level, horizon, 1.0) for level in LEVELS]
    var, es = np.array([(each.var, each.es) for each in risks]).T
    assert (var > 0).all() and (es >= var - 1e-15).all()
    assert (np.diff(var) >= 0).all() and (np.diff(es) >= -1e-15).all()


def test_the_distribution_is_whole_and_agrees_with_itself(fit):
    distribution = fit.distribution()
    levels = np.linspace(0.001, 0.999, 999)
    quantiles = distribution.quantile(levels)
    assert np.isfinite(quantiles).all() and (np.diff(quantiles) >= 0).all()
    assert (distribution.cdf(quantiles + 1e-12) >= levels - 1e-6).all()
    assert (distribution.cdf(quantiles - 1e-9) <= levels + 1e-6).all()
    tail = distribution.quantile(0.95 + 0.05 * (np.arange(40_000) + 0.5) / 40_000)
    assert distribution.expected_shortfall(0.95) == pytest.approx(tail.mean(), rel=0.003)
    draws = distribution.sample(20_000, np.random.default_rng(1))
    assert np.mean(draws < distribution.quantile(0.95)) <= 0.955
    assert np.mean(draws <= distribution.quantile(0.95)) >= 0.945


@pytest.mark.parametrize("factor", [0.01, 5.0])
def test_var_scales_with_the_returns(model, fit, factor):
    scaled = model.fit(two_indices(factor=factor)[:1200]).distribution()
    # The diffusion is normal in log returns, so it is not linear in these simple ones.
    tolerance = 0.03 if model.name == "gbm" else 1e-4
    expected = factor * fit.distribution().quantile(0.99)
    assert scaled.quantile(0.99) == pytest.approx(expected, tolerance)


def test_percent_returns_give_percent_var(model):
    if not model.applies_to(fractions := sample_returns()[-1500:]):
        with pytest.raises(FitError, match="needs a portfolio"):
            model.fit(fractions)
        return
    in_percent = model.fit(replace(fractions, values=100 * fractions.values)).distribution()
    assert in_percent.quantile(0.99) == pytest.approx(
        100 * model.fit(fractions).distribution().quantile(0.99), 1e-4
    )


def test_each_forecast_is_the_fit_carried_to_its_eve(fit):
    later = two_indices()[1200:]
    forecasts = fit.forecasts(later)
    for day in (0, 1, 60):
        distribution = fit.advance(later[:day]).distribution()
        assert forecasts.quantile(0.99)[day] == pytest.approx(distribution.quantile(0.99), rel=1e-6)
        assert forecasts.expected_shortfall(0.99)[day] == pytest.approx(
            distribution.expected_shortfall(0.99), rel=1e-4
        )


def test_the_same_seed_gives_the_same_figure_and_fits_pickle(model, fit):
    again = pickle.loads(pickle.dumps(model.fit(two_indices()[:1200])))
    assert again.distribution(5).quantile(0.99) == fit.distribution(5).quantile(0.99)


def test_the_interval_holds_the_estimate(fit):
    interval = estimation_interval(fit, 0.975)
    assert interval.var[0] <= fit.distribution().quantile(0.975) <= interval.var[1]
    assert interval.var[0] < interval.var[1] and interval.es[0] < interval.es[1]


def test_a_model_reads_back_from_its_text(model):
    for key, declared in model.options().items():
        for value in [*declared.choices, *([declared.high] if declared.high else [])]:
            try:
                changed = model.with_options({key: value})
            except TailsightError:
                continue
            assert parse_model(str(changed)) == changed
    assert parse_model(str(model)) == model


def test_a_short_or_constant_series_is_named(model):
    with pytest.raises(FitError, match=r"at least \d+ returns, and the sample has 10"):
        model.fit(two_indices()[:10])
    with pytest.raises(FitError, match=r"constant|needs a portfolio"):
        model.fit(np.zeros(1000))


def awkward_series():
    draws = np.random.default_rng(5)
    normal = draws.normal(0, 0.01, 600)
    return {
        "mostly flat": normal * (draws.random(600) < 0.08),
        "one jump": np.where(np.arange(600) == 300, -0.6, normal / 10),
        "only gains": np.abs(normal) / 20,
        "ticks": normal.round(2),
        "Cauchy": draws.standard_cauchy(600).clip(-900, 900) / 1000,
        "flat at the end": np.where(np.arange(600) < 450, normal, 0),
        "a peg that breaks": np.where(np.arange(600) < 560, normal / 1e4, normal * 3),
        "sixty days": normal[:60],
    }


# By series: the models that must refuse it, and why. Every other model must give a figure.
_TIED = dict.fromkeys(("student", "skew-student", "t-copula"), "identical") | {"gev": "alike"}
REFUSALS = {
    "mostly flat": _TIED,
    "ticks": _TIED,
    "only gains": {"tail-index": "losses above zero"},
    "sixty days": {"gev": "10 blocks"}
    | dict.fromkeys(("garch", "fhs", "garch-evt"), "100 returns"),
}


@pytest.mark.parametrize("name", awkward_series())
def test_awkward_series_give_a_figure_or_their_own_cause(model, name):
    returns = Returns.of(awkward_series()[name])
    if not model.applies_to(returns):
        simple = np.column_stack([returns.values, sample_returns().values[: len(returns)]])
        assets = Assets(("awkward", "sp500"), np.array([0.5, 0.5]), simple)
        returns = Returns(simple @ assets.weights, returns.days, "simple", assets=assets)
    if cause := REFUSALS.get(name, {}).get(model.name):
        with pytest.raises(FitError, match=cause):
            model.fit(returns)
        return
    fit = model.fit(returns)
    risk = measure(fit, fit.distribution(), 0.99, 1, 100.0)
    assert np.isfinite([risk.var, risk.var_amount, risk.es_amount]).all()
    assert risk.es >= risk.var - 1e-15
    assert np.isfinite(risk.es) or any("infinite" in text for text in risk.warnings)
