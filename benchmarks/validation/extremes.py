"""The extreme-value rows of the CAC 40 study, and the Danish fire losses."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.harness import REFERENCE_DATA, reference_returns
from benchmarks.validation.check import Check
from core.market.returns import Returns
from core.models.extremes.gev import Gev
from core.models.extremes.pot import Pot
from core.models.extremes.tail_index import TailIndex

TITLE = "Extreme values"

_FIGURE, _PARAMETER = 0.001, 0.01


def _block_maxima(train: Returns) -> Iterator[Check]:
    fit = Gev().fit(train)
    yield Check("CAC 40, gev: daily VaR", "0.035106", fit.distribution().quantile(0.99), _FIGURE)
    monthly = fit.maxima.block_distribution.quantile(0.99)
    yield Check("CAC 40, gev: 99% quantile of the monthly maximum", "0.0808", monthly, _FIGURE)
    yield Check("CAC 40, gev: months", "166", fit.parameters["blocks"])
    yield Check("CAC 40, gev: mean block length", "21.22", fit.parameters["block_length"])
    for name, expected in {"xi": "0.1292", "location": "0.018015", "scale": "0.009992"}.items():
        yield Check(f"CAC 40, gev: {name}", expected, fit.parameters[name], _PARAMETER)
    test = fit.maxima.gumbel_test()
    yield Check("CAC 40, gev: Gumbel likelihood ratio", "6.208", test.statistic)
    yield Check("CAC 40, gev: its p-value", "0.0127", test.p_value)


def _peaks(
    name: str,
    returns: Returns,
    threshold: float,
    parameters: tuple[str, str, str],
    figures: dict[float, tuple[str, str]],
) -> Iterator[Check]:
    fit, what = Pot(threshold=threshold).fit(returns), f"{name}, pot beyond {threshold:g}"
    excesses, xi, scale = parameters
    yield Check(f"{what}: excesses", excesses, fit.parameters["excesses"])
    yield Check(f"{what}: xi", xi, fit.parameters["xi"], _PARAMETER)
    yield Check(f"{what}: scale", scale, fit.parameters["scale"], _PARAMETER)
    for confidence, (var, es) in figures.items():
        yield Check(
            f"{what}: {100 * confidence:g}% VaR",
            var,
            fit.distribution().quantile(confidence),
            _FIGURE,
        )
        yield Check(
            f"{what}: {100 * confidence:g}% ES",
            es,
            fit.distribution().expected_shortfall(confidence),
            _FIGURE,
        )


def _tail_indices(train: Returns) -> Iterator[Check]:
    hill = TailIndex(k=100)
    yield Check(
        "CAC 40, tail-index at k = 100: VaR",
        "0.040075",
        hill.fit(train).distribution().quantile(0.99),
    )
    for name, expected in {"hill": "0.3271", "moments": "0.0702", "pickands": "0.2942"}.items():
        xi = hill.with_options({"estimator": name}).fit(train).parameters["xi"]
        yield Check(f"CAC 40, tail-index at k = 100: xi by {name}", expected, xi)


def checks() -> Iterator[Check]:
    whole = reference_returns("CAC40")
    train = whole[whole.position("2008-10-16") : whole.position("2022-07-27")]
    yield from _block_maxima(train)
    figures = {0.99: ("0.040944", "0.054999")}
    yield from _peaks("CAC 40", train, 0.015, ("341", "0.0956", "0.010233"), figures)
    for threshold, expected in {0.03: "-579", 0.015: "-2374", 0.01: "-4046"}.items():
        aic = 4 - 2 * Pot(threshold=threshold).fit(train).log_likelihood
        yield Check(f"CAC 40, pot beyond {threshold:g}: AIC", expected, aic)
    yield from _tail_indices(train)
    claims = pd.read_csv(REFERENCE_DATA / "benchmarks" / "danish.csv")["LossMDKK"]
    figures = {0.99: ("27.29", "58.24"), 0.999: ("94.34", "191.5")}
    fires = Returns.of(-claims, "simple")
    yield from _peaks("Danish fire losses", fires, 10, ("109", "0.4970", "6.9755"), figures)
