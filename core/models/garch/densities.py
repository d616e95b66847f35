"""The log density of each day's innovation, and its derivatives, for each family.

A skewed distribution is a symmetric one at `(spread × z + centre) / (1 ± skew)`. The logarithms
are left to NumPy, between two kernels: it vectorises them and numba does not.
"""

import math

import numpy as np

from core.models.garch.recursion import (
    BASE,
    LOG_BASE,
    LOG_VARIANCE,
    PRECISION,
    SHAPE,
    SHOCK,
    SKEW,
    SLOPE,
    TERM,
    VARIANCE,
)
from core.numerics.arrays import Floats
from core.numerics.kernel import vector_kernel

# The table's SHAPE is 1/ν for both families that have one: the likelihood is rounder in it.
NORMAL, STUDENT, GED = range(3)

_LOG_NORMAL_CONSTANT = -0.5 * math.log(2 * math.pi)
_TINY = 1e-150


@vector_kernel
def _digamma(x: float) -> float:
    total = 0.0
    while x < 12:
        total -= 1 / x
        x += 1
    y = 1 / (x * x)
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return total + math.log(x) - 0.5 / x - series


@vector_kernel
def _constants(family: int, nu: float) -> tuple[float, float, float]:
    """The logs of the symmetric density's width, normalising constant and mean absolute value."""
    if family == STUDENT:
        width = math.log(nu - 2) / 2
        constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi) / 2 - width
        return width, constant, constant + math.log(2 * (nu - 2) / (nu - 1))
    whole = math.lgamma(1 / nu)
    width = (whole - math.lgamma(3 / nu)) / 2
    return width, math.log(nu / 2) - width - whole, width + math.lgamma(2 / nu) - whole


@vector_kernel
def _constant_slopes(family: int, nu: float) -> tuple[float, float, float]:
    """The derivatives of `_constants` by ν."""
    if family == STUDENT:
        width = 0.5 / (nu - 2)
        constant = (_digamma((nu + 1) / 2) - _digamma(nu / 2)) / 2 - width
        return width, constant, constant + 1 / (nu - 2) - 1 / (nu - 1)
    whole = -_digamma(1 / nu) / (nu * nu)
    width = (whole + 3 * _digamma(3 / nu) / (nu * nu)) / 2
    return width, 1 / nu - width - whole, width - 2 * _digamma(2 / nu) / (nu * nu) - whole


@vector_kernel
def _standardising(skew: float, log_mean_size: float) -> tuple[float, float]:
    centre = 2 * skew * math.exp(log_mean_size)
    return centre, math.sqrt(1 + 3 * skew * skew - centre * centre)


@vector_kernel
def _prepare(family: int, table: Floats, trace: Floats) -> None:
    """Fill PRECISION, and BASE with the number whose logarithm the density needs."""
    shocks, variances, precisions = trace[SHOCK], trace[VARIANCE], trace[PRECISION]
    for day in range(len(shocks)):
        precisions[day] = 1 / math.sqrt(variances[day])
    if family == NORMAL:
        return
    skew, bases = table[0, SKEW], trace[BASE]
    log_width, _, log_mean_size = _constants(family, 1 / table[0, SHAPE])
    centre, spread = _standardising(skew, log_mean_size)
    left, right = math.exp(-log_width) / (1 - skew), math.exp(-log_width) / (1 + skew)
    for day in range(len(shocks)):
        raw = spread * shocks[day] * precisions[day] + centre
        point = raw * (left if raw < 0 else right)
        bases[day] = 1 + point * point if family == STUDENT else abs(point) + _TINY


@vector_kernel
def _finish(family: int, table: Floats, trace: Floats, gradient: Floats) -> float:
    shocks, precisions, log_variances = trace[SHOCK], trace[PRECISION], trace[LOG_VARIANCE]
    slopes, terms, bases, log_bases = trace[SLOPE], trace[TERM], trace[BASE], trace[LOG_BASE]
    days, total = len(shocks), 0.0
    if family == NORMAL:
        for day in range(days):
            z = shocks[day] * precisions[day]
            term = _LOG_NORMAL_CONSTANT - 0.5 * (z * z + log_variances[day])
            slopes[day], terms[day] = -z, term
            total += term
        return total

    nu, skew = 1 / table[0, SHAPE], table[0, SKEW]
    log_width, log_constant, log_mean_size = _constants(family, nu)
    centre, spread = _standardising(skew, log_mean_size)
    height, narrowing = log_constant + math.log(spread), math.exp(-2 * log_width)
    left, right = 1 / (1 - skew), 1 / (1 + skew)
    by_nu = by_centre = by_spread = by_halves = 0.0
    for day in range(days):
        z = shocks[day] * precisions[day]
        raw = spread * z + centre
        squeeze = left if raw < 0 else right
        base, log_base = bases[day], log_bases[day]
        if family == STUDENT:
            fall, fall_by_nu = (nu + 1) / 2 * log_base, log_base / 2
            pull = (nu + 1) / base
        else:  # BASE now holds its ν-th power
            fall, fall_by_nu = base, base * log_base
            pull = nu * base / (narrowing * (raw * squeeze) ** 2 + _TINY)
        by_raw = -pull * narrowing * raw * squeeze * squeeze
        term = height - fall - 0.5 * log_variances[day]
        slopes[day], terms[day] = by_raw * spread, term
        total += term
        by_nu -= fall_by_nu
        by_centre += by_raw
        by_spread += by_raw * z
        by_halves -= by_raw * abs(raw) * squeeze

    by_log_width = -(spread * by_spread + centre * by_centre)
    by_spread += days / spread
    by_centre -= by_spread * centre / spread
    width_slope, own_slope, mean_size_slope = _constant_slopes(family, nu)
    by_nu += days * own_slope + by_log_width * width_slope + by_centre * centre * mean_size_slope
    gradient[0, SHAPE] = -nu * nu * by_nu
    gradient[0, SKEW] = (
        by_halves + by_spread * 3 * skew / spread + by_centre * 2 * math.exp(log_mean_size)
    )
    return total


def log_density(family: int, table: Floats, trace: Floats, gradient: Floats) -> float:
    """The log-likelihood of a filtered `trace`.

    Fills its TERM row with each day's share and SLOPE with the derivative by that day's innovation,
    and `gradient` with the derivatives by the shape and the skew.
    """
    _prepare(family, table, trace)
    if family == NORMAL:
        np.log(trace[VARIANCE], trace[LOG_VARIANCE])
    else:
        np.log(trace[VARIANCE : BASE + 1], trace[LOG_VARIANCE : LOG_BASE + 1])
    if family == GED:
        np.exp(trace[LOG_BASE] / table[0, SHAPE], trace[BASE])
    return _finish(family, table, trace, gradient)
