"""One recursion with a slow and a fast part, on three measures of volatility.

    slow'  = centre + ρ_slow (slow - centre) + a size - c sign
    level' = slow'  + ρ_fast (level - slow)  + b size - d sign

`size` is how much larger the day's shock was than expected, and `sign` is the shock with its
direction. The level is the logarithm of the volatility, the volatility, or the variance.
"""

import math

import numpy as np

from core.numerics.arrays import Floats, Integers
from core.numerics.kernel import vector_kernel

SCORE, ABSOLUTE, SQUARED = range(3)
# A member's coefficients. The first five are estimated; CENTRE is the log of a volatility.
CENTRE, SLOW_SIZE, FAST_SIZE, SLOW_SIGN, FAST_SIGN, SLOW_MEMORY, FAST_MEMORY = range(7)
ESTIMATED = 5
# A member's state.
CONFIDENCE, SLOW = range(2)

# The deviation over the mean absolute value, and the score, of a Student distribution with 5 to 7 degrees.
DEVIATION_PER_SIZE = 1.35
_SCORE_DAMPING = 0.2
# No shock counts for more than this many deviations, so one bad tick is forgotten in weeks.
_LARGEST_SHOCK = 10.0
# However large a gain, a volatility or a variance keeps half of its value until the next day.
_LEAST_KEPT, _CUSHION = 0.5, 0.25
# Shocks are standardised, so this is 160,000 times the usual volatility. It stops overflow.
_HIGHEST_LOG = 12.0


@vector_kernel
def level_of(form: int, log_volatility: float) -> float:
    return log_volatility if form == SCORE else math.exp(form * log_volatility)


@vector_kernel
def _volatility(form: int, level: float) -> float:
    if form == SCORE:
        return math.exp(min(max(level, -_HIGHEST_LOG), _HIGHEST_LOG))
    return level if form == ABSOLUTE else math.sqrt(level)


@vector_kernel
def _news(
    form: int, level: float, volatility: float, shock: float
) -> tuple[float, float, float, float]:
    """`size` and `sign`, then their derivatives by the level."""
    if form == SCORE:
        damping = 1 / (volatility * volatility + _SCORE_DAMPING * shock * shock)
        sign, kept = shock * math.sqrt(damping), volatility * volatility * damping
        rise = (1 + 3 * _SCORE_DAMPING) * shock * shock * damping
        return rise - 1, sign, -2 * rise * kept, -sign * kept
    limit = _LARGEST_SHOCK * volatility
    sign = min(max(shock, -limit), limit)
    if form == SQUARED:
        sign *= abs(sign)
    rise = abs(sign) * (DEVIATION_PER_SIZE if form == ABSOLUTE else 1.0)
    if abs(shock) > limit:
        return rise - level, sign, rise / level - 1, sign / level
    return rise - level, sign, -1.0, 0.0


@vector_kernel
def _cushioned(form: int, new: float, old: float) -> tuple[float, float, float]:
    """`new` kept above its floor, without a kink to trip the search; derivatives by both."""
    if form == SCORE or new >= (_LEAST_KEPT + _CUSHION) * old:
        return new, 1.0, 0.0
    squeeze = _CUSHION / (2 * _CUSHION + _LEAST_KEPT - new / old)
    kept = _LEAST_KEPT + _CUSHION * squeeze
    return kept * old, squeeze * squeeze, kept - squeeze * squeeze * new / old


@vector_kernel
def _step(
    form: int, weights: Floats, centre: float, level: float, slow: float, size: float, sign: float
) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """The next level and the next slow part, as `_cushioned` gives them."""
    change = weights[SLOW_SIZE] * size - weights[SLOW_SIGN] * sign
    new_slow = _cushioned(form, centre + weights[SLOW_MEMORY] * (slow - centre) + change, slow)
    fast = weights[FAST_MEMORY] * (level - slow)
    fast += weights[FAST_SIZE] * size - weights[FAST_SIGN] * sign
    return _cushioned(form, new_slow[0] + fast, level), new_slow


