"""The distribution of a sample: observed losses, or simulated ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.distributions.base import LossDistribution
from core.messages import Message, plural
from core.numerics.arrays import Floats, Integers, floats

FEW_TAIL_POINTS = 10


def rank_of(probabilities: Floats, count: int) -> Integers:
    """Of `count` sorted values, the first (from 0) whose CDF reaches each probability."""
    # 100 * 0.07 is 7.000000000000001, and must not round up to 8.
    ranks = np.ceil(probabilities * (count * (1 - 4e-16))).astype(np.int64) - 1
    return np.minimum(np.maximum(ranks, 0), count - 1)


def thin_tail_warnings(count: float, confidence: float, what: str) -> tuple[Message, ...]:
    """A warning if `count` equally likely outcomes leave too few beyond the VaR."""
    beyond = count * (1 - confidence) + 1e-9
    # A lagged mean takes a few returns from a round window, which is no cause for a warning.
    if beyond >= 0.99 * FEW_TAIL_POINTS:
        return ()
    needed = math.ceil(FEW_TAIL_POINTS / (1 - confidence) - 1e-6)
    found = "None" if beyond < 1 else f"Only {int(beyond)}"
    text = (
        f"{found} of the {count:,.0f} {what} {plural(max(int(beyond), 1), 'lies', 'lie')} beyond "
        f"the {100 * confidence:g}% VaR: too few points for a steady figure. Use at least "
        f"{needed:,}, or a lower α."
    )
    return (Message(text, code="thin_tail", needed=needed),)


@dataclass(frozen=True, eq=False)
class Empirical(LossDistribution):
    """Equal weight on each of n losses. `Empirical.of(losses)` sorts them.

    VaR is the ⌈nα⌉-th smallest, and ES = VaR + Σ (L − VaR)⁺ / (n (1 − α)).

    Parameters
    ----------
    ordered
        The losses, sorted upwards.
    """

    ordered: Floats

    @classmethod
    def of(cls, losses: Floats) -> Self:
        return cls(np.sort(losses))

    def _quantile(self, probabilities: Floats) -> Floats:
        return self.ordered[rank_of(probabilities, len(self.ordered))]

    def _cdf(self, losses: Floats) -> Floats:
        return np.searchsorted(self.ordered, losses, side="right") / len(self.ordered)

    def _tail(self, confidence: float) -> Floats:
        """The VaR and every loss above it."""
        return self.ordered[rank_of(np.array([confidence]), len(self.ordered))[0] :]

    def tail_mean(self, function: Callable[[Floats], Floats], confidence: float) -> float:
        tail = function(self._tail(confidence))
        return float(tail[0] + (tail - tail[0]).sum() / (len(self.ordered) * (1 - confidence)))

    def knots(self, above: float) -> Floats:
        count = len(self.ordered)
        return np.arange(math.floor(above * count) + 1, count) / count

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        return thin_tail_warnings(len(self.ordered), confidence, "observations")


class Simulated(Empirical):
    """The losses of independent simulated paths."""

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        return thin_tail_warnings(len(self.ordered), confidence, "simulated paths")

    def simulation_errors(self, confidence: float) -> tuple[float, float]:
        count = len(self.ordered)
        # The binomial error of the probability, carried through the local slope of the quantiles.
        spread = math.sqrt(confidence * (1 - confidence) / count)
        low, high = self._quantile(np.array([confidence - 2 * spread, confidence + 2 * spread]))
        tail = self._tail(confidence)
        excess = tail - tail[0]
        variance = np.square(excess).sum() / count - (excess.sum() / count) ** 2
        errors = float(high - low) / 4, math.sqrt(max(variance, 0) / count) / (1 - confidence)
        if len(tail) > FEW_TAIL_POINTS:
            return errors
        edge = self._edge_errors(count * (1 - confidence), len(tail))
        return max(errors[0], edge[0]), max(errors[1], edge[1])

    def _edge_errors(self, beyond: float, rank: int) -> tuple[float, float]:
        """Root mean square errors, where too few paths lie beyond the VaR to show a spread.

        The tail is taken as exponential, so the gap below the i-th worst loss is an independent
        exponential variable over i (Rényi). VaR, the `rank`-th worst, and ES are sums of the gaps.
        """
        worst = self.ordered[-FEW_TAIL_POINTS - 1 :]
        scale, places = float(np.mean(worst[1:] - worst[0])), np.arange(1, len(self.ordered) + 1)
        true_var = math.log(len(self.ordered) / beyond)

        def error(shares: Floats, truth: float) -> float:
            gaps = shares / places
            return scale * math.hypot(float(np.linalg.norm(gaps)), float(gaps.sum()) - truth)

        of_var, of_es = floats(places >= rank), np.minimum(places / beyond, 1)
        return error(of_var, true_var), error(of_es, true_var + 1)


def central_range(figures: Floats, coverage: float) -> tuple[float, float]:
    """The two of `figures` between which a further one falls with probability `coverage`."""
    outside = max(round((len(figures) + 1) * (1 - coverage) / 2), 1)
    low, high = np.sort(figures)[[outside - 1, -outside]].tolist()
    return low, high
