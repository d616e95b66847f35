"""The upper tail of a bulky distribution, cut down to a table that is exact at round levels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.distributions.base import LossDistribution
from core.numerics.arrays import Floats, Integers

# Every tenth of a percent from 90%, and three rarer levels.
ROUND_CONFIDENCES = np.append(np.arange(900, 1000) / 1000, [0.9995, 0.99975, 0.9999])

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True, eq=False)
class Tabulated(LossDistribution):
    """Has the original's VaR and ES at each of `levels`, and its mean between two of them."""

    levels: Floats
    quantiles: Floats
    # The mean loss from each level to the next, or to 1.
    means: Floats

    @classmethod
    def of(cls, distribution: LossDistribution, levels: Floats) -> Self:
        knots = distribution.knots(float(levels[0]))
        edges = np.union1d(levels, knots[knots < levels[-1]])
        half_widths = np.diff(edges) / 2
        nodes = edges[:-1, None] + half_widths[:, None] * (1 + _NODES)
        areas = distribution.quantile(nodes) @ _WEIGHTS * half_widths
        means = np.add.reduceat(areas, np.searchsorted(edges, levels[:-1])) / np.diff(levels)
        beyond = distribution.expected_shortfall(float(levels[-1]))
        return cls(levels, distribution.quantile(levels), np.append(means, beyond))

    def _cells(self, levels: Floats) -> Integers:
        return np.maximum(np.searchsorted(self.levels, levels, side="right") - 1, 0)

    def _quantile(self, levels: Floats) -> Floats:
        cells = self._cells(levels)
        return np.where(levels > self.levels[cells], self.means[cells], self.quantiles[cells])

    def _cdf(self, losses: Floats) -> Floats:
        return np.append(self.levels, 1.0)[np.searchsorted(self.means, losses, side="right")]

    def _shortfall(self, confidence: float) -> float:
        widths = np.diff(np.maximum(self.levels, confidence), append=1.0)
        return float(widths @ self.means) / (1 - confidence)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tabulated) and all(
            np.array_equal(ours, vars(other)[name]) for name, ours in vars(self).items()
        )

    def __hash__(self) -> int:
        return hash(self.means.tobytes())
