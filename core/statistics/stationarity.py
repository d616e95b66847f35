"""Unit-root tests, from `arch`. Their null hypothesis is a series that wanders without a level."""

import math
import warnings
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from core.errors import DataError
from core.market.returns import Returns
from core.numerics.arrays import Floats
from core.statistics.outcome import Outcome, Verdict
from core.statistics.trend import log_levels

# What the series may return to: a constant, or a constant and a straight trend.
Trend: TypeAlias = Literal["c", "ct"]

_FEWEST_VALUES = 20
# Choosing lags costs their square times the length, so the search stops growing here.
_MOST_LAGS = 36


def dickey_fuller(values: Floats, what: str = "returns", *, trend: Trend = "c") -> Outcome:
    """The augmented Dickey-Fuller test, lags by AIC. `what` is a plural noun for the verdict."""
    return _unit_root_test("Augmented Dickey-Fuller", values, what, trend)


def phillips_perron(values: Floats, what: str = "returns", *, trend: Trend = "c") -> Outcome:
    """The Phillips-Perron test, with a Newey-West long-run variance."""
    return _unit_root_test("Phillips-Perron", values, what, trend)


def _unit_root_test(name: str, values: Floats, what: str, trend: Trend) -> Outcome:
    from arch.unitroot import ADF, PhillipsPerron
    from arch.utility.exceptions import InfeasibleTestException

    if len(values) < _FEWEST_VALUES:
        return Outcome(name=name, verdict=f"Does not apply: it needs {_FEWEST_VALUES} {what}.")
    too_regular = Outcome(name=name, verdict=f"Does not apply: the {what} hardly vary.")
    if not np.diff(values).std() > 1e-10 * np.abs(values).max():
        return too_regular
    scaled = (values - values.mean()) / values.std()
    lags = min(math.ceil(12 * (len(values) / 100) ** 0.25), len(values) // 4, _MOST_LAGS)
    try:
        with warnings.catch_warnings(action="ignore"):
            if name == "Phillips-Perron":
                test: ADF | PhillipsPerron = PhillipsPerron(scaled, lags, trend)
            else:
                test = ADF(scaled, trend=trend, max_lags=lags, low_memory=True)
            statistic, p_value = test.stat, test.pvalue
    except (InfeasibleTestException, np.linalg.LinAlgError):
        return too_regular
    if not math.isfinite(statistic):
        return too_regular
    level = "a trend" if trend == "ct" else "a steady level"
    # Prices are expected to wander; returns that do would undo every model.
    settles, wanders = Verdict.STATIONARY, Verdict.UNIT_ROOT
    if "price" in what:
        settles, wanders = Verdict.EFFECT_FOUND, Verdict.NO_EFFECT_FOUND
    return Outcome.judged(
        name,
        statistic,
        p_value,
        rejected=(settles, f"Stationary: the {what} keep coming back to {level}."),
        not_rejected=(
            wanders,
            f"A unit root is not rejected: the {what} may wander without coming back to {level}.",
        ),
    )


def unit_root_tests(returns: Returns) -> list[Outcome]:
    """Both tests on the log prices that these returns compound to, then on the returns."""
    series: list[tuple[str, Floats, Trend]] = [("returns", returns.values, "c")]
    outcomes = []
    try:
        series.insert(0, ("prices", log_levels(returns), "ct"))
    except DataError as error:
        outcomes.append(Outcome(name="Unit root, prices", verdict=f"Does not apply. {error}"))
    for what, values, trend in series:
        for name, test in (("ADF", dickey_fuller), ("Phillips-Perron", phillips_perron)):
            outcomes.append(replace(test(values, what, trend=trend), name=f"{name}, {what}"))
    return outcomes
