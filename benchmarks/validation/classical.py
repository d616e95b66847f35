"""The classical rows of the CAC 40 study, EuStockMarkets, and tabled expected shortfalls."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import REFERENCE_DATA, reference_returns
from benchmarks.validation.check import Check
from core.backtest.counts import count_distribution
from core.distributions.normal import Normal
from core.distributions.student import Student, UnscaledStudent
from core.market.returns import Returns
from core.measures.risk import estimation_interval, measure
from core.models.base import Fit
from core.models.registry import parse_model
from core.statistics.descriptive import describe
from core.statistics.normality import jarque_bera, shapiro_wilk
from core.statistics.stationarity import dickey_fuller

TITLE = "Classical methods"

_LEVEL = 0.99
_FIGURE, _PARAMETER = 0.001, 0.01

# By model: VaR, ES, relative tolerance, and exceptions when held and when filtered.
_FIGURES: dict[str, tuple[str, str, float | None, str, str]] = {
    "historical": ("0.040536", "0.054117", None, "0", ""),
    "historical:interpolation=linear": ("0.040517", "", None, "", ""),
    "bootstrap": ("0.04085", "", 0.005, "", ""),
    "gaussian": ("0.032172", "0.036884", None, "1", ""),
    "ewma:lambda=0.9": ("0.026026", "", None, "4", "13"),
    "ewma:lambda=0.95": ("0.029753", "", None, "3", "7"),
    "ewma:lambda=0.99": ("0.033199", "", None, "1", "4"),
    "ewma:lambda=0.9,mean=weighted": ("0.023751", "", None, "", ""),
    "ewma:lambda=0.95,mean=weighted": ("0.028969", "", None, "", ""),
    "ewma:lambda=0.99,mean=weighted": ("0.033511", "", None, "", ""),
    "student": ("0.039296", "", _FIGURE, "", ""),
    "skew-student": ("0.041718", "0.065183", _FIGURE, "", ""),
    "cornish-fisher": ("0.05827", "", None, "", ""),
}
_PARAMETERS = {
    "ewma:lambda=0.9,mean=weighted": {"mu": "0.001898", "sigma": "0.011025"},
    "ewma:lambda=0.95,mean=weighted": {"mu": "0.000735", "sigma": "0.012768"},
    "ewma:lambda=0.99,mean=weighted": {"mu": "-0.000321", "sigma": "0.014267"},
    "student": {"nu": "2.962"},
    "skew-student": {"mu": "0.000172", "sigma": "0.015214", "nu": "2.980", "lambda": "-0.0602"},
    "cornish-fisher": {"skewness": "-0.268", "excess_kurtosis": "7.302"},
}
# VaR and ES at 95%, then at 99%.
_EUROPE = {
    "DAX": ("0.015846", "0.023673", "0.027894", "0.037237"),
    "SMI": ("0.013990", "0.021507", "0.025550", "0.034645"),
    "CAC": ("0.017348", "0.024545", "0.028171", "0.036248"),
    "FTSE": ("0.012576", "0.016929", "0.020669", "0.025404"),
}


def _samples(train: Returns, test: Returns) -> Iterator[Check]:
    first, second = describe(train), describe(test)
    for what, expected, ours in [
        ("training returns", "3522", first.count),
        ("their mean", "0.000173", first.mean),
        ("their standard deviation", "0.013904", first.deviation),
        ("their minimum", "-0.130983", first.minimum),
        ("their ADF statistic", "-60.09", dickey_fuller(train.values).statistic),
        ("their Jarque-Bera statistic", "7867.6", jarque_bera(train.values).statistic),
        ("their Shapiro-Wilk W", "0.9257", shapiro_wilk(train.values).statistic),
        ("test returns", "479", second.count),
        ("the test returns' standard deviation", "0.008812", second.deviation),
    ]:
        yield Check(f"CAC 40: {what}", expected, ours)
    band = count_distribution(len(test), 0.01).band
    for end, expected, count in zip(("from", "to"), ("0.0042", "0.0188"), band, strict=True):
        yield Check(f"CAC 40: binomial band of the rate, {end}", expected, count / len(test))


def _one_day(text: str, fit: Fit, test: Returns) -> Iterator[Check]:
    var, es, relative, held, filtered = _FIGURES[text]
    distribution, what = fit.distribution(), f"CAC 40, {text}"
    yield Check(f"{what}: VaR", var, distribution.quantile(_LEVEL), relative)
    if es:
        yield Check(f"{what}: ES", es, distribution.expected_shortfall(_LEVEL), relative)
    for protocol, expected, source in [
        ("held", held, distribution),
        ("filtered", filtered, fit.forecasts(test)),
    ]:
        if expected:
            count = int(np.sum(test.losses > source.quantile(_LEVEL)))
            yield Check(f"{what}: exceptions, {protocol}", expected, count)
    for name, expected in _PARAMETERS.get(text, {}).items():
        yield Check(f"{what}: {name}", expected, fit.parameters[name], relative and _PARAMETER)


def _ten_days(train: Returns) -> Iterator[Check]:
    for text, expected in {"gaussian": "0.100557", "gaussian:scaling=sqrt": "0.101738"}.items():
        distribution = parse_model(text).fit(train).distribution(10)
        yield Check(f"CAC 40, {text}: 10-day VaR", expected, distribution.quantile(_LEVEL))
    fit = parse_model("gbm").fit(train)
    risk = measure(fit, fit.distribution(10), _LEVEL, 10, 1.0)
    what, error = "CAC 40, gbm, within two standard errors: 10-day VaR", 2 * risk.var_error
    yield Check(what, "0.100557", risk.var, absolute=error)
    yield Check(f"{what} as a share of value", "0.09567", risk.var_amount, absolute=error)


def _cac() -> Iterator[Check]:
    returns = reference_returns("CAC40")
    first, split, end = map(returns.position, ("2008-10-16", "2022-07-27", "2024-06-11"))
    train, test = returns[first:split], returns[split:end]
    fits = {text: parse_model(text).fit(train) for text in _FIGURES}
    yield from _samples(train, test)
    for text, fit in fits.items():
        yield from _one_day(text, fit, test)
    low, high = estimation_interval(fits["bootstrap"], _LEVEL).var
    yield Check("CAC 40, bootstrap: 90% interval, from", "0.0381", low, 0.02)
    yield Check("CAC 40, bootstrap: 90% interval, to", "0.0436", high, 0.02)
    beyond = train.losses[train.losses > fits["gaussian"].distribution().quantile(_LEVEL)]
    yield Check("CAC 40, gaussian: mean loss beyond the VaR", "0.044325", float(beyond.mean()))
    likelihood = fits["skew-student"].log_likelihood
    yield Check("CAC 40, skew-student: log-likelihood", "10453.47", likelihood, absolute=0.05)
    yield from _ten_days(train)


def _europe() -> Iterator[Check]:
    prices = pd.read_csv(REFERENCE_DATA / "benchmarks" / "EuStockMarkets.csv")
    for index, figures in _EUROPE.items():
        distribution = parse_model("historical").fit(np.diff(np.log(prices[index]))).distribution()
        for level, var, es in [(0.95, *figures[:2]), (0.99, *figures[2:])]:
            what = f"EuStockMarkets, {index}, historical at {level:.0%}"
            yield Check(f"{what}: VaR", var, distribution.quantile(level))
            yield Check(f"{what}: ES", es, distribution.expected_shortfall(level))


def checks() -> Iterator[Check]:
    yield from _cac()
    yield from _europe()
    yield Check("Standard normal: ES at 97.5%", "2.337803", Normal().expected_shortfall(0.975))
    student = UnscaledStudent(3).expected_shortfall(0.975)
    yield Check("Unscaled Student 3: ES at 97.5%", "5.039583", student)
    yield Check("Unit-variance Student 5: 1% quantile", "-2.606", Student(5).quantile(0.01))
