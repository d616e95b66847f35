"""Historical simulation: tomorrow's loss is one of the past ones, each as likely as the others."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from core.distributions.base import LossDistribution
from core.distributions.sliding import SlidingForecasts, Window
from core.market.returns import Returns
from core.messages import Message
from core.models.base import Fit, Model
from core.options import option
from core.statistics.dependence import design_effect

_LONGEST_WINDOW = 200_000


@dataclass(frozen=True, eq=False, kw_only=True)
class HistoricalFit(Fit):
    """The whole sample is an estimate, like any parameter: it stays put until a refit."""

    window: Window = field(repr=False)

    _interval_method = "a Bayesian bootstrap that allows for a loss worse than any seen"

    @property
    def _design_effect(self) -> float:
        """Of the losses that count. A window that slides is no model of their clustering."""
        return design_effect(self.window.losses[-round(self.window.weighted.effective_count) :])

    def _distribution(self, horizon: int) -> LossDistribution:
        return self.window.distribution.square_root_rule(horizon)

    def replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        for distribution in self.window.weighted.reweighted(count, generator):
            yield distribution.square_root_rule(horizon)


class SlidingFit(HistoricalFit):
    """Later losses enter the window, and push the oldest out."""

    def _advance(self, returns: Returns) -> Self:
        return replace(self, window=self.window.pushed(returns.losses))

    def _forecasts(self, returns: Returns) -> SlidingForecasts:
        return SlidingForecasts(self.window, returns.losses)


@dataclass(frozen=True, kw_only=True)
class Historical(Model[HistoricalFit]):
    """Historical simulation: VaR is the ⌈nα⌉-th smallest of the last n losses.

    ES = VaR + Σ (L − VaR)⁺ / (n (1 − α)). Longer horizons follow the square-root rule.

    Parameters
    ----------
    window
        n, or "all".
    interpolation
        "none", or "linear" between neighbouring losses, as spreadsheets do.

    References
    ----------
    McNeil, Frey and Embrechts (2015), "Quantitative Risk Management".
    """

    name = "historical"
    title = "Historical"
    _accepts_constant = True

    window: Literal["all"] | int = option(
        "all",
        "Window",
        help="How many of the latest returns count. A window slides on through the test sample.",
        choices={"all": "Whole sample"},
        low=10,
        high=_LONGEST_WINDOW,
        step=10,
        integer=True,
    )
    interpolation: Literal["none", "linear"] = option(
        "none",
        "Interpolation",
        help="With none, the VaR is a loss that really happened. Linear is what spreadsheets do.",
        choices={"none": "None", "linear": "Linear"},
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> HistoricalFit:
        capacity = len(returns) if self.window == "all" else self.window
        losses, warnings = returns.losses[-capacity:], []
        if capacity > len(returns):
            text = (
                f"The window of {capacity:,} returns is longer than the sample, so it starts with "
                f"the {len(returns):,} there are."
            )
            warnings.append(Message(text, code="window_exceeds_sample", available=len(returns)))
        elif capacity < len(returns) and losses.min() == losses.max():
            text = (
                f"The last {capacity:,} returns are all the same, so the window shows no risk. "
                "Check for stale prices."
            )
            warnings.append(Message(text, code="stale_prices"))
        return (HistoricalFit if self.window == "all" else SlidingFit)(
            model=self,
            returns=returns,
            seed=seed,
            warnings=tuple(warnings),
            window=Window(losses, capacity, linear=self.interpolation == "linear"),
        )
