"""A log loss read as a share of the position."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.distributions.base import LossDistribution, Scaled
from core.messages import Message
from core.numerics.arrays import Floats


def _as_log(shares: Floats) -> Floats:
    return -np.log1p(-np.minimum(shares, 1 - 2.0**-53))


@dataclass(frozen=True, eq=False)
class ShareLost(LossDistribution):
    """The distribution of `1 - exp(-loss)`."""

    base: Scaled

    def _quantile(self, probabilities: Floats) -> Floats:
        return -np.expm1(-self.base.quantile(probabilities))

    def _cdf(self, losses: Floats) -> Floats:
        return self.base.cdf(_as_log(losses))

    def density(self, values: Floats) -> Floats:
        logs = _as_log(values)
        return self.base.density(logs) * np.exp(logs)

    def tail_mean(self, function: Callable[[Floats], Floats], confidence: float) -> float:
        return self.base.tail_mean(lambda losses: function(-np.expm1(-losses)), confidence)

    def knots(self, above: float) -> Floats:
        return self.base.knots(above)

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        return self.base.warnings(confidence)

    def simulation_errors(self, confidence: float) -> tuple[float, float] | None:
        errors = self.base.simulation_errors(confidence)
        return errors and (
            errors[0] * math.exp(-self.base.quantile(confidence)),
            errors[1] * math.exp(-self.base.expected_shortfall(confidence)),
        )
