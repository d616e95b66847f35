"""The one recursion behind the GARCH family: over observed returns, and over simulated ones.

    h[t]    = ω + Σ news(α[i], γ[i], shock[t-i]) + β[i] h[t-i]
    mean[t] = μ + Σ φ[i] return[t-i] + θ[i] shock[t-i] + premium × risk(variance[t])

The *dispersion* h is the variance, its logarithm or a power of the volatility, as `form` says.
Coefficients come as a table: a head row, then a row per lag. The state is `pending`: what the past
has already added to the mean (row 0) and to the dispersion (row 1) of each of the next days.
"""

import math

import numpy as np

from core.numerics.arrays import Floats
from core.numerics.kernel import inlined_kernel, vector_kernel

# The form of the variance equation.
THRESHOLD, SHIFTED, EXPONENTIAL, POWER = range(4)
# What the mean is paid for.
NO_RISK, VOLATILITY_RISK, VARIANCE_RISK, LOG_RISK = range(4)
# Columns of the head row, and of each lag's row. PRESAMPLE is what days before the sample add.
MU, PREMIUM, OMEGA, DELTA, SHAPE, SKEW = range(6)
AR, MA, ALPHA, GAMMA, BETA, PRESAMPLE = range(6)
COLUMNS = 6
# Rows of a trace, which has a column per day. The recursion fills the first four.
MEAN, SHOCK, DISPERSION, VARIANCE = range(4)
BASE, LOG_VARIANCE, LOG_BASE, PRECISION, SLOPE, TERM = range(4, 10)
FILTER_ROWS, TRACE_ROWS = 4, 10

NORMAL_MEAN_SIZE = math.sqrt(2 / math.pi)
# Returns are standardised, so these are multiples of the sample's variance. They stop overflow.
LOWEST_LOG, HIGHEST_LOG = -25.0, 18.0
_HIGHEST_VARIANCE = math.exp(HIGHEST_LOG)
_TINY = 1e-300


@vector_kernel
def variance_of(form: int, dispersion: float, delta: float) -> float:
    if form == EXPONENTIAL:
        return math.exp(min(max(dispersion, LOWEST_LOG), HIGHEST_LOG))
    if form == POWER:
        return math.exp(min(max(2 / delta * math.log(dispersion), LOWEST_LOG), HIGHEST_LOG))
    return min(dispersion, _HIGHEST_VARIANCE)


@vector_kernel
def dispersion_of(form: int, variance: float, delta: float) -> float:
    if form == EXPONENTIAL:
        return math.log(variance)
    return math.pow(variance, delta / 2) if form == POWER else variance


@vector_kernel
def risk_of(risk: int, variance: float) -> float:
    if risk == VOLATILITY_RISK:
        return math.sqrt(variance)
    if risk == LOG_RISK:
        return math.log(variance)
    return variance


@inlined_kernel
def _news(
    form: int, alpha: float, gamma: float, delta: float, shock: float, precision: float
) -> float:
    """What a shock adds to the dispersion. `precision` is 1 / volatility."""
    if form == THRESHOLD:
        fall = min(shock, 0.0)
        return alpha * shock * shock + gamma * fall * fall
    if form == SHIFTED:
        return alpha * (shock - gamma) * (shock - gamma)
    if form == EXPONENTIAL:
        return (alpha * abs(shock) + gamma * shock) * precision - alpha * NORMAL_MEAN_SIZE
    return alpha * math.exp(delta * math.log(abs(shock) - gamma * shock + _TINY))


@vector_kernel
def news_of(form: int, table: Floats, lag: int, shocks: Floats, variance: float) -> Floats:
    """What each shock, on a day with this variance, adds to the dispersion `lag` days on."""
    alpha, gamma, delta = table[lag, ALPHA], table[lag, GAMMA], table[0, DELTA]
    news = np.empty(len(shocks))
    for i in range(len(shocks)):
        news[i] = _news(form, alpha, gamma, delta, shocks[i], 1 / math.sqrt(variance))
    return news


@inlined_kernel
def backcast_weights(form: int, gamma: float) -> tuple[float, float, float]:
    """Before the sample, as `arch` has it, news is (aα + bγ) h + cα. These are a, b, c."""
    if form == EXPONENTIAL:
        return 0.0, 0.0, 0.0
    return 1.0, 0.5 * (form == THRESHOLD), gamma * gamma * (form == SHIFTED)


@vector_kernel
def open_sample(
    form: int, table: Floats, backcast: float, returns: Floats, first: int, pending: Floats
) -> None:
    """The state before day `first`. A `backcast` variance, unless 0, sets the PRESAMPLE column."""
    lags = pending.shape[1]
    presample = 0.0
    for lag in range(lags, 0, -1):
        if backcast > 0:
            alpha, gamma = table[lag, ALPHA], table[lag, GAMMA]
            of_alpha, of_gamma, shift = backcast_weights(form, gamma)
            weight = of_alpha * alpha + of_gamma * gamma + table[lag, BETA]
            dispersion = dispersion_of(form, backcast, table[0, DELTA])
            table[lag, PRESAMPLE] = weight * dispersion + shift * alpha
        presample += table[lag, PRESAMPLE]
        pending[0, lag - 1], pending[1, lag - 1] = 0.0, presample
        for later in range(lag, first + 1):
            pending[0, lag - 1] += table[later, AR] * returns[first + lag - 1 - later]


