"""The three-stock portfolio, and the multi-asset simulations against closed forms."""

from collections.abc import Iterator

from scipy import stats

from benchmarks.harness import REFERENCE_DATA
from benchmarks.validation.check import Check
from core.analysis.portfolio import Portfolio
from core.analysis.study import Analysis

TITLE = "Portfolios: AAPL 40%, MSFT 30%, GOOG 30%"

_AMOUNTS = {0.95: ("21186.92", "29657.81"), 0.99: ("34577.99", "44038.48")}


def checks() -> Iterator[Check]:
    files = [REFERENCE_DATA / "prices" / f"{name}.csv" for name in ("AAPL", "MSFT", "GOOG")]
    analysis = Analysis(*files, start="2023-01-01", end="2025-06-24", weights=[0.4, 0.3, 0.3])
    yield Check("Returns", "619", len(analysis.returns))
    for level, (var, es) in _AMOUNTS.items():
        at_level = analysis.with_settings(confidence=level)
        risk, parts = at_level.risk("historical"), Portfolio(at_level).scenario_attribution()
        yield Check(f"Historical VaR at {level:.0%}, in money", var, risk.var_amount)
        yield Check(f"Historical ES at {level:.0%}, in money", es, risk.es_amount)
        yield Check(f"Sum of component VaR at {level:.0%}", var, 1e6 * parts.var.component.sum())
        yield Check(f"Sum of component ES at {level:.0%}", es, 1e6 * parts.es.component.sum())
    yield Check("Historical VaR at 99%, as a log loss", "0.035190", analysis.risk("historical").var)
    pot = "pot:threshold=0.021367"
    yield Check("Excesses over 0.021367", "31", analysis.fit(pot).parameters["excesses"])
    yield Check("Peaks over threshold, VaR", "0.035412", analysis.risk(pot).var, relative=1e-3)
    yield Check("Peaks over threshold, ES", "0.044564", analysis.risk(pot).es, relative=1e-3)

    simple = analysis.with_settings(returns="simple")
    mean, deviation = simple.returns.values.mean(), simple.returns.values.std(ddof=1)
    shapes = {"mc-normal:": stats.norm(), "mc-student:nu=6,": stats.t(6, scale=(4 / 6) ** 0.5)}
    for model, shape in shapes.items():
        risk, quantile = simple.risk(f"{model}paths=1000000"), shape.ppf(0.99)
        beyond = shape.expect(lb=quantile, conditional=True)
        for name, ours, error, multiple in (
            ("VaR", risk.var, risk.var_error, quantile),
            ("ES", risk.es, risk.es_error, beyond),
        ):
            what = f"`{model[:-1]}` {name} against SciPy's closed form, within 3 standard errors"
            yield Check(what, f"{deviation * multiple - mean:.6f}", ours, absolute=3 * error)
