"""Peaks over threshold: a generalised Pareto distribution for the losses beyond a threshold."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from propcache import cached_property

from core.distributions.empirical import Empirical
from core.distributions.pareto import GeneralisedPareto
from core.distributions.spliced import Spliced
from core.errors import FitError
from core.market.returns import Returns
from core.messages import Message
from core.models.extremes.estimate import TailEstimate, estimate_pareto
from core.numerics.arrays import Floats

FEWEST_EXCESSES = 10
FEW_EXCESSES = 25


def pareto_tailed(body: Empirical, beyond: GeneralisedPareto, count: float) -> Spliced:
    """`body` with its worst `count` losses replaced by the distribution `beyond`."""
    size = len(body.ordered)
    return Spliced(body, beyond.as_tail(count / size), (size - count) / size, beyond.location)


@dataclass(frozen=True, eq=False)
class Peaks:
    """A tail fitted to the losses of `sample` that lie beyond a threshold."""

    sample: Empirical = field(repr=False)
    estimate: TailEstimate

    @property
    def threshold(self) -> float:
        return self.estimate.origin

    @property
    def count(self) -> int:
        return len(self.estimate.values)

    @property
    def share(self) -> float:
        return self.count / len(self.sample.ordered)

    @property
    def beyond(self) -> Floats:
        """The losses beyond the threshold, sorted upwards."""
        return self.sample.ordered[-self.count :]

    @property
    def tail_distribution(self) -> GeneralisedPareto:
        """The distribution of a loss, given that it passes the threshold."""
        return GeneralisedPareto(self.threshold, self.estimate.scale, self.estimate.xi)

    @cached_property
    def distribution(self) -> Spliced:
        """The whole distribution of one period's loss."""
        return pareto_tailed(self.sample, self.tail_distribution, self.count)

    @property
    def parameters(self) -> dict[str, float]:
        return {
            "threshold": self.threshold,
            "excesses": self.count,
            "xi": self.estimate.xi,
            "scale": self.estimate.scale,
        }

    @property
    def warnings(self) -> tuple[Message, ...]:
        warnings, count = self.estimate.warnings, self.count
        if count < FEW_EXCESSES:
            text = (
                f"Only {count} losses lie beyond the threshold: too few for a steady tail "
                "index. Lower the threshold, or choose a longer period."
            )
            warnings += (Message(text, code="unsteady_tail_index", count=count),)
        if self.share > 0.5:
            text = (
                f"{self.share:.0%} of the sample lies beyond the threshold, which is no tail. "
                "Raise the threshold."
            )
            warnings += (Message(text, code="threshold_too_low", count=count),)
        return warnings

    def replicates(self, count: int, generator: np.random.Generator) -> Iterator[Spliced]:
        """Distributions that the sample leaves plausible: a resampled body under a likely tail."""
        for _, scale, xi in self.estimate.plausible(count, generator).tolist():
            body = resampled(self.sample, generator)
            beyond = max(int(np.count_nonzero(body.ordered > self.threshold)), 1)
            yield pareto_tailed(body, GeneralisedPareto(self.threshold, scale, xi), beyond)


def resampled(sample: Empirical, generator: np.random.Generator) -> Empirical:
    size = len(sample.ordered)
    return Empirical(sample.ordered[np.sort(generator.integers(size, size=size, dtype=np.int32))])


def peaks_of(sample: Empirical, threshold: float) -> Peaks:
    """Fit the losses that are strictly greater than `threshold`."""
    ordered = sample.ordered
    beyond = ordered[ordered.searchsorted(threshold, side="right") :]
    if len(beyond) == 0:
        text = (
            f"The threshold, {threshold:.4g}, is at or above the worst loss, {ordered[-1]:.4g}, so "
            "no loss lies beyond it. Lower the threshold."
        )
        raise FitError(text, code="too_few_extremes", count=0, needed=FEWEST_EXCESSES)
    if len(beyond) < FEWEST_EXCESSES:
        raise FitError(
            f"The threshold of {threshold:.4g} leaves only {len(beyond)} of the "
            f"{FEWEST_EXCESSES} losses that a tail needs at the least. Lower the threshold, or "
            "choose a longer period.",
            code="too_few_extremes",
            too_short=True,
            count=len(beyond),
            needed=FEWEST_EXCESSES,
        )
    return Peaks(sample, estimate_pareto(beyond, float(threshold)))


def loss_sample(returns: Returns) -> Empirical:
    return Empirical.of(returns.losses)
