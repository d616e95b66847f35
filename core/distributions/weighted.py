"""The distribution of a sample whose members count unequally."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from propcache import cached_property

from core.distributions.base import LossDistribution
from core.distributions.empirical import FEW_TAIL_POINTS
from core.messages import Message
from core.numerics.arrays import Floats, Integers

# Jeffreys' prior for a probability: half an observation on either side.
_PRIOR_COUNT = 0.5
# The tail of the unseen loss falls as this power. Lighter ones leave ES intervals too low.
_UNSEEN_TAIL = 2.0


@dataclass(frozen=True, eq=False)
class Weighted(LossDistribution):
    """Losses with unequal chances. ES = VaR + Σ w (L − VaR)⁺ / ((1 − α) Σ w).

    Parameters
    ----------
    ordered
        The losses, sorted upwards.
    weights
        Theirs, in any unit.
    """

    ordered: Floats
    weights: Floats

    @classmethod
    def of(cls, losses: Floats, weights: Floats) -> Self:
        order = np.argsort(losses)
        return cls(losses[order], weights[order])

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum(self.weights)

    @property
    def effective_count(self) -> float:
        """The size of an equally weighted sample that would be as precise (Kish)."""
        return float(self._cumulative[-1] ** 2 / np.square(self.weights).sum())

    def _ranks(self, probabilities: Floats) -> Integers:
        ranks = self._cumulative.searchsorted(probabilities * (self._cumulative[-1] * (1 - 4e-16)))
        return np.asarray(np.minimum(ranks, len(self.ordered) - 1), np.int64)

    def _quantile(self, probabilities: Floats) -> Floats:
        return self.ordered[self._ranks(probabilities)]

    def _cdf(self, losses: Floats) -> Floats:
        count = np.searchsorted(self.ordered, losses, side="right")
        return np.where(count > 0, self._cumulative[count - 1] / self._cumulative[-1], 0.0)

    def tail_mean(self, function: Callable[[Floats], Floats], confidence: float) -> float:
        rank = self._ranks(np.array([confidence]))[0]
        tail = function(self.ordered[rank:])
        excess = np.sum((tail - tail[0]) * self.weights[rank:])
        return float(tail[0] + excess / (self._cumulative[-1] * (1 - confidence)))

    def knots(self, above: float) -> Floats:
        probabilities: Floats = self._cumulative / self._cumulative[-1]
        return probabilities[(probabilities > above) & (probabilities < 1)]

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        count = self.effective_count
        beyond = count * (1 - confidence)
        if beyond + 1e-9 >= FEW_TAIL_POINTS:
            return ()
        text = (
            f"With these weights the sample counts as {count:,.0f} observations, about "
            f"{beyond:.2g} of them beyond the {100 * confidence:g}% VaR: too few points for a "
            "steady figure. Use a λ nearer to 1, or a lower α."
        )
        return (Message(text, code="thin_tail"),)

    def reweighted(self, count: int, generator: np.random.Generator) -> Iterator[Weighted]:
        """What may have given this sample: a Bayesian bootstrap that allows for worse.

        Resampling alone never passes the worst loss seen, so its intervals end too low. Half an
        observation is added past the end of the sample, on a Pareto tail.
        """
        size = self.effective_count
        shapes = np.append(self.weights * (size / self._cumulative[-1]), _PRIOR_COUNT)
        probability = max(1 - FEW_TAIL_POINTS / size, 0.75)
        mean_excess = self.expected_shortfall(probability) - self.quantile(probability)
        edge = self.quantile(1 - _PRIOR_COUNT / size)
        for _ in range(count):
            unseen = edge + mean_excess * _UNSEEN_TAIL * generator.pareto(_UNSEEN_TAIL)
            place = int(np.searchsorted(self.ordered, unseen))
            weights = generator.standard_gamma(shapes)
            losses = np.insert(self.ordered, place, unseen)
            yield Weighted(losses, np.insert(weights[:-1], place, weights[-1]))
