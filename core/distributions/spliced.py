"""The observed losses up to a threshold, and a fitted tail beyond it."""

from dataclasses import dataclass

import numpy as np

from core.distributions.base import LossDistribution
from core.distributions.empirical import Empirical
from core.messages import Message
from core.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spliced(LossDistribution):
    """The quantiles of `body` up to the probability `join`, those of `tail` above it.

    The tail starts at `threshold` and the body is capped there, so the quantiles never fall.
    """

    body: Empirical
    tail: LossDistribution
    join: float
    threshold: float

    @property
    def tail_index(self) -> float:
        return self.tail.tail_index

    def _quantile(self, probabilities: Floats) -> Floats:
        beyond = probabilities > self.join
        if beyond.all():
            return np.maximum(self.tail.quantile(probabilities), self.threshold)
        losses = np.minimum(self.body.quantile(probabilities), self.threshold)
        losses[beyond] = np.maximum(self.tail.quantile(probabilities[beyond]), self.threshold)
        return losses

    def _cdf(self, losses: Floats) -> Floats:
        return np.where(
            losses >= self.threshold,
            np.maximum(self.tail.cdf(losses), self.join),
            np.minimum(self.body.cdf(losses), self.join),
        )

    def _shortfall(self, confidence: float) -> float:
        if confidence >= self.join:
            return self.tail.expected_shortfall(confidence)
        capped = Empirical(np.minimum(self.body.ordered, self.threshold))
        gap = self.tail.expected_shortfall(self.join) - capped.expected_shortfall(self.join)
        return capped.expected_shortfall(confidence) + (1 - self.join) * gap / (1 - confidence)

    def knots(self, above: float) -> Floats:
        if above >= self.join:
            return np.empty(0)
        steps = self.body.knots(above)
        return np.append(steps[steps < self.join], self.join)

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        count = len(self.body.ordered)
        if confidence <= self.join:
            text = (
                f"The fitted tail starts at the {100 * self.join:.4g}% quantile, so the "
                f"{100 * confidence:g}% VaR falls below its threshold and is read from the "
                "empirical distribution. Raise α, or let the tail start lower."
            )
            return (Message(text, code="var_below_threshold"),)
        if count * (1 - confidence) < 1 - 1e-9:
            text = (
                f"The {100 * confidence:g}% VaR is rarer than the worst of the {count:,} "
                "observations: it rests on the fitted shape of the tail alone."
            )
            return (Message(text, code="var_beyond_sample"),)
        return ()
