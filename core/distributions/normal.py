"""The standard normal distribution."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.distributions.base import Innovation
from core.numerics.arrays import Floats

_MODAL_DENSITY = 1 / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Normal(Innovation):
    """Mean 0 and variance 1. Its ES is φ(Φ⁻¹(α)) / (1 − α)."""

    def density(self, values: Floats) -> Floats:
        return _MODAL_DENSITY * np.exp(-0.5 * values * values)

    def _cdf(self, losses: Floats) -> Floats:
        return special.ndtr(losses)

    def _quantile(self, probabilities: Floats) -> Floats:
        return special.ndtri(probabilities)

    def _shortfall(self, confidence: float) -> float:
        return _MODAL_DENSITY * math.exp(-0.5 * special.ndtri(confidence) ** 2) / (1 - confidence)

    def sample(self, size: int, generator: np.random.Generator) -> Floats:
        return generator.standard_normal(size)
