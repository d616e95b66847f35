"""Student's distribution, as it is usually tabled and scaled to unit variance."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.distributions.base import ContinuousDistribution, Innovation
from core.numerics.arrays import Floats, floats


@dataclass(frozen=True)
class UnscaledStudent(ContinuousDistribution):
    """Student's t for any ν > 0. Its variance is ν / (ν - 2) where it has one."""

    nu: float

    @property
    def _scale(self) -> float:
        return 1.0

    @property
    def peak(self) -> float:
        """The density of the unscaled distribution at 0."""
        ratio = math.exp(math.lgamma((self.nu + 1) / 2) - math.lgamma(self.nu / 2))
        return ratio / math.sqrt(math.pi * self.nu)

    @property
    def tail_index(self) -> float:
        return 1 / self.nu

    def density(self, values: Floats) -> Floats:
        base = 1 + np.square(values / self._scale) / self.nu
        return self.peak / self._scale * base ** (-(self.nu + 1) / 2)

    def _cdf(self, losses: Floats) -> Floats:
        return floats(special.stdtr(self.nu, losses / self._scale))

    def _quantile(self, probabilities: Floats) -> Floats:
        return self._scale * floats(special.stdtrit(self.nu, probabilities))

    def upper_moment(self, probability: float) -> float:
        """E[X; X > quantile(probability)]."""
        nu, t = self.nu, float(special.stdtrit(self.nu, probability))
        return self._scale * self.peak * nu / (nu - 1) * math.pow(1 + t * t / nu, (1 - nu) / 2)

    def _shortfall(self, confidence: float) -> float:
        return self.upper_moment(confidence) / (1 - confidence)

    def sample(self, size: int, generator: np.random.Generator) -> Floats:
        # Bailey's polar method, at a third of the cost of NumPy's own. The sine of the angle comes
        # from its tangent, which NumPy vectorises.
        squared_radius = self.nu * np.expm1(-2 / self.nu * np.log(1 - generator.random(size)))
        tangent = np.tan(math.pi * (generator.random(size) - 0.5))
        return floats(self._scale * tangent * np.sqrt(squared_radius / (1 + tangent * tangent)))


class Student(UnscaledStudent, Innovation):
    """Student's t scaled to variance 1, for ν > 2."""

    @property
    def _scale(self) -> float:
        return math.sqrt((self.nu - 2) / self.nu)
