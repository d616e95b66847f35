"""Block maxima: a generalised extreme-value distribution for the worst loss of each month, say."""

from dataclasses import dataclass
from typing import Literal

from core.market.returns import Returns
from core.messages import Message
from core.models.base import Fit, Model
from core.models.extremes.blocks import PER_YEAR, BlockLength, block_starts, usable_block
from core.models.extremes.fit import TailFit
from core.models.extremes.maxima import Maxima, fit_maxima
from core.options import option


@dataclass(frozen=True, eq=False, kw_only=True)
class GevFit(TailFit[Maxima]):
    """`distribution()` is of one period's loss, and `maxima.block_distribution` of a block's."""

    # The block in use: longer than the one chosen, if that holds too few returns.
    block: BlockLength

    @property
    def maxima(self) -> Maxima:
        return self.tail


@dataclass(frozen=True, kw_only=True)
class Gev(Model[GevFit]):
    """A generalised extreme-value distribution G, fitted to the worst loss of each block.

        G(x) = exp(-(1 + ξ (x - μ) / σ)^(-1/ξ)),   VaR = G⁻¹(α^(nθ))

    n is the mean length of a block. Below the maxima, the empirical distribution is used.

    Parameters
    ----------
    block
        "week", "month", "quarter", "year", or a number of returns.
    extremal_index
        θ, or "auto" for `blocks_extremal_index`.

    References
    ----------
    Coles (2001), "An Introduction to Statistical Modeling of Extreme Values".
    """

    name = "gev"
    title = "Block maxima (GEV)"

    block: BlockLength = option(
        "month",
        "Block",
        help="A calendar period, or a number of returns. Longer blocks suit the theory better, "
        "and leave fewer maxima to fit.",
        choices={word: word.capitalize() for word in PER_YEAR},
        low=2,
        high=10_000,
        integer=True,
    )
    extremal_index: float | Literal["auto"] = option(
        1.0,
        "Extremal index θ",
        help="1 if large losses come alone. If they cluster, fewer blocks hold one, and the same "
        "maxima imply a higher VaR.",
        choices={"auto": "Estimate"},
        low=0.05,
        high=1,
        step=0.01,
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> GevFit:
        block = usable_block(returns.frequency, self.block)
        theta = None if self.extremal_index == "auto" else self.extremal_index
        maxima = fit_maxima(returns.losses, block_starts(returns, block), theta)
        warnings = maxima.warnings
        if block != self.block:
            used = returns.frequency.periods(block) if isinstance(block, int) else f"a {block}"
            text = (
                f"A {self.block} holds too few {returns.frequency.adjective} returns to have a "
                f"maximum, so each block is {used}."
            )
            warnings += (Message(text, code="block_lengthened", block=block),)
        return GevFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=maxima.parameters,
            log_likelihood=maxima.estimate.log_likelihood,
            warnings=warnings,
            law=maxima.distribution,
            tail=maxima,
            block=block,
        )
