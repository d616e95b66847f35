from itertools import product

import numpy as np
import pytest

from core.models.garch.innovations import INNOVATIONS
from core.models.garch.likelihood import Likelihood
from core.models.garch.variances import VARIANCES
from core.models.registry import parse_model
from tests.reference import sample_returns

MEANS = ["zero", "ar1", "arma,ar=2,ma=3", "in-mean"]
MEANS += ["in-mean,in_mean=variance", "in-mean,in_mean=log"]
STARTS = ["backcast", "sample", "unconditional"]


@pytest.mark.parametrize(("variance", "innovation"), list(product(VARIANCES, INNOVATIONS)))
def test_gradients_match_finite_differences(variance, innovation):
    values, generator = sample_returns().values[:300], np.random.default_rng(1)
    for mean, start, orders in product(MEANS, STARTS, ["p=1,q=1", "p=2,q=3"]):
        if (variance, start) == ("igarch", "unconditional"):
            continue
        text = f"garch:mean={mean},variance={variance},innovation={innovation},start={start}"
        chosen = parse_model(f"{text},{orders}").specification
        likelihood = Likelihood(chosen, values / values.std())
        point = chosen.point(chosen.variance.starts()[3] | chosen.innovations.start())
        point += generator.uniform(0.001, 0.01, len(point))
        value, gradient = likelihood.evaluate(point)
        direction = generator.standard_normal(len(point))
        rise = likelihood.value(point + 1e-7 * direction) - likelihood.value(
            point - 1e-7 * direction
        )
        assert np.isfinite(value), text
        assert gradient @ direction == pytest.approx(rise / 2e-7, rel=1e-5, abs=1e-4), text


def written_out(variance, values, shock, last):
    """The next variance by the textbook equation, from the parameters as they are reported."""
    omega, alpha, beta = values["omega"], values["alpha"], values["beta"]
    gamma, delta = values.get("gamma", 0), values.get("delta", 2)
    if variance == "egarch":
        z = shock / last**0.5
        return np.exp(omega + alpha * (abs(z) - (2 / np.pi) ** 0.5) + gamma * z) * last**beta
    if variance == "aparch":
        news = alpha * (abs(shock) - gamma * shock) ** delta
        return (omega + news + beta * last ** (delta / 2)) ** (2 / delta)
    asymmetry = shock if variance == "qgarch" else np.minimum(shock, 0) ** 2
    return omega + alpha * shock**2 + gamma * asymmetry + beta * last


@pytest.mark.parametrize("variance", VARIANCES)
@pytest.mark.parametrize("mean", ["arma", "in-mean,in_mean=log", "in-mean,in_mean=variance"])
def test_reported_parameters_obey_the_equations_as_written(variance, mean):
    returns = sample_returns()[:2_000]
    fit = parse_model(f"garch:mean={mean},variance={variance},innovation=skew-ged").fit(returns)
    found, values = fit.filtered, fit.parameters
    shocks, variances = found.shocks, found.volatilities**2
    assert variances[1:] == pytest.approx(
        written_out(variance, values, shocks, variances)[:-1], rel=1e-9
    )
    if mean == "arma":
        extra = values["phi"] * returns.values[1:-1] + values["theta"] * shocks[:-1]
    else:
        extra = values["premium"] * (np.log(variances) if "log" in mean else variances)[1:]
    assert found.means[1:] == pytest.approx(values["mu"] + extra, abs=1e-12)
    densities = fit.process.innovation.density(found.residuals) / found.volatilities
    assert fit.log_likelihood == pytest.approx(np.log(densities).sum(), abs=1e-6)


@pytest.mark.parametrize("variance", ["garch", "gjr", "qgarch", "egarch", "aparch"])
def test_the_unconditional_start_is_the_long_run_variance(variance):
    model = parse_model(f"garch:variance={variance},innovation=skew-student,start=unconditional")
    fit = model.fit(sample_returns()[:2_000])
    assert fit.filtered.volatilities[0] == pytest.approx(fit.process.long_run_volatility)
