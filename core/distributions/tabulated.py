"""A bulky distribution's upper tail, cut down to a table that is exact at round α."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.distributions.base import LossDistribution
from core.numerics.arrays import Floats, Integers

# Every tenth of a percent from 90%, and three rarer ones.
ROUND_CONFIDENCES = np.append(np.arange(900, 1000) / 1000, [0.9995, 0.99975, 0.9999])

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True, eq=False)
class Tabulated(LossDistribution):
    """Has the original's VaR and ES at each of `probabilities`, and its mean between them."""

    probabilities: Floats
    quantiles: Floats
    # The mean loss from each probability to the next, or to 1.
    means: Floats

    @classmethod
    def of(cls, distribution: LossDistribution, probabilities: Floats) -> Self:
        knots = distribution.knots(float(probabilities[0]))
        edges = np.union1d(probabilities, knots[knots < probabilities[-1]])
        half_widths = np.diff(edges) / 2
        nodes = edges[:-1, None] + half_widths[:, None] * (1 + _NODES)
        areas = distribution.quantile(nodes) @ _WEIGHTS * half_widths
        starts = np.searchsorted(edges, probabilities[:-1])
        means = np.add.reduceat(areas, starts) / np.diff(probabilities)
        beyond = distribution.expected_shortfall(float(probabilities[-1]))
        return cls(probabilities, distribution.quantile(probabilities), np.append(means, beyond))

    def _cells(self, probabilities: Floats) -> Integers:
        return np.maximum(np.searchsorted(self.probabilities, probabilities, side="right") - 1, 0)

    def _quantile(self, probabilities: Floats) -> Floats:
        cells = self._cells(probabilities)
        between = probabilities > self.probabilities[cells]
        return np.where(between, self.means[cells], self.quantiles[cells])

    def _cdf(self, losses: Floats) -> Floats:
        return np.append(self.probabilities, 1.0)[np.searchsorted(self.means, losses, side="right")]

    def _shortfall(self, confidence: float) -> float:
        widths = np.diff(np.maximum(self.probabilities, confidence), append=1.0)
        return float(widths @ self.means) / (1 - confidence)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tabulated) and all(
            np.array_equal(ours, vars(other)[name]) for name, ours in vars(self).items()
        )

    def __hash__(self) -> int:
        return hash(self.means.tobytes())