@inlined_kernel
def _run(
    form: int, risk: int, lags: int, table: Floats, returns: Floats, pending: Floats, trace: Floats
) -> None:
    days = trace.shape[1]
    mu, premium, omega, delta = table[0, MU], table[0, PREMIUM], table[0, OMEGA], table[0, DELTA]
    ar, ma = table[1, AR], table[1, MA]
    alpha, gamma, beta = table[1, ALPHA], table[1, GAMMA], table[1, BETA]
    observed = returns[len(returns) - days :]
    # The first lag is held in registers, since each day waits for it.
    mean, dispersion = mu + pending[0, 0], omega + pending[1, 0]
    for day in range(days):
        if form == EXPONENTIAL:  # the next day waits for the precision, not for the variance
            precision = math.exp(-0.5 * min(max(dispersion, LOWEST_LOG), HIGHEST_LOG))
            value, variance = observed[day], 1 / (precision * precision)
        else:
            value, variance, precision = observed[day], variance_of(form, dispersion, delta), 1.0
        if risk != NO_RISK:
            mean += premium * risk_of(risk, variance)
        shock = value - mean
        trace[MEAN, day], trace[SHOCK, day] = mean, shock
        trace[DISPERSION, day], trace[VARIANCE, day] = dispersion, variance
        mean = mu + ar * value + ma * shock
        following = omega + _news(form, alpha, gamma, delta, shock, precision) + beta * dispersion
        if lags > 1:
            mean += pending[0, 1]
            following += pending[1, 1]
            for lag in range(2, lags + 1):
                news = _news(form, table[lag, ALPHA], table[lag, GAMMA], delta, shock, precision)
                pending[0, lag - 1] = table[lag, AR] * value + table[lag, MA] * shock
                pending[1, lag - 1] = news + table[lag, BETA] * dispersion
                if lag < lags:
                    pending[0, lag - 1] += pending[0, lag]
                    pending[1, lag - 1] += pending[1, lag]
        dispersion = following
    pending[0, 0], pending[1, 0] = mean - mu, dispersion - omega


@inlined_kernel
def _run_form(
    form: int, risk: int, lags: int, table: Floats, returns: Floats, pending: Floats, trace: Floats
) -> None:
    if form == THRESHOLD:
        _run(THRESHOLD, risk, lags, table, returns, pending, trace)
    elif form == EXPONENTIAL:
        _run(EXPONENTIAL, risk, lags, table, returns, pending, trace)
    else:
        _run(form, risk, lags, table, returns, pending, trace)


@vector_kernel
def run(
    form: int, risk: int, table: Floats, returns: Floats, pending: Floats, trace: Floats
) -> None:
    """Filter the last days of `returns`, one per column of `trace`, and move `pending` on."""
    # The common cases get a loop of their own, which is several times as fast.
    lags = pending.shape[1]
    if risk != NO_RISK:
        _run_form(form, risk, lags, table, returns, pending, trace)
    elif lags > 1:
        _run_form(form, NO_RISK, lags, table, returns, pending, trace)
    else:
        _run_form(form, NO_RISK, 1, table, returns, pending, trace)


@vector_kernel
def drive(
    form: int, risk: int, table: Floats, scale: float, pending: Floats, innovations: Floats
) -> Floats:
    """The returns, times `scale`, that `innovations` (days × paths) cause.

    `pending` has a last axis of paths, and moves on. Each loop does one thing, so as to vectorise.
    """
    lags, (days, paths) = pending.shape[1], innovations.shape
    mu, premium, omega, delta = table[0, MU], table[0, PREMIUM], table[0, OMEGA], table[0, DELTA]
    returns = np.empty((days, paths))
    dispersions, variances, shocks = np.empty(paths), np.empty(paths), np.empty(paths)
    for day in range(days):
        values, drawn = returns[day], innovations[day]
        means, carried = pending[0, 0], pending[1, 0]
        for path in range(paths):
            dispersions[path] = omega + carried[path]
            variances[path] = variance_of(form, dispersions[path], delta)
        for path in range(paths):
            shocks[path] = math.sqrt(variances[path]) * drawn[path]
            values[path] = mu + means[path] + shocks[path]
        if risk != NO_RISK:
            for path in range(paths):
                values[path] += premium * risk_of(risk, variances[path])
        for lag in range(1, lags + 1):
            ar, ma = table[lag, AR], table[lag, MA]
            alpha, gamma, beta = table[lag, ALPHA], table[lag, GAMMA], table[lag, BETA]
            means, carried = pending[0, lag - 1], pending[1, lag - 1]
            for path in range(paths):
                means[path] = ar * values[path] + ma * shocks[path]
            for path in range(paths):
                precision = 1 / math.sqrt(variances[path]) if form == EXPONENTIAL else 1.0
                news = _news(form, alpha, gamma, delta, shocks[path], precision)
                carried[path] = news + beta * dispersions[path]
            if lag < lags:
                for path in range(paths):
                    means[path] += pending[0, lag, path]
                    carried[path] += pending[1, lag, path]
        for path in range(paths):
            values[path] *= scale
    return returns
