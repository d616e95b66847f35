"""The recursion run backwards, which gives the gradient of the log-likelihood."""

import math

import numpy as np

from core.models.garch.recursion import (
    ALPHA,
    AR,
    BETA,
    DELTA,
    DISPERSION,
    EXPONENTIAL,
    GAMMA,
    HIGHEST_LOG,
    LOG_RISK,
    LOG_VARIANCE,
    LOWEST_LOG,
    MA,
    MU,
    NO_RISK,
    NORMAL_MEAN_SIZE,
    OMEGA,
    POWER,
    PRECISION,
    PREMIUM,
    PRESAMPLE,
    SHIFTED,
    SHOCK,
    SLOPE,
    THRESHOLD,
    VARIANCE,
    VARIANCE_RISK,
    backcast_weights,
    dispersion_of,
    risk_of,
)
from core.numerics.arrays import Floats
from core.numerics.kernel import inlined_kernel, vector_kernel


@inlined_kernel
def _news_slopes(
    form: int, alpha: float, gamma: float, delta: float, shock: float, precision: float
) -> tuple[float, float, float, float]:
    """The derivatives of the news by α, γ, δ and the shock."""
    if form == THRESHOLD:
        fall = min(shock, 0.0)
        return shock * shock, fall * fall, 0.0, 2 * (alpha * shock + gamma * fall)
    if form == SHIFTED:
        gap = shock - gamma
        return gap * gap, -2 * alpha * gap, 0.0, 2 * alpha * gap
    sign = math.copysign(1.0, shock)
    if form == EXPONENTIAL:
        scaled = shock * precision
        return abs(scaled) - NORMAL_MEAN_SIZE, scaled, 0.0, (alpha * sign + gamma) * precision
    if shock == 0:
        return 0.0, 0.0, 0.0, 0.0
    size = abs(shock) - gamma * shock
    logarithm = math.log(size)
    power = math.exp(delta * logarithm)
    by_size = alpha * delta * power / size
    return power, -by_size * shock, alpha * power * logarithm, by_size * (sign - gamma)


@vector_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(min(len(left), len(right))):
        total += left[i] * right[i]
    return total


@inlined_kernel
def _unwind(
    form: int,
    risk: int,
    lags: int,
    table: Floats,
    trace: Floats,
    adjoints: Floats,
    gradient: Floats,
) -> None:
    """Fill `adjoints` with the derivatives by each day's shock and h, through later days."""
    days, by_shocks, by_hs = trace.shape[1], adjoints[0], adjoints[1]
    premium, delta, ma = table[0, PREMIUM], table[0, DELTA], table[1, MA]
    alpha, gamma, beta = table[1, ALPHA], table[1, GAMMA], table[1, BETA]
    by_shock = by_h = by_mu = by_premium = by_omega = by_delta = by_alpha = by_gamma = 0.0
    for lag in range(2, lags + 1):
        gradient[lag, ALPHA] = gradient[lag, GAMMA] = 0.0
    for back in range(days):
        day = np.uint64(days - 1 - back)
        shock, precision = trace[SHOCK, day], trace[PRECISION, day]
        slopes = _news_slopes(form, alpha, gamma, delta, shock, precision)
        by_alpha += by_h * slopes[0]
        by_gamma += by_h * slopes[1]
        by_delta += by_h * slopes[2]
        by_news, direct = by_h * slopes[3], trace[SLOPE, day] * precision
        by_shock, by_h = direct - ma * by_shock, beta * by_h
        if lags > 1:
            for lag in range(2, min(lags, back) + 1):
                later = np.uint64(days - 1 - back + lag)
                weight = by_hs[later]
                slopes = _news_slopes(
                    form, table[lag, ALPHA], table[lag, GAMMA], delta, shock, precision
                )
                gradient[lag, ALPHA] += weight * slopes[0]
                gradient[lag, GAMMA] += weight * slopes[1]
                by_delta += weight * slopes[2]
                by_news += weight * slopes[3]
                by_shock -= table[lag, MA] * by_shocks[later]
                by_h += table[lag, BETA] * weight
        by_shock += by_news
        by_log_variance = -0.5 * (1 + direct * shock)
        if risk != NO_RISK:
            paid = trace[LOG_VARIANCE, day]
            elasticity = 1.0
            if risk != LOG_RISK:
                paid = risk_of(risk, trace[VARIANCE, day])
                elasticity = paid if risk == VARIANCE_RISK else paid / 2
            by_premium -= by_shock * paid
            by_log_variance -= by_shock * premium * elasticity
        if form == EXPONENTIAL:
            if LOWEST_LOG < trace[DISPERSION, day] < HIGHEST_LOG:
                by_h += by_log_variance - 0.5 * by_news * shock
        elif form == POWER:
            by_h += by_log_variance * 2 / (delta * trace[DISPERSION, day])
            by_delta -= by_log_variance * trace[LOG_VARIANCE, day] / delta
        else:
            by_h += by_log_variance * precision * precision
        by_shocks[day], by_hs[day] = by_shock, by_h
        by_mu -= by_shock
        by_omega += by_h
    gradient[1, ALPHA], gradient[1, GAMMA] = by_alpha, by_gamma
    gradient[0, MU], gradient[0, PREMIUM] = by_mu, by_premium
    gradient[0, OMEGA], gradient[0, DELTA] = by_omega, by_delta


@vector_kernel
def run_backwards(
    form: int,
    risk: int,
    table: Floats,
    backcast: float,
    returns: Floats,
    trace: Floats,
    gradient: Floats,
) -> None:
    """The log-likelihood's derivative by each coefficient of the recursion, by the adjoint method.

    Its cost does not grow with the number of parameters. The densities have filled `trace`.
    """
    lags, days, delta = len(table) - 1, trace.shape[1], table[0, DELTA]
    adjoints = np.empty((2, days))
    if form != THRESHOLD or risk != NO_RISK:
        _unwind(form, risk, lags, table, trace, adjoints, gradient)
    elif lags > 1:
        _unwind(THRESHOLD, NO_RISK, lags, table, trace, adjoints, gradient)
    else:
        _unwind(THRESHOLD, NO_RISK, 1, table, trace, adjoints, gradient)

    by_shocks, by_hs = adjoints[0], adjoints[1]
    first, by_presample = len(returns) - days, 0.0
    for lag in range(1, lags + 1):
        gradient[lag, AR] = -_dot(by_shocks, returns[first - lag :]) if lag <= first else 0.0
        gradient[lag, MA] = -_dot(by_shocks[lag:], trace[SHOCK])
        gradient[lag, BETA] = _dot(by_hs[lag:], trace[DISPERSION])
        by_presample += by_hs[lag - 1]
        gradient[lag, PRESAMPLE] = by_presample
        if backcast > 0:
            alpha, gamma = table[lag, ALPHA], table[lag, GAMMA]
            of_alpha, of_gamma, shift = backcast_weights(form, gamma)
            dispersion = dispersion_of(form, backcast, delta)
            gradient[lag, ALPHA] += by_presample * (of_alpha * dispersion + shift)
            gradient[lag, GAMMA] += by_presample * (
                2 * alpha * gamma if form == SHIFTED else of_gamma * dispersion
            )
            gradient[lag, BETA] += by_presample * dispersion
            if form == POWER:
                gradient[0, DELTA] += by_presample * table[lag, PRESAMPLE] * math.log(backcast) / 2