@vector_kernel
def run(form: int, weights: Floats, state: Floats, shocks: Floats, volatilities: Floats) -> None:
    """Move `state` over `shocks`. `volatilities` gets one for each, and one for the day after."""
    centre, level, slow = level_of(form, weights[CENTRE]), state[CONFIDENCE], state[SLOW]
    for day in range(len(shocks)):
        volatilities[day] = volatility = _volatility(form, level)
        size, sign, _, _ = _news(form, level, volatility, shocks[day])
        (level, _, _), (slow, _, _) = _step(form, weights, centre, level, slow, size, sign)
    volatilities[-1] = _volatility(form, level)
    state[CONFIDENCE], state[SLOW] = level, slow


@vector_kernel
def run_with_slopes(
    form: int, weights: Floats, state: Floats, shocks: Floats, volatilities: Floats, slopes: Floats
) -> None:
    """As `run`, and `slopes` gets the derivatives of each log volatility by the estimates."""
    centre, level, slow = level_of(form, weights[CENTRE]), state[CONFIDENCE], state[SLOW]
    pull = (1 - weights[SLOW_MEMORY]) * (1.0 if form == SCORE else form * centre)
    of_level, of_slow = np.zeros(ESTIMATED), np.zeros(ESTIMATED)
    for day in range(len(shocks) + 1):
        volatilities[day] = volatility = _volatility(form, level)
        to_log = 1.0 if form == SCORE else 1 / (form * level)
        for k in range(ESTIMATED):
            slopes[k, day] = to_log * of_level[k]
        if day == len(shocks):
            break
        size, sign, size_slope, sign_slope = _news(form, level, volatility, shocks[day])
        new_level, new_slow = _step(form, weights, centre, level, slow, size, sign)
        slow_echo = weights[SLOW_SIZE] * size_slope - weights[SLOW_SIGN] * sign_slope
        fast_echo = weights[FAST_SIZE] * size_slope - weights[FAST_SIGN] * sign_slope
        slow_direct, fast_direct = (pull, size, 0.0, -sign, 0.0), (0.0, 0.0, size, 0.0, -sign)
        for k in range(ESTIMATED):
            by_level, by_slow = of_level[k], of_slow[k]
            moved = weights[SLOW_MEMORY] * by_slow + slow_echo * by_level + slow_direct[k]
            of_slow[k] = new_slow[1] * moved + new_slow[2] * by_slow
            moved = weights[FAST_MEMORY] * (by_level - by_slow) + fast_echo * by_level
            moved += of_slow[k] + fast_direct[k]
            of_level[k] = new_level[1] * moved + new_level[2] * by_level
        level, slow = new_level[0], new_slow[0]
    state[CONFIDENCE], state[SLOW] = level, slow


@vector_kernel
def drive(
    forms: Integers, weights: Floats, states: Floats, factors: Floats, innovations: Floats
) -> Floats:
    """The shocks (days × paths) when all members answer those that their mean volatility causes.

    `states` is members × 2 × paths, and is moved on. `factors` multiplies each day's volatility.
    """
    days, paths = innovations.shape
    shocks, volatilities = np.zeros((days, paths)), np.empty((len(forms), paths))
    for day in range(days):
        share, today = factors[day] / len(forms), shocks[day]
        for member, form in enumerate(forms):
            for path in range(paths):
                volatility = _volatility(form, states[member, CONFIDENCE, path])
                volatilities[member, path] = volatility
                today[path] += share * volatility * innovations[day, path]
        for member, form in enumerate(forms):
            own, levels, slows = weights[member], states[member, CONFIDENCE], states[member, SLOW]
            centre = level_of(form, own[CENTRE])
            for path in range(paths):
                level = levels[path]
                size, sign, _, _ = _news(form, level, volatilities[member, path], today[path])
                new_level, new_slow = _step(form, own, centre, level, slows[path], size, sign)
                levels[path], slows[path] = new_level[0], new_slow[0]
    return shocks
