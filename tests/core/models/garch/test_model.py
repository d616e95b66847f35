import numpy as np
import pytest
from scipy import stats

from core.errors import FitError, SettingError
from core.measures.risk import estimation_interval, measure
from core.models.garch.evt import GarchEvt
from core.models.garch.fhs import Fhs
from core.models.garch.model import Garch
from core.models.garch.selection import select_models
from core.models.garch.variances import VARIANCES
from core.models.registry import parse_model
from tests.reference import sample_returns


def warnings_of(fit, horizon=1):
    return " ".join(measure(fit, fit.distribution(horizon), 0.99, horizon, 1).warnings)


def test_fhs_rescales_the_empirical_quantile_of_the_residuals():
    fit = Fhs().fit(sample_returns())
    mean, volatility = fit.process.next_day()
    quantile = np.quantile(-fit.filtered.residuals, 0.99, method="inverted_cdf")
    assert fit.distribution().quantile(0.99) == pytest.approx(-mean + volatility * quantile)


def test_the_fhs_interval_reaches_past_the_worst_residual():
    fit = Fhs().fit(sample_returns()[:500])
    worst = fit.distribution().quantile(0.9999)
    assert estimation_interval(fit, 0.9999).var[1] > 1.5 * worst


def test_garch_evt_is_mcneil_and_freys_formula():
    fit = GarchEvt().fit(sample_returns())
    losses = np.sort(-fit.filtered.residuals)
    count = len(losses) // 10
    threshold = losses[-count - 1]
    xi, _, scale = stats.genpareto.fit(losses[-count:] - threshold, floc=0)
    quantile = threshold + scale / xi * ((0.01 * len(losses) / count) ** -xi - 1)
    assert fit.standard_distribution.quantile(0.99) == pytest.approx(quantile, rel=1e-4)


@pytest.mark.parametrize("variance", VARIANCES)
@pytest.mark.parametrize("mean", ["ar1", "in-mean,in_mean=log"])
def test_percent_returns_give_a_hundred_times_the_var(variance, mean):
    model = parse_model(f"garch:variance={variance},mean={mean},innovation=student")
    values = sample_returns("nasdaq").values[-2_500:]
    small, large = (model.fit(unit * values).distribution().quantile(0.99) for unit in (1, 100))
    assert large == pytest.approx(100 * small, rel=1e-5)


def test_forecasts_are_those_of_advancing_day_by_day():
    returns = sample_returns()
    fit, later = Garch(mean="arma", ar=2, p=2, q=2).fit(returns[:1_000]), returns[1_000:1_020]
    expected = [fit.advance(later[:day]).distribution().quantile(0.99) for day in range(20)]
    assert fit.forecasts(later).quantile(0.99) == pytest.approx(expected)


def awkward(kind):
    values, generator = sample_returns().values[:600].copy(), np.random.default_rng(7)
    if kind == "jumps":
        values[[100, 400]] = -0.5, 0.3
    elif kind == "mostly zeros":
        values[generator.random(600) < 0.8] = 0
    elif kind == "stale end":
        values[-120:] = 0
    elif kind == "one move":
        values = np.where(np.arange(600) == 250, 0.05, 0)
    elif kind == "alternating":
        values = np.resize([0.01, -0.01], 600)
    return values[:100] if kind == "short" else values


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("variance", VARIANCES)
@pytest.mark.parametrize(
    "kind", ["jumps", "mostly zeros", "stale end", "one move", "alternating", "short"]
)
def test_awkward_series_give_finite_figures_or_a_reason(variance, kind):
    fit = Garch(mean="constant", variance=variance, innovation="student").fit(awkward(kind))
    figures = [fit.distribution().quantile(0.99), *fit.standard_errors.values()]
    assert np.isfinite([*figures, *fit.process.term_structure(250)]).all()
    assert fit.warnings or kind == "jumps"
    if kind in ("jumps", "short"):
        assert np.isfinite(estimation_interval(fit, 0.99).var).all()


def test_warnings_are_named():
    assert "are exactly zero" in warnings_of(Garch().fit(awkward("mostly zeros")))
    assert "Only 100 returns" in warnings_of(Garch().fit(awkward("short")))
    assert "stale values" in warnings_of(Garch().fit(awkward("stale end")))
    even = np.random.default_rng(1).uniform(-0.01, 0.01, 1_000)
    assert "no heavy tails" in warnings_of(Garch(innovation="student").fit(even))
    alternating = even * np.resize([1, 3], 1_000)
    assert "no clustering" in warnings_of(Garch().fit(alternating))
    assert Fhs().fit(sample_returns()).warnings == ()


def test_an_estimate_on_its_bound_is_exact_and_has_no_error():
    fit = Fhs().fit(sample_returns())
    assert fit.parameters["alpha"] == 0
    assert set(fit.parameters) - set(fit.standard_errors) == {"alpha"}


def test_egarch_is_held_stable_on_short_samples():
    returns, model = sample_returns(), Garch(mean="constant", variance="egarch")
    fits = [model.fit(returns[first : first + 250]) for first in range(0, 3_000, 250)]
    assert all(fit.estimate.optimum.converged for fit in fits)
    held = [fit for fit in fits if "held at 0" in " ".join(fit.warnings)]
    assert held
    assert all(fit.parameters["alpha"] == 0 for fit in held)


def test_a_kink_in_the_mean_does_not_stop_the_search():
    values = sample_returns().values[:1_500].copy()
    values[::4] = 0
    fit = Garch(mean="constant", innovation="ged").fit(values)
    assert fit.estimate.optimum.converged
    assert (
        fit.log_likelihood > Garch(mean="zero", innovation="ged").fit(values).log_likelihood - 0.01
    )


def test_explosive_paths_are_pointed_out():
    values = np.random.default_rng(3).standard_t(2.5, 1_500) * sample_returns().values[:1_500]
    fit = Garch(variance="egarch", innovation="student", paths=20_000).fit(values)
    assert "Volatility explodes" in warnings_of(fit, 100)


def test_impossible_choices_are_refused():
    with pytest.raises(SettingError, match="needs a lagged variance"):
        Garch(variance="igarch", q=0)
    with pytest.raises(SettingError, match="no long-run variance"):
        Garch(variance="igarch", start="unconditional")
    with pytest.raises(FitError, match=r"at least 10 blocks.*or the empirical tail"):
        Garch(tail="gev").fit(sample_returns()[:120])


def test_model_selection_ranks_every_pair_and_explains_the_missing():
    returns = sample_returns()[-1_000:]
    found = select_models(Garch(mean="zero", q=0, tail="gev"), returns)
    assert (len(found.candidates), len(found.failures)) == (25, 5)
    assert "lagged variance" in found.failures["igarch", "normal"]
    best = found.candidates[0]
    assert best.bic == min(each.bic for each in found.candidates)
    model = Garch(mean="zero", q=0, variance=best.variance, innovation=best.innovation)
    assert best.bic == model.fit(returns).bic
