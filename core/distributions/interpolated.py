"""The distribution of a sample with straight lines between its sorted values."""

import numpy as np

from core.distributions.empirical import Empirical
from core.numerics.arrays import Floats


class Interpolated(Empirical):
    """Quantiles as NumPy and spreadsheets give them. ES is the empirical formula at that VaR."""

    def _quantile(self, probabilities: Floats) -> Floats:
        last = len(self.ordered) - 1
        positions = probabilities * last
        below = np.clip(positions.astype(np.int64), 0, last - 1)
        low, high = self.ordered[below], self.ordered[below + 1]
        return low + (positions - below) * (high - low)

    def _cdf(self, losses: Floats) -> Floats:
        last = len(self.ordered) - 1
        below = np.searchsorted(self.ordered, losses, side="right") - 1
        inner = np.clip(below, 0, last - 1)
        gaps = self.ordered[inner + 1] - self.ordered[inner]
        shares = (losses - self.ordered[inner]) / np.where(gaps > 0, gaps, 1)
        return np.where(below == inner, (inner + shares) / last, below > 0)

    def _tail(self, confidence: float) -> Floats:
        var = self.quantile(confidence)
        return np.append(var, self.ordered[np.searchsorted(self.ordered, var, side="right") :])

    def knots(self, above: float) -> Floats:
        last = len(self.ordered) - 1
        return np.arange(int(above * last) + 1, last) / last
