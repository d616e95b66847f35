"""Tests of whether a sample could come from a normal distribution."""

import math
import warnings

from core.numerics.arrays import Floats
from core.statistics.outcome import Outcome, Verdict
from core.statistics.sample_moments import moments

_FEWEST_VALUES = 8
# Royston's p-value was fitted to samples up to this size.
_SHAPIRO_RANGE = 5_000


def _unsuited(name: str, values: Floats, what: str) -> Outcome | None:
    if len(values) < _FEWEST_VALUES:
        reason = f"it needs {_FEWEST_VALUES} {what}."
        return Outcome.inapplicable(name, reason, code="too_few_returns", needed=_FEWEST_VALUES)
    if moments(values).deviation == 0:
        return Outcome.inapplicable(name, f"the {what} are constant.", code="constant_returns")
    return None


def jarque_bera(values: Floats) -> Outcome:
    """JB = n (S² / 6 + K² / 24), for skewness S and excess kurtosis K, against χ²(2).

    References
    ----------
    Jarque and Bera (1980), "Efficient tests for normality, homoscedasticity and serial independence
    of regression residuals".
    """
    if unsuited := _unsuited("Jarque-Bera", values, "returns"):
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
        test="jarque_bera",
        rejected=(Verdict.ASSUMPTION_REJECTED, f"Not normal: the returns {fault}."),
        not_rejected="The skewness and kurtosis of the returns could be a normal distribution's.",
    )


def shapiro_wilk(values: Floats, what: str = "returns") -> Outcome:
    """How straight the normal QQ plot is: W = (Σ a[i] x[i])² / Σ (x[i] - mean)², for sorted x.

    The weights a come from the normal order statistics. `what` is a plural noun for the verdict.

    References
    ----------
    Shapiro and Wilk (1965), "An analysis of variance test for normality (complete samples)".
    """
    from scipy import stats

    if unsuited := _unsuited("Shapiro-Wilk", values, what):
        return unsuited
    with warnings.catch_warnings(action="ignore"):
        result = stats.shapiro(values / values.std())
    is_rough = len(values) > _SHAPIRO_RANGE
    rough = f" Past {_SHAPIRO_RANGE:,} values the p-value is rough." if is_rough else ""
    finding = f"Not normal: the {what} stray from a normal distribution's quantiles.{rough}"
    return Outcome.judged(
        "Shapiro-Wilk",
        float(result.statistic),
        float(result.pvalue),
        test="shapiro_wilk",
        rejected=(Verdict.ASSUMPTION_REJECTED, finding),
        not_rejected=f"The {what} line up with a normal distribution's quantiles.{rough}",
    )
