"""A model's expected shortfall beside the losses that did pass its VaR, and over α."""

from dataclasses import dataclass

import numpy as np

from core.distributions.base import LossDistribution
from core.numerics.arrays import Floats

_CONFIDENCES = 1 - np.geomspace(0.1, 0.001, 25)


@dataclass(frozen=True)
class Beyond:
    """The losses that passed their VaR. The means are None if none did."""

    count: int
    mean_loss: float | None
    # The mean of the ES that was forecast for those same periods.
    mean_es: float | None

    @property
    def ratio(self) -> float | None:
        """Above 1, the losses were worse than the ES said."""
        if self.mean_loss is None or self.mean_es is None or self.mean_es <= 0:
            return None
        return self.mean_loss / self.mean_es


def beyond_var(losses: Floats, var: Floats | float, es: Floats | float) -> Beyond:
    """`var` and `es` are one figure for all the losses, or one for each."""
    passed = losses > var
    if not passed.any():
        return Beyond(0, None, None)
    forecast = np.broadcast_to(es, losses.shape)[passed]
    return Beyond(int(passed.sum()), float(losses[passed].mean()), float(forecast.mean()))


def over_confidence(distribution: LossDistribution) -> tuple[Floats, Floats, Floats]:
    """Confidences from 90% to 99.9%, and the VaR and the ES at each."""
    shortfalls = [distribution.expected_shortfall(each) for each in _CONFIDENCES.tolist()]
    return _CONFIDENCES, distribution.quantile(_CONFIDENCES), np.array(shortfalls)
