"""The generalised extreme-value distribution: the limit of block maxima."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.distributions.base import ContinuousDistribution
from core.distributions.pareto import decay, growth
from core.numerics.arrays import Floats

_ORDERS = np.arange(1.0, 41.0)
_COEFFICIENTS = -((-1) ** _ORDERS) / special.factorial(_ORDERS)
# Below this confidence the terms of the shortfall's series cancel too much.
_SERIES_FROM = 0.01


@dataclass(frozen=True)
class ExtremeValue(ContinuousDistribution):
    """F(x) = exp(−(1 + ξ (x − μ) / σ)^(−1/ξ)).

    Parameters
    ----------
    location, scale
        μ and σ.
    xi
        Fréchet for ξ > 0, Gumbel at 0, Weibull below. SciPy's `genextreme` has c = −ξ.
    """

    location: float
    scale: float
    xi: float

    @property
    def tail_index(self) -> float:
        return max(self.xi, 0.0)

    def powered(self, power: float) -> ExtremeValue:
        """With its CDF raised to `power`: the maximum of so many draws."""
        location = self.location + self.scale * float(growth(1 / power, self.xi))
        return ExtremeValue(location, self.scale * power**self.xi, self.xi)

    def _rates(self, losses: Floats) -> Floats:
        return decay((losses - self.location) / self.scale, self.xi)

    def density(self, values: Floats) -> Floats:
        rates = self._rates(values)
        inside = (rates > 0) & (rates < 1e3)
        rates = np.where(inside, rates, 1)
        return inside * rates ** (1 + self.xi) * np.exp(-rates) / self.scale

    def _cdf(self, losses: Floats) -> Floats:
        return np.exp(-self._rates(losses))

    def _quantile(self, probabilities: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.location + self.scale * growth(-np.log(probabilities), self.xi)

    def _shortfall(self, confidence: float) -> float:
        if confidence < _SERIES_FROM:
            return super()._shortfall(confidence)
        # The incomplete gamma function, as a series that stays exact near ξ = 0.
        rate = -math.log(confidence)
        terms = rate**_ORDERS * (_ORDERS * growth(rate, self.xi) + 1) / (_ORDERS - self.xi)
        return self.location + self.scale * float(_COEFFICIENTS @ terms) / (1 - confidence)
