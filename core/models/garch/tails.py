"""Distributions of the standardised loss that come from the residuals, not the likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from core.distributions.empirical import Empirical
from core.distributions.weighted import Weighted
from core.errors import FitError
from core.market.returns import Returns, as_loss
from core.messages import Message
from core.models.extremes.blocks import block_starts
from core.models.extremes.maxima import Maxima, fit_maxima
from core.models.extremes.peaks import FEWEST_EXCESSES, Peaks, peaks_of
from core.numerics.arrays import Floats

TailKind: TypeAlias = Literal["model", "empirical", "gev", "pot"]


@dataclass(frozen=True, eq=False)
class Residuals:
    """Filtered historical simulation: the standardised losses as they are."""

    distribution: Empirical
    warnings: tuple[Message, ...] = ()

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    def replicates(self, count: int, generator: np.random.Generator) -> Iterator[Weighted]:
        ordered = self.distribution.ordered
        return Weighted(ordered, np.ones(len(ordered))).reweighted(count, generator)


ResidualTail: TypeAlias = Residuals | Maxima | Peaks


def fit_tail(kind: TailKind, residuals: Floats, returns: Returns) -> ResidualTail:
    """`residuals` are the standardised ones of the last of `returns`."""
    losses = as_loss(residuals)
    if kind == "empirical":
        return Residuals(Empirical.of(losses))
    try:
        if kind == "gev":
            return fit_maxima(losses, block_starts(returns[-len(losses) :], "month"))
        # The worst tenth, as McNeil and Frey take it.
        sample = Empirical.of(losses)
        return peaks_of(sample, sample.ordered.item(-1 - max(len(losses) // 10, FEWEST_EXCESSES)))
    except FitError as error:
        # Its advice is about a threshold or a block size, and neither can be chosen here.
        cause = "The worst of them are too much alike"
        if error.code == "too_few_blocks":
            needed, count = error.parameters["needed"], error.parameters["count"]
            cause = f"Block maxima need at least {needed} blocks, and the sample has {count}"
        text = (
            f"No tail can be fitted to the standardised residuals. {cause}. Choose a longer "
            "period, or the empirical tail."
        )
        raise FitError(error.message.reworded(text), too_short=error.too_short) from None
