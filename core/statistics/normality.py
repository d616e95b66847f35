"""Tests of whether a sample could come from a normal distribution."""

import math
import warnings

from core.numerics.arrays import Floats
from core.statistics.moments import moments
from core.statistics.outcome import Outcome, Verdict

_FEWEST_VALUES = 8
# Royston's p-value was fitted to samples up to this size.
_SHAPIRO_RANGE = 5_000


def _unsuited(name: str, values: Floats, what: str) -> Outcome | None:
    if len(values) < _FEWEST_VALUES:
        return Outcome(name=name, verdict=f"Does not apply: it needs {_FEWEST_VALUES} {what}.")
    if moments(values).deviation == 0:
        return Outcome(name=name, verdict=f"Does not apply: the {what} are constant.")
    return None


def jarque_bera(values: Floats, what: str = "returns") -> Outcome:
    """From skewness and kurtosis. `what` is a plural noun for the verdict."""
    if unsuited := _unsuited("Jarque-Bera", values, what):
        return unsuited
    _, _, skewness, excess = moments(values)
    by_skew, by_tails = len(values) * skewness**2 / 6, len(values) * excess**2 / 24
    if by_tails > by_skew:
        fault = f"have {'heavier' if excess > 0 else 'lighter'} tails"
    else:
        fault = f"lean to the {'left' if skewness < 0 else 'right'}"
    return Outcome.judged(
        "Jarque-Bera",
        by_skew + by_tails,
        math.exp(-(by_skew + by_tails) / 2),
        rejected=(Verdict.ASSUMPTION_REJECTED, f"Not normal: the {what} {fault}."),
        not_rejected=(
            Verdict.NOT_REJECTED,
            f"The skewness and kurtosis of the {what} could be a normal distribution's.",
        ),
    )


def shapiro_wilk(values: Floats, what: str = "returns") -> Outcome:
    """From how straight the normal QQ plot is. `what` is a plural noun for the verdict."""
    from scipy import stats

    if unsuited := _unsuited("Shapiro-Wilk", values, what):
        return unsuited
    with warnings.catch_warnings(action="ignore"):
        result = stats.shapiro(values / values.std())
    rough = f" Past {_SHAPIRO_RANGE:,} values the p-value is rough." * (
        len(values) > _SHAPIRO_RANGE
    )
    return Outcome.judged(
        "Shapiro-Wilk",
        float(result.statistic),
        float(result.pvalue),
        rejected=(
            Verdict.ASSUMPTION_REJECTED,
            f"Not normal: the {what} stray from a normal distribution's quantiles.{rough}",
        ),
        not_rejected=(
            Verdict.NOT_REJECTED,
            f"The {what} line up with a normal distribution's quantiles.{rough}",
        ),
    )
