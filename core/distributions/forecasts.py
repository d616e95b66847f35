"""A run of loss distributions, one per day, that answers for all its days at once."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Floats, Integers
from core.distributions.base import LossDistribution


class Forecasts(ABC):
    """What a model said about each day, on the evening before. Independent of α."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def quantile_on(self, days: Integers, levels: Floats) -> Floats:
        """The quantile of day `days[i]` at `levels[i]`. `days` are positions, sorted upwards."""

    @abstractmethod
    def expected_shortfall(self, confidence: float) -> Floats:
        """Each day's expected shortfall."""

    @abstractmethod
    def cdf(self, losses: Floats) -> Floats:
        """Each day's CDF at that day's loss."""

    def quantile(self, level: float) -> Floats:
        """Each day's VaR."""
        return self.quantile_on(np.arange(len(self)), np.full(len(self), level))


@dataclass(frozen=True, eq=False)
class ScaledForecasts(Forecasts):
    """One law, moved and stretched day by day: `location[t] + scale[t] * law`."""

    law: LossDistribution
    location: Floats
    scale: Floats

    @classmethod
    def constant(cls, law: LossDistribution, count: int) -> Self:
        return cls(law, np.zeros(count), np.ones(count))

    def __len__(self) -> int:
        return len(self.scale)

    def quantile(self, level: float) -> Floats:
        return self.location + self.scale * self.law.quantile(level)

    def quantile_on(self, days: Integers, levels: Floats) -> Floats:
        return self.location[days] + self.scale[days] * self.law.quantile(levels)

    def expected_shortfall(self, confidence: float) -> Floats:
        return self.location + self.scale * self.law.expected_shortfall(confidence)

    def cdf(self, losses: Floats) -> Floats:
        centred = losses - self.location
        certain = self.scale == 0
        levels = self.law.cdf(centred / np.where(certain, 1, self.scale))
        return np.where(certain, centred >= 0, levels)
