"""Whether a series, or its squares, can be predicted from its own past."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from core.errors import FitError
from core.messages import Message, counted
from core.numerics.arrays import Floats, floats
from core.statistics.outcome import Outcome, Verdict

_VALUES_PER_LAG = 3
_FEWEST_VALUES = 20
_NORMAL_975 = 1.959964


def _flat(values: Floats) -> bool:
    return not np.ptp(values) > 1e-10 * np.abs(values).max()


def _unsuited(values: Floats, lags: int, what: str) -> Message | None:
    count, needed = len(values), max(_VALUES_PER_LAG * lags, _FEWEST_VALUES)
    if count < needed:
        text = f"it needs {needed} {what}, and there are {count}."
        return Message(text, code="too_few_returns", count=count, needed=needed)
    return Message(f"the {what} are constant.", code="constant_returns") if _flat(values) else None


def autocorrelations(values: Floats, lags: int) -> Floats:
    """ρ[k] = Σ x[t] x[t-k] / Σ x[t]², for the centred values x, at lags k from 1 to `lags`."""
    if reason := _unsuited(values, lags, "values"):
        text = f"There is no autocorrelation to {counted(lags, 'lag')}: {reason}"
        raise FitError(reason.reworded(text))
    centred = values - values.mean()
    products = [centred[lag:].dot(centred[:-lag]) for lag in range(1, lags + 1)]
    return floats(products) / float(centred.dot(centred))


def partial_autocorrelations(values: Floats, lags: int) -> Floats:
    """What each lag adds to the ones before it, by the Durbin-Levinson recursion."""
    correlations, partials = autocorrelations(values, lags), np.empty(lags)
    slopes, unexplained = np.empty(0), 1.0
    for lag in range(lags):
        explained = slopes[::-1] @ correlations[:lag]
        partial = partials[lag] = (correlations[lag] - explained) / unexplained
        slopes = np.append(slopes - partial * slopes[::-1], partial)
        unexplained *= 1 - partial**2
    return partials


def noise_band(count: int) -> float:
    """95% of the autocorrelations of `count` independent values are smaller than this."""
    return _NORMAL_975 / math.sqrt(count)


def ljung_box(
    values: Floats, lags: int, what: str = "returns", *, squared: bool = False
) -> Outcome:
    """Whether the values are autocorrelated: Q = n (n + 2) Σ ρ[k]² / (n - k), against χ²(lags).

    Parameters
    ----------
    values, lags
        The series, and the last lag k in the sum.
    what
        A plural noun for the verdict.
    squared
        Test the squares, which is to test for volatility clustering.

    References
    ----------
    Ljung and Box (1978), "On a measure of lack of fit in time series models".
    """
    name = f"Ljung-Box{' of the squares' * squared}, {counted(lags, 'lag')}"
    values, what = (np.square(values), f"squared {what}") if squared else (values, what)
    if reason := _unsuited(values, lags, what):
        return Outcome.inapplicable(name, reason)
    count = len(values)
    terms = np.square(autocorrelations(values, lags)) / (count - np.arange(1, lags + 1))
    statistic = count * (count + 2) * float(terms.sum())
    finding = f"The {what} are autocorrelated{': volatility clusters' * squared}."
    return Outcome.chi_square(
        name,
        statistic,
        lags,
        test="ljung_box_squares" if squared else "ljung_box",
        rejected=(Verdict.ASSUMPTION_REJECTED, finding),
        not_rejected=f"No autocorrelation is found in the {what}.",
    )


def _regress(explained: Floats, regressors: Floats) -> tuple[float, Floats]:
    """R² and the t statistics of least squares on a constant and these rows."""
    centred = explained - explained.mean()
    rows = regressors - regressors.mean(axis=1, keepdims=True)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    inverse, products = np.linalg.pinv(rows @ rows.T, hermitian=True), rows @ centred
    slopes, total = inverse @ products, max(float(centred @ centred), 1e-300)
    share = float(slopes @ products) / total
    noise = total * (1 - share) / (len(explained) - len(rows) - 1)
    return share, slopes / np.sqrt(np.maximum(noise * np.diag(inverse), 1e-300))


def engle_test(residuals: Floats, lags: int) -> Outcome:
    """Whether the last `lags` squared residuals predict the next.

    LM = (n - lags) R² of that regression, against χ²(lags).

    References
    ----------
    Engle (1982), "Autoregressive conditional heteroscedasticity with estimates of the variance of
    United Kingdom inflation".
    """
    name, squares = f"Engle's ARCH test, {counted(lags, 'lag')}", np.square(residuals)
    if reason := _unsuited(squares, lags, "squared residuals"):
        return Outcome.inapplicable(name, reason)
    earlier = np.array([squares[lags - lag : -lag] for lag in range(1, lags + 1)])
    statistic = (len(squares) - lags) * _regress(squares[lags:], earlier)[0]
    return Outcome.chi_square(
        name,
        statistic,
        lags,
        test="engle",
        rejected=(Verdict.ASSUMPTION_REJECTED, "An ARCH effect: large shocks follow large shocks."),
        not_rejected="No ARCH effect is found: past shocks do not predict the size of the next.",
    )


def sign_bias_tests(standardised: Floats, shocks: Floats) -> list[Outcome]:
    """Whether the last shock ε still predicts the square of the next standardised residual z.

        z²[t] = a + b 1(ε[t-1] < 0) + c min(ε[t-1], 0) + d max(ε[t-1], 0)

    The outcomes are t tests of b, c and d, then n R² against χ²(3).

    References
    ----------
    Engle and Ng (1993), "Measuring and testing the impact of news on volatility".
    """
    squares, last = np.square(standardised[1:]), shocks[:-1]
    fewer = min(np.count_nonzero(last < 0), np.count_nonzero(last > 0))
    if fewer < _FEWEST_VALUES or _flat(squares):
        reason = f"it needs {_FEWEST_VALUES} falls and as many rises."
        return [Outcome.inapplicable("Sign bias", reason, code="too_few_moves")]
    regressors = np.array([last < 0, np.minimum(last, 0), np.maximum(last, 0)])
    share, ratios = _regress(squares, regressors)
    subjects = [
        ("Sign bias", "sign_bias", "the sign of a shock"),
        ("Negative size bias", "size_bias", "the size of a fall"),
        ("Positive size bias", "size_bias", "the size of a rise"),
    ]
    outcomes = [
        Outcome.judged(
            name,
            ratio,
            2 * special.stdtr(len(squares) - 4, -abs(ratio)),
            test=test,
            rejected=(Verdict.ASSUMPTION_REJECTED, f"The model misjudges the effect of {subject}."),
            not_rejected=f"No error is found in the effect of {subject}.",
        )
        for (name, test, subject), ratio in zip(subjects, ratios.tolist(), strict=True)
    ]
    finding = "Falls and rises do not act as the model says. Try another variance equation."
    joint = Outcome.chi_square(
        "Sign and size together",
        len(squares) * share,
        3,
        test="sign_and_size",
        rejected=(Verdict.ASSUMPTION_REJECTED, finding),
        not_rejected="No asymmetry is left unexplained.",
    )
    return [*outcomes, joint]


@dataclass(frozen=True)
class Coefficient:
    """An estimate. One that is held by a bound has no standard error."""

    value: float
    error: float | None

    @property
    def t_ratio(self) -> float | None:
        return self.value / self.error if self.error else None

    @property
    def p_value(self) -> float | None:
        """Of the hypothesis that the true value is 0."""
        return None if self.t_ratio is None else float(2 * special.ndtr(-abs(self.t_ratio)))


@dataclass(frozen=True, eq=False)
class Autoregression:
    """`value[t] - mean = slope × (value[t-1] - mean) + residual[t]`, with constant volatility."""

    mean: Coefficient
    slope: Coefficient
    volatility: Coefficient
    residuals: Floats = field(repr=False)


def fit_ar1(values: Floats, *, exact: bool = True) -> Autoregression:
    """By the exact normal likelihood, or by least squares, which has no first residual."""
    if reason := _unsuited(values[:-1], 1, "earlier returns"):
        raise FitError(reason.reworded(f"An AR(1) model cannot be fitted: {reason}"))
    earlier, later = values[:-1] - values[:-1].mean(), values[1:]
    slope = float(np.clip(earlier @ later / (earlier @ earlier), -0.999999, 0.999999))
    mean = float(later.mean() - slope * values[:-1].mean()) / (1 - slope)
    # Given either of the mean and the slope, the other has a closed form.
    for _ in range(5 if exact else 0):
        total = values[0] + values[-1] + (1 - slope) * float(values[1:-1].sum())
        mean = total / (2 + (1 - slope) * (len(values) - 2))
        slope = _likeliest_slope(values - mean)
    centred = values - mean
    residuals = centred[1:] - slope * centred[:-1]
    count, squares = len(residuals) + exact, float(residuals @ residuals)
    if exact:
        squares += (1 - slope**2) * centred[0] ** 2
        residuals = np.append(centred[0], residuals)
    volatility, root = math.sqrt(squares / count), math.sqrt(count)
    return Autoregression(
        Coefficient(float(mean), volatility / (1 - slope) / root),
        Coefficient(slope, math.sqrt(1 - slope**2) / root),
        Coefficient(volatility, volatility / math.sqrt(2 * count)),
        residuals,
    )


def _likeliest_slope(centred: Floats) -> float:
    """The likelihood's derivative is a cubic, and its middle root is the one within ±1."""
    count, whole = len(centred), centred @ centred
    cross, inner = centred[1:] @ centred[:-1], centred[1:-1] @ centred[1:-1]
    cubic = [(count - 1) * inner, (2 - count) * cross, -count * inner - whole, count * cross]
    return float(np.clip(np.sort(np.roots(cubic).real)[1], -0.999999, 0.999999))
