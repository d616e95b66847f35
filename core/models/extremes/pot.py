"""Peaks over threshold: a generalised Pareto distribution for the losses beyond a threshold."""

from dataclasses import dataclass
from typing import Literal

from core.distributions.empirical import Empirical
from core.errors import SettingError
from core.market.returns import Returns
from core.messages import Message
from core.models.base import Fit, Model
from core.models.extremes.fit import TailFit
from core.models.extremes.peaks import Peaks, peaks_of
from core.models.extremes.threshold import search_threshold
from core.options import option


@dataclass(frozen=True, kw_only=True)
class Pot(Model[TailFit[Peaks]]):
    """A generalised Pareto distribution, fitted to the N of the n losses that pass a threshold u.

        P(L > u + y | L > u) = (1 + ξ y / β)^(-1/ξ)
        VaR = u + β/ξ ((n (1 - α) / N)^(-ξ) - 1),   ES = (VaR + β - ξ u) / (1 - ξ)

    Below u, the empirical distribution is used.

    Parameters
    ----------
    threshold
        u, or "auto" for `search_threshold`.
    quantile
        In place of `threshold`: the share of the sample that lies below u.

    References
    ----------
    McNeil, Frey and Embrechts (2015), "Quantitative Risk Management".
    """

    name = "pot"
    title = "Peaks over threshold"

    threshold: float | Literal["auto"] = option(
        "auto",
        "Threshold",
        help="The loss at which the tail starts. Automatic takes the lowest at which ordered "
        "Anderson-Darling tests accept a Pareto distribution.",
        choices={"auto": "Automatic"},
        low=0,
        high=1e12,
        percent=True,
    )
    quantile: float | None = option(
        None,
        "Or as a quantile",
        help="Sets the threshold by the share of the sample that lies below it.",
        low=0.5,
        high=0.9999,
        step=0.001,
        percent=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.threshold != "auto" and self.quantile is not None:
            text = f"{self.name}: give threshold or quantile, not both."
            raise SettingError(text, code="conflicting_options", name="quantile")

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> TailFit[Peaks]:
        sample = Empirical.of(returns.losses)
        of_search: tuple[Message, ...] = ()
        if self.quantile is not None:
            peaks = peaks_of(sample, sample.quantile(self.quantile))
        elif self.threshold != "auto":
            peaks = peaks_of(sample, self.threshold)
        else:
            search = search_threshold(sample)
            peaks, of_search = search.peaks, search.warnings
        return TailFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=peaks.parameters,
            log_likelihood=peaks.estimate.log_likelihood,
            warnings=(*of_search, *peaks.warnings),
            law=peaks.distribution,
            tail=peaks,
        )
