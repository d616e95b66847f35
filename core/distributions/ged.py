"""The generalised error distribution (Nelson 1991), scaled to unit variance."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.distributions.base import Innovation
from core.numerics.arrays import Floats, floats


@dataclass(frozen=True)
class Ged(Innovation):
    """Density ∝ exp(−|x / width|^ν), with the width that gives a variance of 1.

    Parameters
    ----------
    nu
        1 gives Laplace's distribution, and 2 the normal.
    """

    nu: float

    @property
    def _width(self) -> float:
        return math.exp((math.lgamma(1 / self.nu) - math.lgamma(3 / self.nu)) / 2)

    def _exponent(self, values: Floats) -> Floats:
        """|x / width|^ν, which has a gamma distribution of shape 1/ν."""
        with np.errstate(over="ignore"):
            return np.abs(values / self._width) ** self.nu

    def density(self, values: Floats) -> Floats:
        peak = self.nu / (2 * self._width * math.gamma(1 / self.nu))
        return peak * np.exp(-self._exponent(values))

    def _cdf(self, losses: Floats) -> Floats:
        outer = special.gammaincc(1 / self.nu, self._exponent(losses)) / 2
        return np.where(losses < 0, outer, 1 - outer)

    def _quantile(self, probabilities: Floats) -> Floats:
        outer = np.minimum(probabilities, 1 - probabilities)
        exponent = special.gammainccinv(1 / self.nu, 2 * outer)
        return floats(np.copysign(self._width * exponent ** (1 / self.nu), probabilities - 0.5))

    def upper_moment(self, probability: float) -> float:
        """E[X; X > quantile(probability)]."""
        exponent = float(special.gammainccinv(1 / self.nu, 2 * min(probability, 1 - probability)))
        mean_size = self._width * math.gamma(2 / self.nu) / math.gamma(1 / self.nu)
        return float(mean_size * special.gammaincc(2 / self.nu, exponent) / 2)

    def _shortfall(self, confidence: float) -> float:
        return self.upper_moment(confidence) / (1 - confidence)

    def sample(self, size: int, generator: np.random.Generator) -> Floats:
        # A uniform of random half-width: quicker than a gamma of shape below 1 and a sign.
        half_width = generator.standard_gamma(1 + 1 / self.nu, size) ** (1 / self.nu)
        return half_width * generator.uniform(-self._width, self._width, size)
