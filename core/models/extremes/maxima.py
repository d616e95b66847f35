"""Block maxima: a generalised extreme-value distribution for the worst loss of each block."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from propcache import cached_property

from core.distributions.base import LossDistribution
from core.distributions.empirical import Empirical
from core.distributions.extreme_value import ExtremeValue
from core.distributions.spliced import Spliced
from core.errors import FitError
from core.messages import Message
from core.models.extremes.blocks import without_mild_stubs
from core.models.extremes.clustering import blocks_extremal_index
from core.models.extremes.estimate import TailEstimate, estimate_extreme_value
from core.models.extremes.peaks import resampled
from core.numerics.arrays import Floats, Integers
from core.statistics.outcome import Outcome, Verdict

FEWEST_BLOCKS = 10
_FEW_BLOCKS = 25


@dataclass(frozen=True, eq=False)
class Maxima:
    """A fit to the worst of `losses` in each block, and the daily distribution that it implies."""

    losses: Floats = field(repr=False)
    starts: Integers = field(repr=False)
    maxima: Floats = field(repr=False)
    estimate: TailEstimate
    extremal_index: float

    @property
    def block_length(self) -> float:
        return len(self.losses) / len(self.starts)

    @property
    def positions(self) -> Integers:
        """Where in `losses` each block's maximum first occurs."""
        lengths = np.diff(self.starts, append=len(self.losses))
        reached = np.flatnonzero(self.losses == np.repeat(self.maxima, lengths))
        return reached[reached.searchsorted(self.starts)]

    @property
    def block_distribution(self) -> ExtremeValue:
        """The distribution of a block's worst loss. Its quantiles are not a daily VaR."""
        return ExtremeValue(self.estimate.location, self.estimate.scale, self.estimate.xi)

    @property
    def block_law(self) -> LossDistribution:
        """The released name of `block_distribution`."""
        return self.block_distribution

    def block_probability(self, confidence: float) -> float:
        """α^(nθ): the probability at which the block quantile is the VaR of one period."""
        return float(confidence ** (self.block_length * self.extremal_index))

    @cached_property
    def distribution(self) -> Spliced:
        """The whole distribution of one period's loss."""
        return self._spliced(Empirical.of(self.losses), self.block_distribution)

    def _spliced(self, body: Empirical, block_distribution: ExtremeValue) -> Spliced:
        power = 1 / (self.block_length * self.extremal_index)
        tail = block_distribution.powered(power)
        # The maxima say nothing of losses milder than the least of them.
        join = max((len(self.starts) + 1) ** -power, 0.5)
        return Spliced(body, tail, join, tail.quantile(join))

    @property
    def parameters(self) -> dict[str, float]:
        return {
            "xi": self.estimate.xi,
            "location": self.estimate.location,
            "scale": self.estimate.scale,
            "blocks": len(self.starts),
            "block_length": self.block_length,
            "extremal_index": self.extremal_index,
        }

    @property
    def warnings(self) -> tuple[Message, ...]:
        warnings, count = self.estimate.warnings, len(self.starts)
        if count < _FEW_BLOCKS:
            text = (
                f"Only {count} blocks: too few for a steady tail index. Choose shorter blocks or "
                "a longer period."
            )
            warnings += (Message(text, code="unsteady_tail_index", count=count),)
        return warnings

    @cached_property
    def gumbel(self) -> TailEstimate:
        """The same maxima fitted with ξ held at 0."""
        return estimate_extreme_value(self.maxima, gumbel=True)

    def gumbel_plot(self) -> tuple[Floats, Floats, Floats]:
        """Gumbel scores, the sorted maxima, and the straight line of the Gumbel fit."""
        scores = ExtremeValue(0, 1, 0).quantile(plotting_positions(len(self.maxima)))
        return scores, np.sort(self.maxima), self.gumbel.location + self.gumbel.scale * scores

    def gumbel_test(self) -> Outcome:
        """The likelihood-ratio test of ξ = 0: twice the gain in log-likelihood, against χ²(1)."""
        ratio = max(2 * (self.estimate.log_likelihood - self.gumbel.log_likelihood), 0)
        tail = "heavier (Fréchet)" if self.estimate.xi > 0 else "bounded (Weibull)"
        finding = f"The Gumbel distribution is rejected: the tail is {tail}."
        otherwise = "The Gumbel distribution is not rejected: these maxima cannot tell ξ from 0."
        return Outcome.chi_square(
            "Likelihood ratio against Gumbel",
            ratio,
            1,
            test="likelihood_ratio",
            rejected=(Verdict.EFFECT_FOUND, finding),
            not_rejected=otherwise,
        )

    def replicates(self, count: int, generator: np.random.Generator) -> Iterator[Spliced]:
        """Distributions that the sample leaves plausible: a resampled body under a likely tail."""
        for parameters in self.estimate.plausible(count, generator).tolist():
            body = resampled(self.distribution.body, generator)
            yield self._spliced(body, ExtremeValue(*parameters))


def plotting_positions(count: int) -> Floats:
    """The mean probability below each of `count` sorted values."""
    return np.arange(1, count + 1) / (count + 1)


def fit_maxima(losses: Floats, starts: Integers, extremal_index: float | None = 1.0) -> Maxima:
    """Fit the blocks that open at `starts`. An extremal index of None is estimated."""
    starts = without_mild_stubs(losses, starts)
    if len(starts) < FEWEST_BLOCKS:
        raise FitError(
            f"Block maxima need at least {FEWEST_BLOCKS} blocks, and the sample has "
            f"{len(starts)}. Choose shorter blocks or a longer period.",
            code="too_few_blocks",
            too_short=True,
            count=len(starts),
            needed=FEWEST_BLOCKS,
        )
    maxima = np.maximum.reduceat(losses, starts)
    if extremal_index is None:
        extremal_index = blocks_extremal_index(losses, starts)
    return Maxima(losses, starts, maxima, estimate_extreme_value(maxima), extremal_index)
