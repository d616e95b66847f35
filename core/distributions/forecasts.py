"""A run of loss distributions, one per day, that answers for all its days at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import ClassVar, Self

import numpy as np

from core.distributions.base import LossDistribution, Scaled
from core.distributions.tabulated import Tabulated
from core.messages import Message
from core.numerics.arrays import Floats, Integers
from core.released import ReleasedHooks


class Forecasts(ReleasedHooks, ABC):
    """What a model said about each day, on the evening before. Independent of α."""

    _renamed: ClassVar = {"caveats": "warnings"}

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def quantile_on(self, days: Integers, probabilities: Floats) -> Floats:
        """The quantile of day `days[i]` at `probabilities[i]`. `days` are rising positions."""

    @abstractmethod
    def expected_shortfall(self, confidence: float) -> Floats:
        """Each day's expected shortfall."""

    @abstractmethod
    def cdf(self, losses: Floats) -> Floats:
        """Each day's CDF at that day's loss."""

    def quantile(self, level: float) -> Floats:
        """Each day's VaR."""
        return self.quantile_on(np.arange(len(self)), np.full(len(self), level))

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        """What should qualify the latest figures at this confidence."""
        return ()

    def tabulated(self, probabilities: Floats) -> Forecasts:
        """Forecasts that take less memory, with the same VaR and ES at these confidences."""
        return self


@dataclass(frozen=True, eq=False)
class ScaledForecasts(Forecasts):
    """One distribution, moved and stretched day by day: `location[t] + scale[t] * distribution`."""

    distribution: LossDistribution
    location: Floats
    scale: Floats

    @classmethod
    def constant(cls, distribution: LossDistribution, count: int) -> Self:
        if type(distribution) is Scaled:
            ones = np.ones(count)
            return cls(distribution.base, distribution.location * ones, distribution.scale * ones)
        return cls(distribution, np.zeros(count), np.ones(count))

    def __len__(self) -> int:
        return len(self.scale)

    def quantile(self, level: float) -> Floats:
        return self.location + self.scale * self.distribution.quantile(level)

    def quantile_on(self, days: Integers, probabilities: Floats) -> Floats:
        return self.location[days] + self.scale[days] * self.distribution.quantile(probabilities)

    def expected_shortfall(self, confidence: float) -> Floats:
        return self.location + self.scale * self.distribution.expected_shortfall(confidence)

    def cdf(self, losses: Floats) -> Floats:
        centred = losses - self.location
        certain = self.scale == 0
        probabilities = self.distribution.cdf(centred / np.where(certain, 1, self.scale))
        return np.where(certain, centred >= 0, probabilities)

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        return self.distribution.warnings(confidence)

    def tabulated(self, probabilities: Floats) -> Forecasts:
        return replace(self, distribution=Tabulated.of(self.distribution, probabilities))


@dataclass(frozen=True, eq=False)
class JoinedForecasts(Forecasts):
    """Runs of forecasts, one after the other."""

    parts: tuple[Forecasts, ...]
    # The position of each part's first day, then the number of days.
    edges: Integers

    @classmethod
    def of(cls, runs: Iterable[Forecasts]) -> Forecasts:
        """Neighbours that scale one distribution become one part, which answers in one call."""
        parts: list[Forecasts] = []
        for _, group in groupby(
            runs, lambda run: run.distribution if type(run) is ScaledForecasts else run
        ):
            alike = list(group)
            scaled = [run for run in alike if type(run) is ScaledForecasts]
            if scaled:
                location = np.concatenate([run.location for run in scaled])
                scale = np.concatenate([run.scale for run in scaled])
                parts.append(ScaledForecasts(scaled[0].distribution, location, scale))
            else:
                parts += alike
        if len(parts) == 1:
            return parts[0]
        return cls(tuple(parts), np.cumsum([0, *map(len, parts)]))

    def __len__(self) -> int:
        return int(self.edges[-1])

    def quantile(self, level: float) -> Floats:
        return np.concatenate([part.quantile(level) for part in self.parts])

    def quantile_on(self, days: Integers, probabilities: Floats) -> Floats:
        quantiles = np.empty(len(days))
        cuts = np.searchsorted(days, self.edges)
        for index in np.flatnonzero(np.diff(cuts)):
            rows = slice(cuts[index], cuts[index + 1])
            within = days[rows] - self.edges[index]
            quantiles[rows] = self.parts[index].quantile_on(within, probabilities[rows])
        return quantiles

    def expected_shortfall(self, confidence: float) -> Floats:
        return np.concatenate([part.expected_shortfall(confidence) for part in self.parts])

    def cdf(self, losses: Floats) -> Floats:
        pieces = zip(self.parts, np.split(losses, self.edges[1:-1]), strict=True)
        return np.concatenate([part.cdf(piece) for part, piece in pieces])

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        return self.parts[-1].warnings(confidence)
