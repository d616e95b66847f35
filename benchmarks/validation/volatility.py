"""The GARCH rows of the CAC 40 study, the DEM/GBP and Nikkei benchmarks, and three stocks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import REFERENCE_DATA, reference_returns
from benchmarks.validation.check import Check
from core.market.returns import Returns
from core.models.garch.model import Garch
from core.statistics.autocorrelation import fit_ar1, ljung_box

TITLE = "Volatility models"

_FIGURE, _PARAMETER, _LIKELIHOOD = 0.001, 0.01, 0.05
_PERCENT = 100


def _tails(train: Returns, test: Returns) -> Iterator[Check]:
    rows = {"model": ("0.024113", "6"), "empirical": ("0.028460", "3"), "gev": ("0.030476", "3")}
    for tail, (var, exceptions) in rows.items():
        fit = Garch(tail=tail).fit(train)
        what, found = f"CAC 40, {fit.model}", test.losses > fit.forecasts(test).quantile(0.99)
        yield Check(f"{what}: VaR", var, fit.distribution().quantile(0.99), _FIGURE)
        yield Check(f"{what}: test exceptions", exceptions, np.count_nonzero(found))
    fit = Garch(tail="gev").fit(train)
    forecasts = fit.forecasts(test)
    monthly = forecasts.location + forecasts.scale * fit.tail.block_distribution.quantile(0.99)
    what = "CAC 40, garch:tail=gev: exceptions to the quantile of the monthly maximum"
    yield Check(what, "0", np.count_nonzero(test.losses > monthly))


def _printed_table(train: Returns) -> Iterator[Check]:
    fit, what = Garch().fit(train), "CAC 40 in percent, AR(1)-GARCH(1,1)"
    table = {
        "mu": ("0.0606", "0.0188"),
        "phi": ("-0.0225", "0.0194"),
        "omega": ("0.0442", "0.0145"),
        "alpha": ("0.1192", "0.0261"),
        "beta": ("0.8579", "0.0281"),
    }
    for name, found in fit.coefficients(unit=_PERCENT).items():
        yield Check(f"{what}: {name}", table[name][0], found.value)
        yield Check(f"{what}: robust error of {name}", table[name][1], found.error)
    yield Check(f"{what}: log-likelihood", "-5571.63", fit.log_likelihood_in(_PERCENT))
    yield Check(f"{what}: points", "3521", len(fit.filtered.residuals))
    p_values = {False: ("0.3287", "0.7827", "0.7844"), True: ("0.3614", "0.4977", "0.6680")}
    for squared, row in p_values.items():
        for lags, expected in zip((1, 10, 20), row, strict=True):
            test = ljung_box(fit.filtered.residuals, lags, squared=squared)
            yield Check(f"{what}: p-value of {test.name}", expected, test.p_value, _FIGURE)


def _plain_autoregression(train: Returns) -> Iterator[Check]:
    yield Check(
        "CAC 40, AR(1): coefficient", "-0.0101", fit_ar1(train.values).slope.value, _PARAMETER
    )
    rows = {"exact likelihood": ("48.30", "1532.6"), "least squares": ("44.94", "1489.7")}
    for method, row in rows.items():
        residuals = fit_ar1(train.values, exact=method == "exact likelihood").residuals
        for lags, expected in zip((1, 20), row, strict=True):
            test = ljung_box(residuals, lags, squared=True)
            yield Check(
                f"CAC 40, AR(1) by {method}: {test.name}", expected, test.statistic, _FIGURE
            )


def _family(train: Returns) -> Iterator[Check]:
    rows = {
        ("garch", "student"): ("-5463.15", "0.02819"),
        ("garch", "ged"): ("-5468.48", "0.02748"),
        ("gjr", "normal"): ("-5488.18", "0.02269"),
        ("gjr", "skew-student"): ("-5367.73", "0.02728"),
        ("egarch", "student"): ("-5360.92", "0.02753"),
    }
    for (variance, innovation), (height, var) in rows.items():
        fit = Garch(mean="constant", variance=variance, innovation=innovation).fit(train)
        what, found = f"CAC 40, constant mean, {variance}, {innovation}", fit.log_likelihood_in(100)
        yield Check(f"{what}: log-likelihood in percent", height, found, absolute=_LIKELIHOOD)
        yield Check(f"{what}: VaR", var, fit.distribution().quantile(0.99), _FIGURE)
        if variance == "gjr":
            yield Check(f"{what}: alpha", "0.000000", fit.parameters["alpha"])


def _percent_returns(name: str) -> Returns:
    return Returns.of(pd.read_csv(REFERENCE_DATA / "benchmarks" / f"{name}.csv")["LogReturnPct"])


def _fiorentini() -> Iterator[Check]:
    fit = Garch(mean="constant", start="sample").fit(_percent_returns("dem2gbp"))
    what, plain = "DEM/GBP, GARCH(1,1)", fit.coefficients(robust=False)
    table = {
        "mu": ("-0.00619041", "0.00846212", "0.00918935"),
        "omega": ("0.0107613", "0.00285271", "0.00649319"),
        "alpha": ("0.153134", "0.0265228", "0.0535317"),
        "beta": ("0.805974", "0.0335527", "0.0724614"),
    }
    for name, (value, hessian, robust) in table.items():
        yield Check(f"{what}: {name}", value, fit.parameters[name], 1e-4)
        yield Check(f"{what}: Hessian error of {name}", hessian, plain[name].error, 1e-3)
        yield Check(f"{what}: robust error of {name}", robust, fit.standard_errors[name], 1e-3)
    yield Check(f"{what}: log-likelihood", "-1106.60788", fit.log_likelihood)


def _published(what: str, series: str, variance: str, **expected: str) -> Iterator[Check]:
    fit = Garch(mean="constant", variance=variance, start="sample").fit(_percent_returns(series))
    for name, value in expected.items():
        yield Check(f"{what}: {name}", value, fit.parameters[name], _PARAMETER)


def _aparch_on_stocks() -> Iterator[Check]:
    """α + β passes 1 at these maxima, which are stationary."""
    model = Garch(mean="constant", variance="aparch", innovation="student", start="sample")
    rows = {
        "KMX": ("-6286.637", "0.086694"),
        "UPS": ("-4985.690", "0.036759"),
        "DIS": ("-5171.837", "0.030992"),
    }
    for name, (height, var) in rows.items():
        closes = pd.read_csv(REFERENCE_DATA / "ohlc" / "stocks" / f"{name}.csv")["Close"]
        fit, what = model.fit(np.diff(np.log(closes))[-3_000:]), f"{name}, APARCH(1,1), Student"
        found = fit.log_likelihood_in(_PERCENT)
        yield Check(f"{what}: log-likelihood in percent", height, found, absolute=_LIKELIHOOD)
        yield Check(f"{what}: VaR", var, fit.distribution().quantile(0.99), _FIGURE)


def checks() -> Iterator[Check]:
    whole = reference_returns("CAC40")
    start, split, end = map(whole.position, ("2008-10-16", "2022-07-27", "2024-06-11"))
    train = whole[start:split]
    yield from _tails(train, whole[split:end])
    yield from _printed_table(train)
    yield from _plain_autoregression(train)
    yield from _family(train)
    yield from _fiorentini()
    yield from _aparch_on_stocks()
    yield from _published(
        "DEM/GBP, EGARCH(1,1)",
        "dem2gbp",
        "egarch",
        mu="-0.011679",
        omega="-0.126339",
        gamma="-0.038458",
        alpha="0.333056",
        beta="0.912654",
    )
    yield from _published(
        "Nikkei, APARCH(1,1)",
        "nikkei_giot_laurent",
        "aparch",
        mu="0.04016",
        omega="0.04028",
        alpha="0.15189",
        gamma="0.46892",
        beta="0.84713",
        delta="1.33403",
    )
