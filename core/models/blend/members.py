"""The three members: the prior of each, and its filter over a sample."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from core.models.blend import filters
from core.models.blend.posterior import JointPrior, ParameterPrior, Posterior
from core.numerics.arrays import Floats

# The share of a shock that is left a day later: half-lives of six months and of seven days.
_SLOW_MEMORY, _FAST_MEMORY = 0.995, 0.9
_CENTRE = ParameterPrior(0.0, 0.3, -6.0, 3.0)
_OPENING_WEIGHTS = 0.94 ** np.arange(75)
_LOWEST_OPENING = 0.05


@dataclass(frozen=True)
class Member:
    """`size_gain` and `sign_gain` turn the common prior into the units of this member's news."""

    name: str
    title: str
    form: int
    size_gain: float
    sign_gain: float


MEMBERS = (
    Member("score", "Score-driven", filters.SCORE, 0.6, 1.0),
    Member("absolute", "Absolute shocks", filters.ABSOLUTE, 1.0, 1.0),
    Member("squared", "Squared shocks", filters.SQUARED, 0.8, 0.8),
)


@cache
def _prior(member: Member, days_per_period: float) -> JointPrior:
    # The square root keeps the spread of volatility about the same at any frequency.
    ratio = math.sqrt(days_per_period)
    size, sign = ratio * member.size_gain, ratio * member.sign_gain
    return JointPrior(
        (
            _CENTRE,
            ParameterPrior(0.025 * size, 0.01 * size, 0.0, 0.3),
            ParameterPrior(0.05 * size, 0.025 * size, 0.0, 0.5),
            ParameterPrior(0.005 * sign, 0.01 * sign, -0.2, 0.2),
            ParameterPrior(0.04 * sign, 0.05 * sign, -0.4, 0.4),
        )
    )


class MemberFilter:
    """One member over one sample of standardised shocks, for any values of its parameters."""

    def __init__(self, member: Member, shocks: Floats, days_per_period: float) -> None:
        self.member, self._shocks = member, shocks
        self._prior = _prior(member, days_per_period)
        self._memories = np.array([_SLOW_MEMORY, _FAST_MEMORY]) ** days_per_period
        weights = _OPENING_WEIGHTS[: len(shocks)]
        size = float(weights @ np.abs(shocks[: len(weights)]) / weights.sum())
        opening = math.log(max(filters.DEVIATION_PER_SIZE * size, _LOWEST_OPENING))
        self._opening = [filters.dispersion_of(member.form, log) for log in (opening, opening / 2)]

    def posterior(self) -> Posterior:
        return Posterior(self._with_slopes, self._prior, self._shocks)

    def follow(self, estimates: Floats) -> tuple[Floats, Floats, Floats]:
        """The coefficients, the state after the sample, and the volatilities along it."""
        weights, state = np.concatenate((estimates, self._memories)), np.array(self._opening)
        volatilities = np.empty(len(self._shocks) + 1)
        filters.run(self.member.form, weights, state, self._shocks, volatilities)
        return weights, state, volatilities

    def _with_slopes(self, estimates: Floats) -> tuple[Floats, Floats]:
        weights, state = np.concatenate((estimates, self._memories)), np.array(self._opening)
        rows = np.empty((1 + filters.ESTIMATED, len(self._shocks) + 1))
        filters.run_with_slopes(self.member.form, weights, state, self._shocks, rows[0], rows[1:])
        return rows[0], rows[1:]
