"""One likelihood and one Newton search for the Pareto, extreme-value and Gumbel fits.

With z = (x - location) / scale and h = log(1 + ξz) / ξ, an observation costs
log(scale) + (1 + ξ)h, and the chance of nothing worse than x costs rate × exp(-h).
A point is (location, log scale, ξ).

A threshold search or a profile makes dozens of fits. So the search is compiled whole, on the exact
Hessian, which is about four times as fast as `core.numerics.optimiser` on this likelihood.
"""

import math

import numpy as np

from core.numerics.arrays import Flags, Floats
from core.numerics.kernel import kernel

# Excesses over the location; block maxima; a threshold followed by the losses beyond it.
EXCESSES, MAXIMA, PROCESS = 0, 1, 2

# At ξ = -1 the likelihood has no maximum, and past 3 only tied values drive it up.
LOWEST_XI, HIGHEST_XI = -0.9, 3.0

_SERIES_BELOW = 1e-3
_LONGEST_STEP = 0.7
_MOST_STEPS = 200
_SETTLED = 1e-11


@kernel
def cost(
    values: Floats, kind: int, rate: float, point: Floats, slope: Floats, curvature: Floats
) -> float:
    """Minus the log-likelihood, infinite outside the support. Fills in its two derivatives."""
    location, inverse, xi = point[0], math.exp(-point[1]), point[2]
    total = by_m = by_s = by_x = mm = ms = mx = ss = sx = xx = 0.0
    for i in range(len(values)):
        z = (values[i] - location) * inverse
        w = xi * z
        if not w > -1:
            return math.inf
        r = 1 / (1 + w)
        h_m, h_s = -inverse * r, -z * r
        if abs(w) < _SERIES_BELOW:
            h = z * (1 - w * (1 / 2 - w * (1 / 3 - w * (1 / 4 - w / 5))))
            h_x = z * z * (w * (2 / 3 - w * (3 / 4 - w * 4 / 5)) - 1 / 2)
            h_xx = z * z * z * (2 / 3 - w * (3 / 2 - w * 12 / 5))
        else:
            h = math.log(1 + w) / xi
            h_x = -(h_s + h) / xi
            h_xx = -(h_s * h_s + 2 * h_x) / xi
        is_threshold = kind == PROCESS and i == 0
        seen = 0.0 if is_threshold else 1.0
        expected = rate * math.exp(-h) if is_threshold or kind == MAXIMA else 0.0
        pull = seen * (1 + xi) - expected
        total += seen * (point[1] + (1 + xi) * h) + expected
        by_m += pull * h_m
        by_s += pull * h_s + seen
        by_x += pull * h_x + seen * h
        mm += (expected - pull * xi) * h_m * h_m
        ms += (expected * h_s - pull * r) * h_m
        mx += (expected * h_x + pull * h_s + seen) * h_m
        ss += (expected * h_s - pull * r) * h_s
        sx += (expected * h_x + pull * h_s + seen) * h_s
        xx += (expected * h_x + 2 * seen) * h_x + pull * h_xx
    slope[0], slope[1], slope[2] = by_m, by_s, by_x
    curvature[0, 0], curvature[1, 1], curvature[2, 2] = mm, ss, xx
    curvature[0, 1] = curvature[1, 0] = ms
    curvature[0, 2] = curvature[2, 0] = mx
    curvature[1, 2] = curvature[2, 1] = sx
    return total


@kernel
def _downhill(slope: Floats, curvature: Floats, moving: Flags, step: Floats) -> float:
    """Newton's step, with each pivot made positive. Spends `curvature`; returns the gain."""
    gain = 0.0
    for i in range(3):
        step[i] = -slope[i] if moving[i] else 0.0
    for i in range(3):
        if moving[i]:
            curvature[i, i] = max(abs(curvature[i, i]), 1e-10)
            gain += step[i] * step[i] / curvature[i, i]
            for j in range(i + 1, 3):
                if moving[j]:
                    ratio = curvature[i, j] / curvature[i, i]
                    step[j] -= ratio * step[i]
                    for k in range(j, 3):
                        curvature[j, k] -= ratio * curvature[i, k]
    for i in range(2, -1, -1):
        if moving[i]:
            for j in range(i + 1, 3):
                step[i] -= curvature[i, j] * step[j]
            step[i] /= curvature[i, i]
    return gain


@kernel
def minimise(
    values: Floats, kind: int, rate: float, point: Floats, free: Flags, curvature: Floats
) -> float:
    """Move the `free` parts of `point` to the least cost, which is returned; NaN if it has none."""
    slope, step, trial, spent = np.empty(3), np.empty(3), np.empty(3), np.empty((3, 3))
    moving = free.copy()
    least = cost(values, kind, rate, point, slope, curvature)
    for _ in range(_MOST_STEPS):
        if not least < math.inf:
            point[1] += 0.25  # a wide enough distribution holds every value
            least = cost(values, kind, rate, point, slope, curvature)
            continue
        moving[2] = free[2]
        for _ in range(2):
            for i in range(9):
                spent[i // 3, i % 3] = curvature[i // 3, i % 3]
            gain = _downhill(slope, spent, moving, step)
            if LOWEST_XI < point[2] < HIGHEST_XI or step[2] * point[2] <= 0:
                break
            moving[2] = False
        if gain < _SETTLED * len(values):
            return least
        longest = max(abs(step[0]) * math.exp(-point[1]), abs(step[1]), abs(step[2]))
        length = min(1.0, _LONGEST_STEP / longest)
        while True:
            for i in range(3):
                trial[i] = point[i] + length * step[i]
            trial[2] = min(max(trial[2], LOWEST_XI), HIGHEST_XI)
            reached = cost(values, kind, rate, trial, slope, curvature)
            if reached < least:
                break
            length /= 2
            if not length * longest > 1e-14:
                return math.nan
        least = reached
        for i in range(3):
            point[i] = trial[i]
    return math.nan


@kernel
def anderson_darling(ordered: Floats, threshold: float, scale: float, xi: float) -> float:
    """A² of the sorted losses beyond a threshold against a generalised Pareto distribution."""
    count, total = len(ordered), 0.0
    for i in range(count):
        z = (ordered[i] - threshold) / scale
        h = z if xi == 0 else math.log1p(xi * z) / xi
        total += (2 * (count - i) - 1) * h - (2 * i + 1) * math.log(-math.expm1(-h))
    return total / count - count
