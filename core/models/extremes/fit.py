"""What the fits of the extreme-value models share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from core.distributions.base import LossDistribution
from core.models.base import StaticFit
from core.models.extremes.estimators import IndexedTail
from core.models.extremes.maxima import Maxima
from core.models.extremes.peaks import Peaks

_Tail = TypeVar("_Tail", Maxima, Peaks, IndexedTail)


@dataclass(frozen=True, eq=False, kw_only=True)
class TailFit(StaticFit, Generic[_Tail]):
    """The observed losses up to a threshold, and the fitted `tail` beyond it."""

    tail: _Tail = field(repr=False)

    _interval_method = "drawing tails in proportion to their likelihood"

    @property
    def standard_errors(self) -> Mapping[str, float]:
        if isinstance(self.tail, IndexedTail):
            return {"xi": self.tail.standard_error}
        return self.tail.estimate.standard_errors

    def replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        return (each.square_root_rule(horizon) for each in self.tail.replicates(count, generator))
