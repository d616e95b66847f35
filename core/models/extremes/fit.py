"""What the fits of the extreme-value models share."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.distributions.base import LossDistribution
from core.models.base import StaticFit


@dataclass(frozen=True, eq=False, kw_only=True)
class TailFit(StaticFit):
    """The observed losses up to a threshold, and a fitted tail beyond it."""

    _interval_method = "drawing tails in proportion to their likelihood"

    @abstractmethod
    def _plausible(self, count: int, generator: np.random.Generator) -> Iterator[LossDistribution]:
        """`_replicates` for one period."""

    def _replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        return (each.square_root_rule(horizon) for each in self._plausible(count, generator))
