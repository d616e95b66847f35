"""The generalised Pareto distribution: the limit of excesses over a high threshold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from core.distributions.base import ContinuousDistribution
from core.numerics.arrays import Floats


def growth(rates: Floats | float, xi: Floats | float) -> Floats:
    """`(rates ** -ξ - 1) / ξ`, exact as ξ passes through 0."""
    return np.asarray(-special.boxcox(rates, -xi))


def decay(points: Floats, xi: float) -> Floats:
    """`(1 + ξ points) ** (-1 / ξ)`, the inverse of `growth`: 0 or infinite beyond the support."""
    beyond = 0.0 if xi < 0 else np.inf
    with np.errstate(invalid="ignore"):
        return np.where(xi * points <= -1, beyond, special.inv_boxcox(-points, -xi))


@dataclass(frozen=True)
class GeneralisedPareto(ContinuousDistribution):
    """F(x) = 1 − (1 + ξ (x − u) / β)^(−1/ξ), from u upwards.

    Parameters
    ----------
    location, scale
        u and β.
    xi
        Above 0 the tail is heavy, and below it bounded.
    """

    location: float
    scale: float
    xi: float

    @property
    def tail_index(self) -> float:
        return max(self.xi, 0.0)

    def as_tail(self, share: float) -> GeneralisedPareto:
        """The wider distribution of which this one is the worst `share`."""
        location = self.location + self.scale * float(growth(1 / share, self.xi))
        return GeneralisedPareto(location, self.scale * share**self.xi, self.xi)

    def _survival(self, losses: Floats) -> Floats:
        return decay(np.maximum(losses - self.location, 0) / self.scale, self.xi)

    def density(self, values: Floats) -> Floats:
        survival = self._survival(values)
        inside = (values >= self.location) & (survival > 0)
        return inside * np.where(inside, survival, 1) ** (1 + self.xi) / self.scale

    def _cdf(self, losses: Floats) -> Floats:
        return 1 - self._survival(losses)

    def _quantile(self, probabilities: Floats) -> Floats:
        return self.location + self.scale * growth(1 - probabilities, self.xi)

    def _shortfall(self, confidence: float) -> float:
        rise = float(growth(1 - confidence, self.xi))
        return self.location + self.scale * (1 + rise) / (1 - self.xi)
