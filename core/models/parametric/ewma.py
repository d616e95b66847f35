"""RiskMetrics: a normal distribution whose variance is an exponentially weighted moving average."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from core.distributions.base import LossDistribution
from core.distributions.forecasts import ScaledForecasts
from core.distributions.normal import Normal
from core.market.returns import Returns, as_loss
from core.messages import Message
from core.models.base import Fit, Model
from core.numerics.arrays import Floats, floats
from core.options import option
from core.statistics.ageing import Moving, effective_count, memory
from core.statistics.normal_fit import plausible_moments

# A sample is short if it would leave out more than this share of an endless one's weight.
_MISSING_WEIGHT = 0.05
# A volatility below this share of the sample's comes from prices that have stopped moving.
_STALE = 0.02


def _follow(model: Ewma, state: Moving, returns: Returns) -> tuple[Floats, Moving]:
    return state.through(returns.values, model.decay, model.mean == "weighted")


def _parameters(model: Ewma, state: Moving) -> dict[str, float]:
    return {"lambda": model.decay, "mu": state.mean, "sigma": math.sqrt(state.variance)}


@dataclass(frozen=True, eq=False, kw_only=True)
class EwmaFit(Fit):
    model: Ewma
    state: Moving

    _interval_method = "the χ² distribution of a variance, for the effective number of returns"

    def _distribution(self, horizon: int) -> LossDistribution:
        distribution = Normal().loss_distribution(self.state.mean, math.sqrt(self.state.variance))
        return distribution.square_root_rule(horizon)

    def _advance(self, returns: Returns) -> Self:
        state = _follow(self.model, self.state, returns)[1]
        return replace(self, state=state, parameters=_parameters(self.model, state))

    def _forecasts(self, returns: Returns) -> ScaledForecasts:
        means, variances = _follow(self.model, self.state, returns)[0]
        return ScaledForecasts(Normal(), as_loss(means), np.sqrt(variances))

    def replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        size = effective_count(self.model.decay, self.state.weight)
        known = self.model.mean == "zero"
        unbiased = math.sqrt(self.state.variance * (1 if known else size / (size - 1)))
        for mean, deviation in plausible_moments(
            self.state.mean, unbiased, count, generator, size=size, mean_known=known
        ):
            yield Normal().loss_distribution(mean, deviation).square_root_rule(horizon)


@dataclass(frozen=True, kw_only=True)
class Ewma(Model[EwmaFit]):
    """Normal returns with the variance σ²(t + 1) = λ σ²(t) + (1 − λ) r(t)².

    The weights are scaled to add up to 1 over the sample, so there is no starting value. Longer
    horizons follow the square-root rule.

    Parameters
    ----------
    decay
        λ, written `lambda`.
    mean
        "zero", or "weighted" in the same way and taken from the returns.

    References
    ----------
    J.P. Morgan and Reuters (1996), "RiskMetrics Technical Document".
    """

    name = "ewma"
    title = "EWMA"
    _accepts_constant = True

    decay: float = option(
        0.94,
        "Decay λ",
        key="lambda",
        help="Each return counts λ times as much as the one after it. A lower λ reacts faster.",
        low=0.5,
        high=0.9999,
        step=0.001,
    )
    mean: Literal["zero", "weighted"] = option(
        "zero",
        "Mean return",
        help="RiskMetrics takes it as zero: a mean of so few returns is mostly noise.",
        choices={"zero": "Zero", "weighted": "Weighted"},
    )

    def volatility(self, returns: Returns) -> Floats:
        """The volatility at the close of each day, which is the forecast for the next."""
        path, last = _follow(self, Moving(), returns)
        return floats(np.sqrt(np.append(path[1, 1:], last.variance)))

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> EwmaFit:
        state, warnings = _follow(self, Moving(), returns)[1], []
        if len(returns) < (needed := memory(self.decay, _MISSING_WEIGHT)):
            text = (
                f"λ = {self.decay:g} looks back over about {needed:,} returns, and the sample has "
                f"{len(returns):,}. Use a lower λ or a longer period."
            )
            warnings.append(Message(text, code="short_sample", needed=needed))
        if state.variance < _STALE**2 * returns.values.var():
            text = (
                "The latest returns hardly move, so the volatility has faded to almost nothing. "
                "Check for stale prices."
            )
            warnings.append(Message(text, code="volatility_collapsed"))
        return EwmaFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=_parameters(self, state),
            warnings=tuple(warnings),
            state=state,
        )
