"""The profile likelihood of the VaR, whose interval leans towards heavier tails as it should.

The tail is rewritten so that its location is the VaR, which is then held while the rest is fitted.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.distributions.pareto import growth
from core.errors import FitError
from core.models.extremes import likelihood
from core.models.extremes.estimate import BUT_LOCATION, TailEstimate
from core.models.extremes.maxima import Maxima
from core.models.extremes.peaks import Peaks
from core.numerics.arrays import Floats

# In standard errors, which is to say in the square root of the deviance.
_STEP, _OVERSHOOT = 0.15, 0.6
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Profile:
    """`deviances` is twice the log-likelihood given up by holding the VaR at each of `losses`."""

    losses: Floats
    deviances: Floats
    var: float
    coverage: float
    # The interval holds every VaR whose deviance is below this.
    cutoff: float
    low: float
    high: float


def _one_side(
    values: Floats, kind: int, rate: float, best: Floats, direction: int, reach: float
) -> tuple[list[float], list[float]]:
    """Locations ever further to one side of `best`, and the root of the deviance at each."""
    point, curvature = best.copy(), np.empty((3, 3))
    least = likelihood.cost(values, kind, rate, point, np.empty(3), curvature)
    step = _STEP * math.sqrt(abs(np.linalg.inv(curvature)[0, 0]))
    locations, roots = [float(best[0])], [0.0]
    for _ in range(_MOST_STEPS):
        trial = point + np.array([direction * step, 0, 0])
        cost = likelihood.minimise(values, kind, rate, trial, BUT_LOCATION, curvature)
        root = math.sqrt(2 * abs(cost - least))
        if not 0 < root - roots[-1] < 2 * _STEP:
            step /= 2
            continue
        step *= min(_STEP / (root - roots[-1]), 2)
        point = trial
        locations.append(float(point[0]))
        roots.append(root)
        if root > reach + _OVERSHOOT:
            break
    if roots[-1] < reach:
        text = "The likelihood is too flat to bound the VaR. Fit the tail to more losses."
        raise FitError(text, code="no_interval")
    return locations, roots


def _profile(
    estimate: TailEstimate, values: Floats, kind: int, rate: float, rarity: float, coverage: float
) -> Profile:
    """The VaR is passed `rate` times as a rule, and `rarity` times as often as the location."""
    estimate.sound_covariance()
    location, log_scale, xi = estimate.point.tolist()
    var = location + math.exp(log_scale) * float(growth(rarity, xi))
    best = np.array([var, log_scale - xi * math.log(rarity), xi])
    reach = float(special.ndtri((1 + coverage) / 2))
    lower, falls = _one_side(values, kind, rate, best, -1, reach)
    upper, rises = _one_side(values, kind, rate, best, 1, reach)
    losses = estimate.origin + estimate.unit * np.array(lower[:0:-1] + upper)
    roots = np.concatenate([np.negative(falls[:0:-1]), rises])
    low, var, high = np.interp([-reach, 0, reach], roots, losses).tolist()
    return Profile(losses, roots**2, var, coverage, reach**2, low, high)


def var_profile(tail: Peaks | Maxima, confidence: float, coverage: float) -> Profile:
    """The profile of the one-period VaR. For peaks, the count beyond the threshold is Poisson.

    The interval holds each v for which 2 (ln L - max ln L given VaR = v) is below χ²(1)'s quantile
    at `coverage`.

    References
    ----------
    Coles (2001), "An Introduction to Statistical Modeling of Extreme Values".
    """
    if confidence <= tail.distribution.join:
        raise FitError(
            f"The {100 * confidence:g}% VaR lies below the fitted tail, so the tail's likelihood "
            "says nothing of it. Raise α.",
            code="var_below_threshold",
        )
    estimate = tail.estimate
    if isinstance(tail, Maxima):
        rate = -math.log(confidence) * tail.block_length * tail.extremal_index
        return _profile(estimate, estimate.values, likelihood.MAXIMA, rate, rate, coverage)
    rate = len(tail.sample.ordered) * (1 - confidence)
    values = np.append(0.0, estimate.values)
    return _profile(estimate, values, likelihood.PROCESS, rate, rate / tail.count, coverage)
